// Whether one JSON Schema allows more or less than another, place by place.
import { preview } from '../../json/preview.js';
import { followRef, inlined } from '../../json/schema-refs.js';
import { arrayOr, child, deepEqual, type Json, type JsonObject, objectOr, omit } from '../../json/value.js';
import { fitsPattern } from '../values/sample.js';
import {
  bothAllow,
  CONSTRAINTS,
  compareConstraints,
  type Say,
  type SchemaChange,
  UNSEEN,
  WORDS,
} from './constraints.js';
import { compareUnions, UNIONS } from './unions.js';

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

/** What a field must meet when `properties` does not name it. */
function unnamedField(schema: JsonObject, name: string): Json {
  const matched = Object.entries(objectOr(schema.patternProperties)).find(([pattern]) => fitsPattern(pattern, name));
  return matched?.[1] ?? schema.additionalProperties ?? schema.unevaluatedProperties ?? true;
}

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
    if (before === false && after === false) return [];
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
    if (!hasSameUnions) {
      const [old, now] = [
        { schema: before, root: this.oldRoot },
        { schema: after, root: this.newRoot },
      ];
      return [...changes, ...compareUnions(old, now, path, (a, b) => this.compare(a, b, path))];
    }
    const unjudged = [...new Set([...Object.keys(before), ...Object.keys(after)])].filter(
      (key) => !JUDGED.includes(key) && !this.#isSame(only(before, key), only(after, key)),
    );
    const isOpaque =
      unjudged.some((key) => key === '$ref' || key === 'allOf') &&
      ['$ref', 'allOf'].some((key) => key in before !== key in after);
    changes.push(...unjudged.flatMap((key) => this.#compareOtherKeyword(key, before, after, path)));
    if (isOpaque) return changes;
    compareConstraints(before, after, say);
    return [
      ...changes,
      ...(bothAllow(before, after, 'object') ? this.#compareFields(before, after, path) : []),
      ...(bothAllow(before, after, 'array') ? this.#compareItems(before, after, path) : []),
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
    const [old = [], now = []] = [before, after].map(({ prefixItems, items }) => arrayOr(prefixItems ?? items));
    const [oldRest = true, newRest = true] = [before, after].map(({ items, additionalItems }) =>
      Array.isArray(items) ? additionalItems : items,
    );
    const positions = Array.from({ length: Math.max(old.length, now.length) }, (_, index) =>
      this.compare(old[index] ?? oldRest, now[index] ?? newRest, `${path}[${index}]`),
    );
    return [...positions.flat(), ...this.compare(oldRest, newRest, `${path}[]`)];
  }
}

export function compareSchemas(old: Json, now: Json): SchemaChange[] {
  const changes = new Comparison(old, now).compare(old, now, '');
  return [...new Map(changes.map((change) => [JSON.stringify(change), change])).values()];
}
