// A schema as the list of plain alternatives that it allows, each with one type and no `$ref`, `allOf` or union.
import { followRef } from './refs.js';
import { arrayOr, child, isObject, type Json, type JsonObject, mapFields, objectOr, omit } from '../json/value.js';

const MOST_SHAPES = 32;
const MOST_HOPS = 8;
const COMBINING = ['$ref', 'allOf', 'anyOf', 'oneOf'];
const TYPE_HINTS = Object.entries({
  object: ['properties', 'required', 'additionalProperties'],
  array: ['items', 'prefixItems'],
  number: ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  string: ['pattern', 'format', 'minLength', 'maxLength'],
});

function merge(a: JsonObject, b: JsonObject): JsonObject {
  const merged = { ...a, ...b };
  if (a.required && b.required) merged.required = [...arrayOr(a.required), ...arrayOr(b.required)];
  if (!a.properties || !b.properties) return merged;
  const withFirst = (schema: Json, key: string) => ({ allOf: [child(a.properties, key) ?? {}, schema] });
  return { ...merged, properties: { ...objectOr(a.properties), ...mapFields(objectOr(b.properties), withFirst) } };
}

function expand(schema: Json | undefined, root: Json, ancestors: Json[]): JsonObject[] {
  if (!isObject(schema) || ancestors.includes(schema) || ancestors.length > MOST_HOPS) return [{}];
  const inner = (part: Json | undefined) => expand(part, root, [...ancestors, schema]);
  const choices = [
    ...[followRef(schema.$ref, root), ...arrayOr(schema.allOf)].map(inner),
    ...[schema.anyOf, schema.oneOf].map((union) => arrayOr(union).flatMap(inner)),
  ];
  return choices
    .filter((each) => each.length > 0)
    .reduce(
      (shapes, more) => shapes.flatMap((shape) => more.map((each) => merge(each, shape))).slice(0, MOST_SHAPES),
      [omit(schema, (key) => COMBINING.includes(key))],
    );
}

function splitByType(shape: JsonObject): JsonObject[] {
  const hinted = TYPE_HINTS.find(([, keys]) => keys.some((key) => key in shape))?.[0];
  const types = [shape.type ?? hinted ?? []].flat();
  return types.length > 0 ? types.map((type) => ({ ...shape, type })) : [shape];
}

/** Never empty. It is a rough reading that leaves out `not` and `if`, so values made from it need checking. */
export const shapesOf = (schema: Json | undefined, root: Json): JsonObject[] =>
  expand(schema, root, []).flatMap(splitByType);

export const numberAt = (shape: JsonObject, key: string): number | undefined =>
  typeof shape[key] === 'number' ? shape[key] : undefined;

/** The values of `const` or `enum`. */
export const listedValues = (shape: JsonObject): Json[] =>
  shape.const === undefined ? arrayOr(shape.enum) : [shape.const];

export const requiredKeys = ({ required }: JsonObject): string[] => [...new Set(arrayOr(required).map(String))];

export const fieldKeys = (shape: JsonObject): string[] => [
  ...new Set([...Object.keys(objectOr(shape.properties)), ...requiredKeys(shape)]),
];

export const tupleOf = ({ prefixItems, items }: JsonObject): Json[] => arrayOr(prefixItems ?? items);

export const itemSchema = (shape: JsonObject, index: number): Json | undefined =>
  tupleOf(shape)[index] ?? (Array.isArray(shape.items) ? shape.additionalItems : shape.items);

/** What an item of this array would be called: each of "paths" is a "path". */
export const itemName = (name: string): string => name.replace(/ies$/, 'y').replace(/s$/, '');
