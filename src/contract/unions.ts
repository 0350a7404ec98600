// Compares two schemas of which at least one is an `anyOf` or a `oneOf`, alternative by alternative.
import { preview } from '../json/preview.js';
import { subschemas } from '../json/subschemas.js';
import { arrayOr, child, deepEqual, isString, type Json, type JsonObject, objectOr, omit } from '../json/value.js';
import { fieldOf, folded } from '../schema/fold.js';
import { typesOf, UNIONS, UNSEEN, valuesOf, WORDS } from '../schema/keywords.js';
import type { SchemaChange } from './constraints.js';
import { formerlyAt } from './former-paths.js';
import { areApart, differInTag, type Rooted, sharedTypes, tagsOf } from './overlap.js';

export const UNION_KEYWORDS = [...UNIONS, 'discriminator'];
const DEEPEST = 8;
const MOST_COMBINATIONS = 256;

interface Union {
  members: JsonObject[];
  /** The positions of two members of a `oneOf` that one value may fit. Such a value is refused. */
  collisions: [number, number][];
}

interface Tagged {
  schema: JsonObject;
  tags: Map<string, Json[]>;
}

/** The changes between one alternative and each on the other side. There is a gap where types or tags differ. */
type PairingRow = (SchemaChange[] | undefined)[];

/** One alternative for each listed value, or else for each type. */
function split(schema: JsonObject): JsonObject[] {
  const values = valuesOf(schema);
  if (values) return values.map((value) => ({ ...omit(schema, (key) => key === 'enum'), const: value }));
  if (schema.type === undefined) return [schema];
  return typesOf(schema).map((type) => ({ ...omit(schema, (key) => key === 'nullable'), type }));
}

const unionKey = (schema: JsonObject) => UNIONS.find((key) => Array.isArray(schema[key]));

/** A server picks the member by the field that `discriminator` names, so it needs that field even if it has a default. */
export function withTagsRequired(root: Json): Json {
  const copy = structuredClone(root);
  for (const { schema } of subschemas(copy)) {
    const [tag, required] = [child(schema.discriminator, 'propertyName'), arrayOr(schema.required)];
    if (unionKey(schema) && isString(tag) && !required.includes(tag)) schema.required = [...required, tag];
  }
  return copy;
}

/** The unions that folding left in `allOf`, because a schema holds only one of each kind. */
const unionsInParts = ({ allOf }: JsonObject) =>
  arrayOr(allOf)
    .map(objectOr)
    .filter((part) => unionKey(part) && Object.keys(part).length === 1);

export const hasUnionInParts = (schema: JsonObject): boolean => unionsInParts(schema).length > 0;

/** The schema with one union from its `allOf` moved up. Nothing when they combine in too many ways. */
function withUnionOnTop(schema: JsonObject): JsonObject | undefined {
  const parts = unionsInParts(schema);
  const [first] = parts;
  if (!first || unionKey(schema)) return schema;
  const combinations = parts.reduce((total, part) => total * arrayOr(part.anyOf ?? part.oneOf).length, 1);
  if (combinations > MOST_COMBINATIONS) return undefined;
  return { ...schema, ...first, allOf: arrayOr(schema.allOf).filter((part) => part !== first) };
}

const isImpossible = (member: JsonObject, root: Json) =>
  member.type === 'object' && arrayOr(member.required).some((name) => !folded(fieldOf(member, String(name)), root));

/** Adds the members of one branch. Those of a `oneOf` may collide with the members of earlier branches. */
function addBranch(union: Union, branch: Union, isOneOf: boolean, root: Json): void {
  const start = union.members.length;
  for (const [a, b] of branch.collisions) union.collisions.push([start + a, start + b]);
  for (const [a, rival] of (isOneOf ? union.members : []).entries())
    for (const [b, member] of branch.members.entries())
      if (!areApart(rival, member, root)) union.collisions.push([a, start + b]);
  union.members.push(...branch.members);
}

/** The alternatives that a schema allows, each with the keywords beside the union folded in. Nothing when too large. */
function alternatives({ schema: given, root }: Rooted, depth = 0): Union | undefined {
  const schema = withUnionOnTop(given);
  if (!schema || depth > DEEPEST) return undefined;
  const key = unionKey(schema);
  const rest = omit(schema, (each) => [key, 'discriminator', '$schema', ...WORDS, ...UNSEEN].includes(each));
  if (!key) return { members: split(rest).filter((member) => !isImpossible(member, root)), collisions: [] };
  const union: Union = { members: [], collisions: [] };
  for (const written of arrayOr(schema[key])) {
    const branch = folded({ ...rest, allOf: [...arrayOr(rest.allOf), written] }, root);
    if (!branch) continue;
    const inner = alternatives({ schema: branch, root }, depth + 1);
    if (!inner) return undefined;
    const members = inner.members.map((member) => ({ ...omit(branch, (word) => !WORDS.includes(word)), ...member }));
    addBranch(union, { ...inner, members }, key === 'oneOf', root);
  }
  return union;
}

const count = (changes: SchemaChange[], effect: SchemaChange['effect']) =>
  changes.filter((change) => change.effect === effect).length;

/** The position with the lowest cost, and of those the one with the fewest changes. */
function nearest(row: PairingRow, cost: (changes: SchemaChange[]) => number = () => 0): number {
  const ranked = row.flatMap((changes, index) => (changes ? { index, cost: cost(changes), size: changes.length } : []));
  return ranked.sort((a, b) => a.cost - b.cost || a.size - b.size)[0]?.index ?? -1;
}

