// The limits on "x-mcp-header", with which a tool asks for an argument to be copied into an HTTP header.

import { formatPath } from '../json/path.js';
import { preview } from '../json/preview.js';
import { isObject, isString, type Json, type JsonObject, objectOr, type Segment } from '../json/value.js';
import { isHeaderName } from '../text/http.js';

const KEY = 'x-mcp-header';
const TYPES: Json[] = ['string', 'integer', 'boolean', 'null'];
const HOLD_DATA = ['const', 'default', 'enum', 'examples'];
const HOLD_NAMED_SCHEMAS = [
  'properties',
  'patternProperties',
  'dependentSchemas',
  'dependencies',
  '$defs',
  'definitions',
];

function* annotated(schema: Json | undefined, path: Segment[]): Generator<[JsonObject, Segment[]]> {
  if (Array.isArray(schema)) for (const [index, item] of schema.entries()) yield* annotated(item, [...path, index]);
  if (!isObject(schema)) return;
  if (KEY in schema) yield [schema, path];
  for (const [key, value] of Object.entries(schema)) yield* annotatedUnder(key, value, [...path, key]);
}

function* annotatedUnder(keyword: string, value: Json, path: Segment[]): Generator<[JsonObject, Segment[]]> {
  if (HOLD_NAMED_SCHEMAS.includes(keyword))
    for (const [name, inner] of Object.entries(objectOr(value))) yield* annotated(inner, [...path, name]);
  else if (!HOLD_DATA.includes(keyword)) yield* annotated(value, path);
}

function whyInvalid({ [KEY]: name, type = [] }: JsonObject, path: Segment[], taken: Set<string>): string | undefined {
  if (!isString(name) || !isHeaderName(name)) return `must be a header's name, not ${preview(name)}`;
  if (taken.has(name.toLowerCase())) return `repeats the name ${preview(name)}, whose case does not count`;
  taken.add(name.toLowerCase());
  if (path.length === 0 || path.some((key, index) => index % 2 === 0 && key !== 'properties'))
    return 'must be on an argument that is reached through "properties" alone';
  if (![type].flat().every((each) => TYPES.includes(each)))
    return `must be on a string, an integer or a boolean, not ${preview(type)}`;
  return undefined;
}

export function headerMismatches(inputSchema: Json | undefined): string[] {
  const taken = new Set<string>();
  return [...annotated(inputSchema, [])].flatMap(([schema, path]) => {
    const reason = whyInvalid(schema, path, taken);
    return reason ? [`The ${KEY} at ${formatPath(['inputSchema', ...path])} ${reason}`] : [];
  });
}
