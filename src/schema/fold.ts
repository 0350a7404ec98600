// Folds `$ref` and `allOf` into one plain schema that allows exactly the same values.
import { groupBy } from '../group-by.js';
import { compareNumbers, isNumeric } from '../json/number.js';
import { arrayOr, child, deepEqual, isObject, type Json, type JsonObject, objectOr, omit } from '../json/value.js';
import { allowsType, UNSEEN, valuesOf, WORDS } from './keywords.js';
import { fitsPattern } from './patterns.js';
import { followRef } from './refs.js';

const ANNOTATIONS = [...WORDS, ...UNSEEN, '$schema'];

/** Keywords whose meaning depends on each other, so they move together. The first names the group. */
const GROUPS = [
  ['properties', 'patternProperties', 'additionalProperties'],
  ['items', 'prefixItems'],
  ['enum', 'const'],
  ['minimum', 'exclusiveMinimum'],
  ['maximum', 'exclusiveMaximum'],
  ['contains', 'minContains', 'maxContains'],
  ['if', 'then', 'else'],
];

export const groupOf = (key: string): string => GROUPS.find((group) => group.includes(key))?.[0] ?? key;

/** These keywords depend on all the others in their schema, so it cannot be taken apart. */
export const isIndivisible = (schema: JsonObject): boolean =>
  'unevaluatedProperties' in schema || 'unevaluatedItems' in schema;

/** The schema as one small schema for each group of keywords, with the group's name. */
export function conditionsOf(schema: JsonObject): [string, JsonObject][] {
  const groups = groupBy(Object.entries(schema), ([key]) => groupOf(key));
  return [...groups].map(([group, entries]) => [group, Object.fromEntries(entries)]);
}

/** What a field must meet when `properties` does not name it. */
export function unnamedField(schema: JsonObject, name: string): Json {
  const matched = Object.entries(objectOr(schema.patternProperties)).find(([pattern]) => fitsPattern(pattern, name));
  return matched?.[1] ?? schema.additionalProperties ?? schema.unevaluatedProperties ?? true;
}

export const fieldOf = (schema: JsonObject, name: string): Json =>
  child(schema.properties, name) ?? unnamedField(schema, name);

export const itemAt = (schema: JsonObject, index: number): Json =>
  child(schema.prefixItems, index) ?? schema.items ?? true;

/** Writes a tuple with `prefixItems`, and its end as `maxItems`. */
function withPlainTuple(schema: JsonObject): JsonObject {
  const { additionalItems = true, items, ...plain } = schema;
  const rest = Array.isArray(items) ? additionalItems : items;
  if (Array.isArray(items)) plain.prefixItems = items;
  if (rest !== false) return rest === undefined ? plain : { ...plain, items: rest };
  return { ...plain, maxItems: Math.min(arrayOr(plain.prefixItems).length, Number(plain.maxItems ?? Infinity)) };
}

function withPlainNull(schema: JsonObject): JsonObject {
  const { nullable, ...plain } = schema;
  if (schema.type === undefined) return schema;
  return nullable === true ? { ...plain, type: [schema.type, 'null'].flat() } : plain;
}

const distinct = <T extends Json>(values: T[]): T[] =>
  values.filter((value, index) => values.findIndex((each) => deepEqual(each, value)) === index);

function allOf(schemas: Json[]): Json {
  const parts = distinct(schemas.filter((schema) => schema !== true));
  if (parts.includes(false)) return false;
  return parts.length > 1 ? { allOf: parts } : (parts[0] ?? true);
}

/** Each field that a part names, with what all the parts ask of it. */
export function namedFields(parts: JsonObject[]): JsonObject {
  const names = parts.flatMap(({ properties }) => Object.keys(objectOr(properties)));
  return Object.fromEntries(names.map((name) => [name, allOf(parts.map((part) => fieldOf(part, name)))]));
}

function joinFields(parts: JsonObject[]): JsonObject | undefined {
  if (parts.some((part) => 'patternProperties' in part)) return undefined;
  const others = parts.flatMap(({ additionalProperties }) => additionalProperties ?? []);
  return {
    ...(parts.some((part) => 'properties' in part) && { properties: namedFields(parts) }),
    ...(others.length > 0 && { additionalProperties: allOf(others) }),
  };
}

function joinItems(parts: JsonObject[]): JsonObject {
  const length = Math.max(...parts.map(({ prefixItems }) => arrayOr(prefixItems).length));
  const at = (index: number) => allOf(parts.map((part) => itemAt(part, index)));
  return { items: at(length), ...(length > 0 && { prefixItems: Array.from({ length }, (_, index) => at(index)) }) };
}

