// A schema as the list of plain alternatives that it allows, each with one type and no `$ref` or union.
import { arrayOr, isObject, type Json, type JsonObject, objectOr, omit } from '../json/value.js';
import { folded, namedFields } from './fold.js';
import { UNIONS, UNSEEN, valuesOf } from './keywords.js';

const MOST_SHAPES = 32;
const MOST_UNIONS = 16;
const MOST_FOLDS = 300;
const TYPE_HINTS = Object.entries({
  object: ['properties', 'required', 'additionalProperties'],
  array: ['items', 'prefixItems'],
  number: ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  string: ['pattern', 'format', 'minLength', 'maxLength'],
});

/** A ban on other fields says nothing of the named ones, and would keep the parts of an `allOf` from being joined. */
const isIgnored = (key: string, value: Json) =>
  UNSEEN.includes(key) || key.startsWith('unevaluated') || (key === 'additionalProperties' && value === false);

/** The shape, then the conditions that folding could not join, such as a second pattern. */
export const partsOf = (shape: JsonObject): JsonObject[] => [shape, ...arrayOr(shape.allOf).filter(isObject)];

function alternatives(schema: Json, root: Json, budget: { left: number }, depth: number): JsonObject[] {
  const plain = depth <= MOST_UNIONS && budget.left-- > 0 && folded(schema, root, isIgnored);
  if (!plain) return [];
  const parts = partsOf(plain).map((part) => omit(part, (key) => key === 'allOf'));
  for (const key of UNIONS) {
    const holder = parts.find((part) => arrayOr(part[key]).length > 0);
    if (!holder) continue;
    const rest = parts.map((part) => (part === holder ? omit(part, (each) => each === key) : part));
    return arrayOr(holder[key]).flatMap((branch) =>
      alternatives({ allOf: [...rest, branch] }, root, budget, depth + 1),
    );
  }
  if (!plain.allOf) return [plain];
  const hasFields = parts.some((part) => 'properties' in part);
  return [Object.assign({}, ...parts, plain, hasFields && { properties: namedFields(parts) })];
}

function splitByType(shape: JsonObject): JsonObject[] {
  const hinted = valuesOf(shape) ? [] : TYPE_HINTS.find(([, keys]) => keys.some((key) => key in shape))?.[0];
  const types = [shape.type ?? hinted ?? []].flat();
  return types.length > 0 ? types.map((type) => ({ ...shape, type })) : [shape];
}

/** The fuzzer asks about the same schemas for every input. */
const known = new WeakMap<JsonObject, { root: Json; shapes: JsonObject[] }>();

/** Empty when no value is allowed. It leaves out `not`, `if` and that `oneOf` allows only one, so values need checking. */
export function shapesOf(schema: Json | undefined, root: Json): JsonObject[] {
  const before = isObject(schema) ? known.get(schema) : undefined;
  if (before?.root === root) return before.shapes;
  const shapes = alternatives(schema ?? true, root, { left: MOST_FOLDS }, 0)
    .flatMap(splitByType)
    .filter((shape) => valuesOf(shape)?.length !== 0)
    .slice(0, MOST_SHAPES);
  if (isObject(schema)) known.set(schema, { root, shapes });
  return shapes;
}

/** The first alternative, and null only if there is no other. */
export const usualShape = (shapes: JsonObject[]): JsonObject =>
  shapes.find(({ type }) => type !== 'null') ?? shapes[0] ?? {};

/** The usual shape of a whole schema, such as a tool's. */
export const topShape = (root: Json = {}): JsonObject => usualShape(shapesOf(root, root));

export const numberAt = (shape: JsonObject, key: string): number | undefined =>
  typeof shape[key] === 'number' ? shape[key] : undefined;

export const requiredKeys = ({ required }: JsonObject): string[] => [...new Set(arrayOr(required).map(String))];

export const fieldKeys = (shape: JsonObject): string[] => [
  ...new Set([...Object.keys(objectOr(shape.properties)), ...requiredKeys(shape)]),
];

export const isContainer = ({ type }: JsonObject): boolean => type === 'object' || type === 'array';

export const tupleOf = ({ prefixItems }: JsonObject): Json[] => arrayOr(prefixItems);
