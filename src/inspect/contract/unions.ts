// Compares two schemas of which at least one is an `anyOf` or a `oneOf`, alternative by alternative.
import { preview } from '../../json/preview.js';
import { inlined } from '../../json/schema-refs.js';
import { arrayOr, child, deepEqual, isObject, type Json, type JsonObject, objectOr, omit } from '../../json/value.js';
import { allowsType, type SchemaChange, typesOf, UNSEEN, valuesOf, WORDS } from './constraints.js';

export const UNIONS = ['anyOf', 'oneOf'];
const DEEPEST = 8;

interface Rooted {
  schema: JsonObject;
  root: Json;
}

/** The changes between one alternative and each on the other side. There is a gap where they share no type. */
type Row = (SchemaChange[] | undefined)[];

const overlap = (a: JsonObject, b: JsonObject) =>
  typesOf(a).some((type) => allowsType(typesOf(b), type)) || typesOf(b).some((type) => allowsType(typesOf(a), type));

/** One alternative for each listed value, or else for each type. */
function split(schema: JsonObject): JsonObject[] {
  const values = valuesOf(schema);
  if (values) return values.map((value) => ({ ...omit(schema, (key) => key === 'enum'), const: value }));
  if (schema.type === undefined) return [schema];
  return typesOf(schema).map((type) => ({ ...omit(schema, (key) => key === 'nullable'), type }));
}

/** The alternatives that a schema allows, each with the keywords beside the union folded in. Nothing when they clash. */
function alternatives({ schema, root }: Rooted, depth = 0): JsonObject[] | undefined {
  if (depth > DEEPEST) return undefined;
  const key = UNIONS.find((each) => Array.isArray(schema[each]));
  const rest = omit(schema, (each) => [key, '$schema', ...WORDS, ...UNSEEN].includes(each));
  if (!key) return split(rest);
  const found: JsonObject[] = [];
  for (const written of arrayOr(schema[key]).filter((each) => each !== false)) {
    const branch = objectOr(inlined(written, root));
    if (Object.keys(rest).some((each) => each in branch && !deepEqual(branch[each], rest[each]))) return undefined;
    const inner = alternatives({ schema: { ...rest, ...branch }, root }, depth + 1);
    if (!inner) return undefined;
    found.push(...inner.map((each) => ({ ...omit(branch, (word) => !WORDS.includes(word)), ...each })));
  }
  return found;
}

/** They have different constants, themselves or in a field that both require. */
function areApart(a: JsonObject, b: JsonObject): boolean {
  const differ = (x: Json | undefined, y: Json | undefined) =>
    isObject(x) && isObject(y) && 'const' in x && 'const' in y && !deepEqual(x.const, y.const);
  return (
    differ(a, b) ||
    arrayOr(a.required).some((name) => differ(child(a.properties, String(name)), child(b.properties, String(name))))
  );
}

const count = (changes: SchemaChange[], effect: SchemaChange['effect']) =>
  changes.filter((change) => change.effect === effect).length;

/** The position with the lowest cost, and of those the one with the fewest changes. */
function nearest(row: Row, cost: (changes: SchemaChange[]) => number = () => 0): number {
  const ranked = row.flatMap((changes, index) => (changes ? { index, cost: cost(changes), size: changes.length } : []));
  return ranked.sort((a, b) => a.cost - b.cost || a.size - b.size)[0]?.index ?? -1;
}

/** A field that is gone from one alternative has only moved if another still names it. */
function hasMoved({ effect, path }: SchemaChange, row: Row): boolean {
  const dropsIt = (other: SchemaChange) =>
    other.effect === 'dropped' &&
    (path === other.path || ['.', '['].some((mark) => path.startsWith(other.path + mark)));
  return effect === 'dropped' && row.some((changes) => changes && !changes.some(dropsIt));
}

/**
 * What stands between an alternative and the one on the other side that takes most of its values. Gives nothing when
 * it has no counterpart, since its differences from an unrelated alternative would only mislead.
 */
function against(index: number, rows: Row[], harm: 'narrower' | 'wider'): SchemaChange[] | undefined {
  const row = rows[index] ?? [];
  const doubts = harm === 'wider' ? (['unknown', 'extended'] as const) : (['unknown'] as const);
  const best = nearest(row, (changes) =>
    count(changes, harm) > 0 ? 2 : Number(doubts.some((effect) => count(changes, effect) > 0)),
  );
  const changes = row[best];
  const isMutual = nearest(rows.map((each) => each[best])) === index;
  if (!changes || (!isMutual && count(changes, harm) > 0)) return undefined;
  const told = [harm, ...doubts, ...(harm === 'narrower' ? ['same', 'dropped'] : [])];
  return changes.filter((change) => told.includes(change.effect) && !hasMoved(change, row));
}

export function compareUnions(
  before: Rooted,
  after: Rooted,
  path: string,
  compare: (old: JsonObject, now: JsonObject) => SchemaChange[],
): SchemaChange[] {
  const [old, now] = [alternatives(before), alternatives(after)];
  if (!old || !now) return [{ path, effect: 'unknown', message: 'its alternatives changed' }];
  const rows = old.map((a) => now.map((b) => (overlap(a, b) ? compare(a, b) : undefined)));
  const columns = now.map((_, index) => rows.map((row) => row[index]));
  const side = (branches: JsonObject[], table: Row[], effect: 'narrower' | 'wider', verb: string) =>
    branches.flatMap(
      (branch, index): SchemaChange[] =>
        against(index, table, effect) ?? [{ path, effect, message: `the alternative ${preview(branch)} was ${verb}` }],
    );
  const changes = [...side(old, rows, 'narrower', 'removed'), ...side(now, columns, 'wider', 'added')];
  // Under oneOf a value must fit exactly one, so an alternative that overlaps another takes values away.
  const mayCollide = (branches: JsonObject[]) =>
    branches.some((a, index) => branches.slice(0, index).some((b) => overlap(a, b) && !areApart(a, b)));
  const isSubtle = (after.schema.oneOf && mayCollide(now)) || (before.schema.oneOf && mayCollide(old));
  const hasChanged =
    changes.some(({ effect }) => effect !== 'same') ||
    'oneOf' in before.schema !== 'oneOf' in after.schema ||
    old.length !== now.length;
  return isSubtle && hasChanged
    ? [...changes, { path, effect: 'unknown', message: 'its oneOf changed, and the alternatives may overlap' }]
    : changes;
}
