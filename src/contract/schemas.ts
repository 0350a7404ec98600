// Whether one JSON Schema allows more or less than another, place by place.
import { preview } from '../json/preview.js';
import { arrayOr, child, deepEqual, type Json, type JsonObject, objectOr, omit } from '../json/value.js';
import { conditionsOf, folded, groupOf, isIndivisible, itemAt, unnamedField } from '../schema/fold.js';
import { UNSEEN, WORDS } from '../schema/keywords.js';
import { followRef } from '../schema/refs.js';
import { bothAllow, CONSTRAINTS, compareConstraints, type Say, type SchemaChange } from './constraints.js';
import { atFormerTupleEnd, formerlyUnread, hasClashingBranch, partCount } from './former-paths.js';
import { compareUnions, hasUnionInParts, UNION_KEYWORDS } from './unions.js';

const MOST_COMPARISONS = 200_000;
const JUDGED = [
  ...CONSTRAINTS,
  ...WORDS,
  ...UNSEEN,
  '$schema',
  'properties',
  'required',
  'additionalProperties',
  'propertyNames',
  'items',
  'prefixItems',
];

const only = (schema: JsonObject, key: string) => omit(schema, (each) => each !== key);

/** What folding left in `allOf`, each with the name of its group of keywords. */
const unjoined = ({ allOf }: JsonObject): [string, JsonObject][] =>
  arrayOr(allOf)
    .map(objectOr)
    .flatMap((part) => (isIndivisible(part) ? [['allOf', part]] : conditionsOf(part)));

/** Changes to descriptions and the like, which do not alter what is allowed. */
function wordingChanges(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
  return WORDS.filter((key) => !deepEqual(before[key], after[key])).map((key) => ({
    path,
    effect: 'same',
    message:
      key === 'default'
        ? `the default changed from ${preview(before[key])} to ${preview(after[key])}`
        : `its ${key} changed`,
  }));
}

class SchemaComparison {
  /** Pairs that are being compared. A schema that refers to itself meets its own pair again. */
  readonly #open: [Json, Json][] = [];
  #left = MOST_COMPARISONS;

  constructor(
    private readonly oldRoot: Json,
    private readonly newRoot: Json,
  ) {}

  compare(old: Json, now: Json, path: string): SchemaChange[] {
    if (this.#isSame(old, now) || this.#open.some(([a, b]) => deepEqual(a, old) && deepEqual(b, now))) return [];
    if (this.#left-- < 0 || this.#open.length > 200)
      return [{ path, effect: 'unknown', message: 'the schemas are too large to compare from here on' }];
    const [before, after] = [folded(old, this.oldRoot), folded(now, this.newRoot)];
    if (before === false && after === false) return [];
    if (before === false) return [{ path, effect: 'wider', message: 'now allowed' }];
    if (after === false) return [{ path, effect: 'narrower', message: 'no longer allowed' }];
    this.#open.push([old, now]);
    const changes =
      'allOf' in before || 'allOf' in after
        ? this.#compareUnjoined(before, after, path)
        : this.#compareObjects(before, after, path);
    this.#open.pop();
    return partCount(old, this.oldRoot) === partCount(now, this.newRoot) ? changes : formerlyUnread(path, changes);
  }

  /** Equal, and so is all that they refer to. */
  #isSame(old: Json | undefined, now: Json | undefined, followed = new Set<Json>()): boolean {
    const refs = (value: Json | undefined): Json[] =>
      typeof value === 'object' && value !== null
        ? [child(value, '$ref') ?? [], ...Object.values(value).map(refs)].flat()
        : [];
    if (!deepEqual(old, now)) return false;
    return refs(old).every((ref) => {
      if (followed.has(ref) || typeof ref !== 'string') return true;
      const [a, b] = [followRef(ref, this.oldRoot), followRef(ref, this.newRoot)];
      // An anchor or an address may stand for any definition.
      if (a === undefined && b === undefined)
        return UNSEEN.every((key) => deepEqual(child(this.oldRoot, key), child(this.newRoot, key)));
      return this.#isSame(a, b, followed.add(ref));
    });
  }

  #compareObjects(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const changes = wordingChanges(before, after, path);
    const say: Say = (effect, message) => changes.push({ path, effect, message });
    const hasSameUnions = UNION_KEYWORDS.every((key) => this.#isSame(only(before, key), only(after, key)));
    if (!hasSameUnions) return [...changes, ...this.#compareUnions(before, after, path)];
    const unjudged = [...new Set([...Object.keys(before), ...Object.keys(after)])].filter(
      (key) => !JUDGED.includes(key) && !this.#isSame(only(before, key), only(after, key)),
    );
    for (const key of unjudged) {
      const message = key === '$ref' ? 'what its $ref points at may have changed' : `"${key}" changed`;
      say(key.startsWith('x-') ? 'same' : 'unknown', message);
    }
    // A $ref that cannot be followed may hold all that the other schema spells out.
    if ('$ref' in before !== '$ref' in after) return changes;
    compareConstraints(before, after, say);
    return [
      ...changes.map((change) => atFormerTupleEnd(before, after, change)),
      ...(bothAllow(before, after, 'object') ? this.#compareFields(before, after, path) : []),
      ...(bothAllow(before, after, 'array') ? this.#compareItems(before, after, path) : []),
    ];
  }

  #compareUnions(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const old = { schema: before, root: this.oldRoot };
    const now = { schema: after, root: this.newRoot };
    const changes = compareUnions(old, now, path, (a, b) => this.compare(a, b, path));
    return [old, now].some(hasClashingBranch) ? formerlyUnread(path, changes) : changes;
  }

  /** A value must meet every condition, so those of one kind can be compared by themselves, in any order. */
  #compareUnjoined(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const groups = new Set([before, after].flatMap(unjoined).map(([group]) => group));
    const rest = (schema: JsonObject) => omit(schema, (key) => key === 'allOf' || groups.has(groupOf(key)));
    const partsOf = (schema: JsonObject, group: string) =>
      [...unjoined(schema), ...conditionsOf(omit(schema, (key) => key === 'allOf'))].flatMap(([name, part]) =>
        name === group ? [part] : [],
      );
    const cannotPair = partsOf(before, 'allOf').length !== partsOf(after, 'allOf').length;
    // These keywords see into the parts, so a part that allows more can make the whole allow less.
    const seesParts = [before, after].some(isIndivisible) && !this.#isSame(before.allOf, after.allOf);
    if (cannotPair || seesParts) return [{ path, effect: 'unknown', message: '"allOf" changed' }];
    const changes = [
      ...this.#compareObjects(rest(before), rest(after), path),
      ...[...groups].flatMap((group) => this.#compareParts(partsOf(before, group), partsOf(after, group), path)),
    ];
    if (![before, after].some(hasUnionInParts) || changes.every(({ effect }) => effect === 'same')) return changes;
    // One union may rule out the very alternative that another gained or lost, so their combinations are compared.
    return [...wordingChanges(before, after, path), ...this.#compareUnions(before, after, path)];
  }

  #compareParts(old: Json[], now: Json[], path: string): SchemaChange[] {
    const changes: SchemaChange[] = [];
    const [gone, added]: [Json[], Json[]] = [[], [...now]];
    for (const part of old) {
      const row = added.map((each) => this.compare(part, each, path));
      const twin = row.findIndex((found) => found.every(({ effect }) => effect === 'same'));
      if (twin < 0) gone.push(part);
      else added.splice(twin, 1);
      changes.push(...(row[twin] ?? []));
    }
    for (let index = 0; index < Math.max(gone.length, added.length); index++)
      changes.push(...this.compare(gone[index] ?? true, added[index] ?? true, path));
    return changes;
  }

  #compareFields(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const names = [before, after].flatMap(({ properties, required }) => [
      ...Object.keys(objectOr(properties)),
      ...arrayOr(required).map(String),
    ]);
    const ofFields = [...new Set(names)].flatMap((name) =>
      this.#compareField(name, before, after, path ? `${path}.${name}` : name),
    );
    const [oldNames, newNames] = [before, after].map(({ propertyNames }) =>
      propertyNames === false ? false : { type: 'string', ...objectOr(propertyNames) },
    );
    return [
      ...ofFields,
      ...this.compare(oldNames ?? true, newNames ?? true, `${path} (field names)`.trim()),
      ...this.compare(
        before.additionalProperties ?? true,
        after.additionalProperties ?? true,
        `${path} (other fields)`.trim(),
      ),
    ];
  }