function joinTypes(parts: JsonObject[]): JsonObject {
  const lists = parts.map(({ type }) => [type].flat().map(String));
  return { type: distinct(lists.flat()).filter((type) => lists.every((list) => allowsType(list, type))) };
}

function joinValues(parts: JsonObject[]): JsonObject {
  const [first = [], ...lists] = parts.map((part) => valuesOf(part) ?? []);
  return { enum: first.filter((value) => lists.every((list) => list.some((each) => deepEqual(each, value)))) };
}

/** `sign` is 1 for lower bounds, of which the highest holds, and -1 for upper. */
function joinBounds(parts: JsonObject[], sign: number): JsonObject | undefined {
  const tightest: JsonObject = {};
  for (const [key, limit] of parts.flatMap((part) => Object.entries(part))) {
    if (!isNumeric(limit)) return undefined;
    const known = tightest[key];
    if (!isNumeric(known) || sign * compareNumbers(limit, known) > 0) tightest[key] = limit;
  }
  return tightest;
}

/** One condition that means all of them. Gives nothing when there is none, as for two patterns. */
function join(group: string, parts: JsonObject[]): JsonObject | undefined {
  if (parts.length === 1 || ANNOTATIONS.includes(group) || group.startsWith('x-')) return parts[0];
  if (group === 'properties') return joinFields(parts);
  if (group === 'items') return joinItems(parts);
  if (group === 'type') return joinTypes(parts);
  if (group === 'enum') return joinValues(parts);
  if (group === 'required') return { required: distinct(parts.flatMap(({ required }) => arrayOr(required))) };
  if (group === 'uniqueItems') return { uniqueItems: parts.some(({ uniqueItems }) => uniqueItems === true) };
  if (group === 'propertyNames') return { propertyNames: allOf(parts.map((part) => part.propertyNames ?? true)) };
  if (/^(min|max)(imum|Length|Items|Properties)$/.test(group))
    return joinBounds(parts, group.startsWith('min') ? 1 : -1);
  return undefined;
}

/** zod writes "never" as {"not": {}}. */
const isNever = (schema: Json) =>
  schema === false || child(schema, 'not') === true || deepEqual(child(schema, 'not'), {});

type KeywordTest = (key: string, value: Json) => boolean;

/** All that a value must meet, outermost first. Gives nothing when one of them allows no value. */
function gather(schema: Json, root: Json, ignores: KeywordTest) {
  const pieces: JsonObject[] = [];
  const indivisible: JsonObject[] = [];
  // The loop also visits what it adds, and each schema only once.
  const reached = new Set([schema]);
  let isAlone = true;
  for (const written of reached) {
    const each = isObject(written) ? omit(written, ignores) : written;
    if (isNever(each)) return undefined;
    if (!isObject(each)) continue;
    if (isIndivisible(each) && !isAlone) {
      indivisible.push(each);
      continue;
    }
    const target = followRef(each.$ref, root);
    const inner = [...(target === undefined ? [] : [target]), ...arrayOr(each.allOf)];
    const own = omit(each, (key) => key === 'allOf' || (key === '$ref' && target !== undefined));
    isAlone &&= inner.length === 1 && Object.keys(own).every((key) => key === 'type' || ANNOTATIONS.includes(key));
    pieces.push(withPlainNull(withPlainTuple(own)));
    for (const part of inner) reached.add(part);
  }
  return { pieces, indivisible };
}

/** It is `false` when no value is allowed. The conditions that cannot be joined are left in its `allOf`. */
export function folded(schema: Json, root: Json, ignores: KeywordTest = () => false): JsonObject | false {
  const gathered = gather(schema, root, ignores);
  if (!gathered) return false;
  const joined: JsonObject[] = [];
  const left = gathered.indivisible;
  for (const [group, conditions] of groupBy(gathered.pieces.flatMap(conditionsOf), ([group]) => group)) {
    const parts = distinct(conditions.map(([, part]) => part));
    const one = join(group, parts);
    if (one) joined.push(one);
    else left.push(...parts);
  }
  const plain: JsonObject = Object.fromEntries(joined.flatMap((part) => Object.entries(part)));
  if (deepEqual(plain.type, []) || valuesOf(plain)?.length === 0) return false;
  return left.length > 0 ? { ...plain, allOf: left } : plain;
}
