// Whether one JSON Schema allows more or less than another, place by place.
import { preview } from '../../json/preview.js';
import { followRef, inlined } from '../../json/schema-refs.js';
import { arrayOr, child, deepEqual, isObject, type Json, type JsonObject, objectOr, omit } from '../../json/value.js';
import { allowsType, CONSTRAINTS, compareConstraints, type Effect, type Say, typesOf } from './constraints.js';

export interface SchemaChange {
  path: string;
  /** A field that is gone breaks both those who send it and those who read it. */
  effect: Effect | 'removed';
  message: string;
}

const MOST_COMPARISONS = 200_000;
const WORDS = ['description', 'title', 'default', 'examples', 'example', 'deprecated', '$comment'];
const UNSEEN = ['$defs', 'definitions', '$id'];
const UNIONS = ['anyOf', 'oneOf'];
const JUDGED = [
  ...CONSTRAINTS,
  ...WORDS,
  ...UNSEEN,
  '$schema',
  'properties',
  'required',
  'additionalProperties',
  'items',
  'prefixItems',
];

const only = (schema: JsonObject, key: string) => omit(schema, (each) => each !== key);

const overlap = (a: JsonObject, b: JsonObject) =>
  typesOf(a).some((type) => allowsType(typesOf(b), type)) || typesOf(b).some((type) => allowsType(typesOf(a), type));

/** Changes to descriptions and the like, which do not alter what is allowed. */
function wordingChanges(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
  return [...WORDS, '$schema']
    .filter((key) => !deepEqual(before[key], after[key]))
    .map((key) => ({
      path,
      effect: 'same',
      message:
        key === 'default'
          ? `the default changed from ${preview(before[key])} to ${preview(after[key])}`
          : `its ${key} changed`,
    }));
}

class Comparison {
  /** Pairs that are being compared. A schema that refers to itself meets its own pair again. */
  readonly #open: [Json, Json][] = [];
  #left = MOST_COMPARISONS;

  constructor(
    private readonly oldRoot: Json,
    private readonly newRoot: Json,
  ) {}

