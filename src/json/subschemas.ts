// Where one JSON Schema holds others, in any draft. A property named "id" or a `default` is data, not a schema.
import { isObject, type Json, type JsonObject, objectOr, type Segment } from './value.js';

const HOLD_SCHEMAS = new Set([
  ...['items', 'prefixItems', 'additionalItems', 'unevaluatedItems', 'contains'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames'],
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'],
]);
const NAME_SCHEMAS = new Set([
  'properties',
  'patternProperties',
  'dependencies',
  'dependentSchemas',
  '$defs',
  'definitions',
]);

export interface Subschema {
  schema: JsonObject;
  path: Segment[];
  /** The keyword that holds it. The root has none. */
  under?: string;
}

type KeywordTest = (keyword: string) => boolean;

function heldBy(keyword: string, value: Json, holdsSchemas: KeywordTest): [Segment[], Json][] {
  if (NAME_SCHEMAS.has(keyword)) return Object.entries(objectOr(value)).map(([name, each]) => [[name], each]);
  if (!holdsSchemas(keyword)) return [];
  return Array.isArray(value) ? value.map((each, index) => [[index], each]) : [[[], value]];
}

/** The schema and every schema in it, outermost first. A `$ref` is not followed. */
export function subschemas(
  root: Json | undefined,
  holdsSchemas: KeywordTest = (keyword) => HOLD_SCHEMAS.has(keyword),
): Subschema[] {
  const found: Subschema[] = isObject(root) ? [{ schema: root, path: [] }] : [];
  // The loop also visits what it appends.
  for (const { schema, path } of found) {
    for (const [under, value] of Object.entries(schema)) {
      for (const [steps, each] of heldBy(under, value, holdsSchemas))
        if (isObject(each)) found.push({ schema: each, path: [...path, under, ...steps], under });
    }
  }
  return found;
}