  #compareField(name: string, before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const [old, now] = [child(before.properties, name), child(after.properties, name)];
    const [wasRequired, isRequired] = [before, after].map(({ required }) => arrayOr(required).includes(name));
    if (old !== undefined && now === undefined && !isRequired)
      return this.#removedField(old, unnamedField(after, name), Boolean(wasRequired), path);
    if (old === undefined && now !== undefined && !wasRequired) return this.#addedField(name, before, after, path);
    const changes = this.compare(old ?? unnamedField(before, name), now ?? unnamedField(after, name), path);
    if (wasRequired === isRequired) return changes;
    if (isRequired) return [{ path, effect: 'narrower', message: 'is now required' }, ...changes];
    return [{ path, effect: 'wider', message: 'is no longer required' }, ...changes];
  }

  /** The field now falls under the rule for other fields, which may well take it. */
  #removedField(old: Json, others: Json, wasRequired: boolean, path: string): SchemaChange[] {
    const effects = this.compare(old, others, path).map(({ effect }) => effect);
    return [...effects, ...(wasRequired ? ['wider' as const] : []), 'dropped' as const]
      .filter((effect) => effect !== 'same')
      .map((effect) => ({ path, effect, message: 'was removed' }));
  }

  #addedField(name: string, before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const isRequired = arrayOr(after.required).includes(name);
    const hasDefault = child(child(after.properties, name), 'default') !== undefined;
    const required = hasDefault ? 'required, though it has a default' : 'required';
    const message = `was added, and is ${isRequired ? required : 'optional'}`;
    const added: SchemaChange = { path, effect: isRequired ? 'narrower' : 'same', message };
    const others = unnamedField(before, name);
    if (others === false) return [added, { path, effect: 'extended', message }];
    // Callers make up the keys of a map or a free-form object. Elsewhere they send only the fields that are named.
    const isFreeForm = before.properties === undefined && path !== name;
    if (!isFreeForm && Object.keys(objectOr(others)).length === 0) return [added];
    return [added, ...this.compare(others, child(after.properties, name) ?? true, path)];
  }

  #compareItems(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const named = Math.max(arrayOr(before.prefixItems).length, arrayOr(after.prefixItems).length);
    // Past the lower maxItems, one of the two allows no item. That is told as a change of the limit.
    const reach = Math.min(Number(before.maxItems ?? Infinity), Number(after.maxItems ?? Infinity));
    return Array.from({ length: Math.min(named + 1, reach) }, (_, index) =>
      this.compare(itemAt(before, index), itemAt(after, index), `${path}[${index < named ? index : ''}]`),
    ).flat();
  }
}

export function compareSchemas(old: Json, now: Json): SchemaChange[] {
  const changes = new SchemaComparison(old, now).compare(old, now, '');
  return [...new Map(changes.map((change) => [JSON.stringify(change), change])).values()];
}