  compare(old: Json, now: Json, path: string): SchemaChange[] {
    if (this.#isSame(old, now) || this.#open.some(([a, b]) => a === old && b === now)) return [];
    if (this.#left-- < 0 || this.#open.length > 200)
      return [{ path, effect: 'unknown', message: 'the schemas are too large to compare from here on' }];
    const [before, after] = [inlined(old, this.oldRoot), inlined(now, this.newRoot)];
    if (before === false || after === false)
      return [
        {
          path,
          effect: before === false ? 'wider' : 'narrower',
          message: `${before === false ? 'now' : 'no longer'} allowed`,
        },
      ];
    this.#open.push([old, now]);
    const changes = this.#compareObjects(objectOr(before), objectOr(after), path);
    this.#open.pop();
    return changes;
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
    const hasSameUnions = UNIONS.every((key) => this.#isSame(only(before, key), only(after, key)));
    if (!hasSameUnions) return [...changes, ...this.#compareUnions(before, after, path)];
    const unjudged = [...new Set([...Object.keys(before), ...Object.keys(after)])].filter(
      (key) => !JUDGED.includes(key) && !this.#isSame(only(before, key), only(after, key)),
    );
    const isOpaque =
      unjudged.some((key) => key === '$ref' || key === 'allOf') &&
      ['$ref', 'allOf'].some((key) => key in before !== key in after);
    changes.push(...unjudged.flatMap((key) => this.#compareOtherKeyword(key, before, after, path)));
    if (isOpaque) return changes;
    compareConstraints(before, after, say);
    const bothAllow = (type: string) => allowsType(typesOf(before), type) && allowsType(typesOf(after), type);
    return [
      ...changes,
      ...(bothAllow('object') ? this.#compareFields(before, after, path) : []),
      ...(bothAllow('array') ? this.#compareItems(before, after, path) : []),
    ];
  }

  #compareOtherKeyword(key: string, before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const parts = this.#partsOf(key, before, after);
    if (parts) return parts.flatMap(([old, now]) => this.compare(old, now, path));
    const message = key === '$ref' ? 'what its $ref points at may have changed' : `"${key}" changed`;
    return [{ path, effect: key.startsWith('x-') ? 'same' : 'unknown', message }];
  }

  /** A value must meet all parts of an `allOf`, and what a `$ref` points at, so each can be compared by itself. */
  #partsOf(key: string, before: JsonObject, after: JsonObject): [Json, Json][] | undefined {
    if (key !== 'allOf' && key !== '$ref') return undefined;
    const parts = (schema: JsonObject, root: Json) =>
      key === 'allOf' ? arrayOr(schema.allOf) : [followRef(schema.$ref, root) ?? []].flat();
    const [old, now] = [parts(before, this.oldRoot), parts(after, this.newRoot)];
    return old.length > 0 && old.length === now.length
      ? old.map((part, index) => [part, now[index] as Json])
      : undefined;
  }

  #compareFields(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const names = [before, after].flatMap(({ properties, required }) => [
      ...Object.keys(objectOr(properties)),
      ...arrayOr(required).map(String),
    ]);
    const ofFields = [...new Set(names)].flatMap((name) =>
      this.#compareField(name, before, after, path ? `${path}.${name}` : name),
    );
    return [
      ...ofFields,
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
    if (old !== undefined && now === undefined) return [{ path, effect: 'removed', message: 'was removed' }];
    if (old === undefined && now !== undefined && !wasRequired) {
      const others = objectOr(before.additionalProperties);
      const added: SchemaChange = isRequired
        ? { path, effect: 'narrower', message: 'was added, and is required' }
        : { path, effect: 'same', message: 'was added, and is optional' };
      return Object.keys(others).length > 0 ? [added, ...this.compare(others, now, path)] : [added];
    }
    const changes = this.compare(old ?? true, now ?? true, path);
    if (wasRequired === isRequired) return changes;
    if (isRequired) return [{ path, effect: 'narrower', message: 'is now required' }, ...changes];
    return [{ path, effect: 'wider', message: 'is no longer required' }, ...changes];
  }

  #compareItems(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const [old = [], now = []] = [before, after].map(({ prefixItems, items }) => arrayOr(prefixItems ?? items));
    const [oldRest = true, newRest = true] = [before, after].map(({ items }) => (Array.isArray(items) ? true : items));
    const positions = Array.from({ length: Math.max(old.length, now.length) }, (_, index) =>
      this.compare(old[index] ?? oldRest, now[index] ?? newRest, `${path}[${index}]`),
    );
    return [...positions.flat(), ...this.compare(oldRest, newRest, `${path}[]`)];
  }

  /** The alternatives that a schema allows, each with the keywords beside the union folded in. Nothing when they clash. */
  #alternatives(schema: JsonObject, root: Json, depth = 0): JsonObject[] | undefined {
    if (depth > 3) return undefined;
    const key = UNIONS.find((each) => Array.isArray(schema[each]));
    const rest = omit(
      schema,
      (each) => each === key || each === '$schema' || WORDS.includes(each) || UNSEEN.includes(each),
    );
    if (!key && Array.isArray(rest.enum))
      return rest.enum.map((value) => ({ ...omit(rest, (each) => each === 'enum'), const: value }));
    if (!key) return Array.isArray(rest.type) ? rest.type.map((type) => ({ ...rest, type })) : [rest];
    const branches = arrayOr(schema[key])
      .filter((branch) => branch !== false)
      .map((branch) => objectOr(inlined(branch, root)));
    const clashes = branches.some((branch) =>
      Object.keys(rest).some((each) => each in branch && !deepEqual(branch[each], rest[each])),
    );
    return clashes
      ? undefined
      : branches.flatMap(
          (branch) =>
            this.#alternatives({ ...rest, ...branch }, root, depth + 1)?.map((each) => ({
              ...omit(branch, (word) => !WORDS.includes(word)),
              ...each,
            })) ?? [{ ...rest, ...branch }],
        );
  }

  #compareUnions(before: JsonObject, after: JsonObject, path: string): SchemaChange[] {
    const [old, now] = [this.#alternatives(before, this.oldRoot), this.#alternatives(after, this.newRoot)];
    if (!old || !now) return [{ path, effect: 'unknown', message: 'its alternatives changed' }];
    const table = old.map((a) => now.map((b) => (overlap(a, b) ? this.compare(a, b, path) : undefined)));
    /** What stands between an alternative and the nearest of the other side's. */
    const against = (
      candidates: (SchemaChange[] | undefined)[],
      effect: Effect,
      branch: JsonObject,
      verb: string,
    ): SchemaChange[] => {
      const relevant = (change: SchemaChange) => change.effect !== (effect === 'narrower' ? 'wider' : 'narrower');
      const weight = (changes: SchemaChange[]) => changes.filter((change) => change.effect !== 'same').length;
      const [best] = candidates
        .flatMap((changes) => (changes ? [changes.filter(relevant)] : []))
        .sort((a, b) => weight(a) - weight(b) || a.length - b.length);
      return best ?? [{ path, effect, message: `the alternative ${preview(branch)} was ${verb}` }];
    };
    const changes = [
      ...old.flatMap((branch, index) => against(table[index] ?? [], 'narrower', branch, 'removed')),
      ...now.flatMap((branch, index) =>
        against(
          table.map((row) => row[index]),
          'wider',
          branch,
          'added',
        ).map((change) =>
          change.effect === 'removed'
            ? { ...change, effect: 'wider' as const, message: 'is absent from an alternative' }
            : change,
        ),
      ),
    ];
    // Under oneOf a value must fit exactly one, so an alternative that overlaps another takes values away.
    const mayCollide = (branches: JsonObject[]) =>
      branches.some((a, index) => branches.slice(0, index).some((b) => overlap(a, b) && !areApart(a, b)));
    const isSubtle = (after.oneOf && mayCollide(now)) || (before.oneOf && mayCollide(old));
    const hasChanged =
      changes.some(({ effect }) => effect !== 'same') ||
      'oneOf' in before !== 'oneOf' in after ||
      old.length !== now.length;
    return isSubtle && hasChanged
      ? [...changes, { path, effect: 'unknown', message: 'its oneOf changed, and the alternatives may overlap' }]
      : changes;
  }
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

export function compareSchemas(old: Json, now: Json): SchemaChange[] {
  const changes = new Comparison(old, now).compare(old, now, '');
  return [...new Map(changes.map((change) => [JSON.stringify(change), change])).values()];
}