/** A field that is gone from one alternative has only moved if another still names it. */
function hasMoved({ effect, path }: SchemaChange, row: PairingRow): boolean {
  const dropsIt = (other: SchemaChange) =>
    other.effect === 'dropped' &&
    (path === other.path || ['.', '['].some((mark) => path.startsWith(other.path + mark)));
  return effect === 'dropped' && row.some((changes) => changes && !changes.some(dropsIt));
}

/**
 * What stands between an alternative and the one on the other side that takes most of its values. Gives nothing when
 * it has no counterpart, since its differences from an unrelated alternative would only mislead.
 */
function against(index: number, rows: PairingRow[], harm: 'narrower' | 'wider'): SchemaChange[] | undefined {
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

/** Names a member by its tag where it has one, since the start of its schema looks like that of any other. */
function describe({ schema, tags }: Tagged): string {
  const [tag] = [...tags].sort(([, a], [, b]) => a.length - b.length);
  return tag ? `with ${tag[0]} ${tag[1].map((value) => preview(value)).join(' or ')}` : preview(schema);
}

/** The tag of which one member has values that the other side has only in several members together. */
function regroupedTag(members: Tagged[], others: Tagged[]): string | undefined {
  const isSpread = ([name, values]: [string, Json[]], rivals: Tagged[]) => {
    const shared = rivals.map(({ tags }) =>
      values.filter((value) => tags.get(name)?.some((each) => deepEqual(each, value))),
    );
    return new Set(shared.flat()).size > Math.max(0, ...shared.map(({ length }) => length));
  };
  return members.flatMap(({ tags }) => {
    const rivals = others.filter((other) => !differInTag(tags, other.tags));
    return [...tags].filter((tag) => isSpread(tag, rivals));
  })[0]?.[0];
}

/** One member for each value of the tag. */
function splitByTag({ schema, tags }: Tagged, name: string): Tagged[] {
  const withOnly = (value: Json) => ({
    schema: {
      ...schema,
      properties: { ...objectOr(schema.properties), [name]: { allOf: [fieldOf(schema, name), { const: value }] } },
    },
    tags: new Map(tags).set(name, [value]),
  });
  return tags.get(name)?.map(withOnly) ?? [{ schema, tags }];
}

/** The members of both sides, cut so that each can have one counterpart, and the tag by which they were cut. */
function comparable(olds: Tagged[], news: Tagged[]): [olds: Tagged[], news: Tagged[], tag?: string] {
  const tag = regroupedTag(olds, news) ?? regroupedTag(news, olds);
  if (tag === undefined) return [olds, news];
  const cut = (members: Tagged[]) => members.flatMap((member) => splitByTag(member, tag));
  const [cutOlds, cutNews] = [cut(olds), cut(news)];
  return Math.max(cutOlds.length, cutNews.length) > MOST_COMBINATIONS ? [olds, news] : [cutOlds, cutNews, tag];
}

/** Whether both have the same members, in any order, and the same ones collide. */
function collideAlike(old: Union, now: Union, rows: PairingRow[]): boolean {
  const isSame = (changes: PairingRow[number]) => changes?.every(({ effect }) => effect === 'same');
  const twinOfNew = now.members.map((_, index) => rows.findIndex((row) => isSame(row[index])));
  const twinOfOld = rows.map((row) => twinOfNew[row.findIndex(isSame)] ?? -1);
  const summary = ({ collisions }: Union, twins: number[]) =>
    [
      ...twins,
      ...collisions.map((pair) =>
        pair
          .map((index) => twins[index])
          .sort()
          .join('+'),
      ),
    ]
      .sort()
      .join();
  return !twinOfNew.includes(-1) && summary(old, twinOfOld) === summary(now, twinOfNew);
}

export function compareUnions(
  before: Rooted,
  after: Rooted,
  path: string,
  compare: (old: JsonObject, now: JsonObject) => SchemaChange[],
): SchemaChange[] {
  const [old, now] = [alternatives(before), alternatives(after)];
  if (!old || !now) return [{ path, effect: 'unknown', message: 'its alternatives changed' }];
  const tagged = ({ members }: Union, root: Json) =>
    members.map((schema) => ({ schema, tags: tagsOf({ schema, root }) }));
  const whole: [Tagged[], Tagged[]] = [tagged(old, before.root), tagged(now, after.root)];
  // Collisions are known by the positions of whole members.
  const mayCollide = old.collisions.length + now.collisions.length > 0;
  const [olds, news, cutTag] = mayCollide ? whole : comparable(...whole);
  const rows = olds.map((a) =>
    news.map((b) =>
      sharedTypes(a.schema, b.schema).length === 0 || differInTag(a.tags, b.tags)
        ? undefined
        : compare(a.schema, b.schema),
    ),
  );
  const columns = news.map((_, index) => rows.map((row) => row[index]));
  // Earlier releases told a renamed or regrouped tag as a change to its field.
  const isRenamed = [rows, columns].every((table) => table.some((row) => !row.some(Boolean)));
  const tagPaths = ({ tags }: Tagged) =>
    [...tags.keys()].filter((name) => isRenamed || name === cutTag).map((name) => (path ? `${path}.${name}` : name));
  const side = (members: Tagged[], table: PairingRow[], effect: 'narrower' | 'wider', verb: string) =>
    members.flatMap(
      (member, index): SchemaChange[] =>
        against(index, table, effect) ?? [
          formerlyAt(tagPaths(member), { path, effect, message: `the alternative ${describe(member)} was ${verb}` }),
        ],
    );
  const changes = [...side(olds, rows, 'narrower', 'removed'), ...side(news, columns, 'wider', 'added')];
  if (!mayCollide || collideAlike(old, now, rows)) return changes;
  return [...changes, { path, effect: 'unknown', message: 'its oneOf changed, and the alternatives may overlap' }];
}
