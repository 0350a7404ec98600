// Whether one value can fit two alternatives of a union.
import { arrayOr, deepEqual, type Json, type JsonObject } from '../json/value.js';
import { fieldOf, folded } from '../schema/fold.js';
import { allowsType, typesOf, valuesOf } from '../schema/keywords.js';

const DEEPEST = 3;

export interface Rooted {
  schema: JsonObject;
  root: Json;
}

export const sharedTypes = (a: JsonObject, b: JsonObject): string[] => [
  ...typesOf(a).filter((type) => allowsType(typesOf(b), type)),
  ...typesOf(b).filter((type) => allowsType(typesOf(a), type)),
];

const shareNoValue = (a: Json[] | undefined, b: Json[] | undefined) =>
  a !== undefined && b !== undefined && !a.some((value) => b.some((each) => deepEqual(each, value)));

/** The required fields that list their values, such as `kind: "cat"`. */
export function tagsOf({ schema, root }: Rooted): Map<string, Json[]> {
  const tags = new Map<string, Json[]>();
  for (const name of arrayOr(schema.required).map(String)) {
    const values = valuesOf(folded(fieldOf(schema, name), root) || {});
    if (values) tags.set(name, values);
  }
  return tags;
}

export const differInTag = (a: Map<string, Json[]>, b: Map<string, Json[]>): boolean =>
  [...a].some(([name, values]) => shareNoValue(values, b.get(name)));

/** Whether it is sure that no value fits both. */
export function areApart(a: JsonObject | false, b: JsonObject | false, root: Json, depth = 0): boolean {
  if (!a || !b) return true;
  const types = sharedTypes(a, b);
  if (types.length === 0 || shareNoValue(valuesOf(a), valuesOf(b))) return true;
  // Alternatives that require fields are meant for objects, even where neither names a type.
  const areObjects = types.every((type) => type === 'object') || (a.type === undefined && b.type === undefined);
  if (!areObjects || depth >= DEEPEST) return false;
  const required = new Set([...arrayOr(a.required), ...arrayOr(b.required)].map(String));
  return [...required].some((name) =>
    areApart(folded(fieldOf(a, name), root), folded(fieldOf(b, name), root), root, depth + 1),
  );
}
