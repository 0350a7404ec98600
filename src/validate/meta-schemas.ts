// Whether a schema is valid JSON Schema. This asks the meta-schema alone, since ajv refuses to compile some valid ones.
import type { ValidateFunction } from 'ajv';
import { ajvClassFor } from '../expect/json-schema.js';
import type { Draft } from '../expect/schema-dialects.js';
import { formatPath, pathOfPointer } from '../json/path.js';
import { preview } from '../json/preview.js';
import { asDoubles, descend, type Json, type JsonObject, objectOr, omit } from '../json/value.js';

const NEW_IN_DRAFT_07 = ['$comment', 'if', 'then', 'else', 'readOnly', 'contentMediaType', 'contentEncoding'];
const NEW_IN_DRAFT_06 = ['$id', 'const', 'contains', 'propertyNames', 'examples'];

const propertiesWithout = (meta: JsonObject, keywords: string[]) =>
  omit(objectOr(meta.properties), (keyword) => keywords.includes(keyword));

/** ajv's copy of draft-07 refuses an empty or repeating `enum`, which drafts 06 and 07 only advise against. */
const withAnyEnum = (draft07: JsonObject, without: string[]): JsonObject => ({
  ...draft07,
  properties: { ...propertiesWithout(draft07, without), enum: { type: 'array' } },
});

/** ajv has no draft-04, so it is written as its differences from draft-07. */
function draft04From(draft07: JsonObject): JsonObject {
  const flagOrSchema = { if: { type: 'boolean' }, else: { $ref: '#' } };
  return {
    ...draft07,
    type: 'object',
    definitions: {
      ...objectOr(draft07.definitions),
      stringArray: { type: 'array', items: { type: 'string' }, minItems: 1, uniqueItems: true },
    },
    properties: {
      ...propertiesWithout(draft07, [...NEW_IN_DRAFT_07, ...NEW_IN_DRAFT_06]),
      id: { type: 'string' },
      exclusiveMinimum: { type: 'boolean' },
      exclusiveMaximum: { type: 'boolean' },
      additionalItems: flagOrSchema,
      additionalProperties: flagOrSchema,
    },
    dependencies: { exclusiveMinimum: ['minimum'], exclusiveMaximum: ['maximum'] },
  };
}

/** `ajv-draft-07` is ajv's own copy, which also refuses an empty or repeating `enum`. */
type MetaSchemaName = Draft | 'ajv-draft-07';

function compileMetaSchema(name: MetaSchemaName): ValidateFunction {
  const Dialect = ajvClassFor(name === 'ajv-draft-07' ? 'draft-07' : name);
  // Formats are left out, because `regex` would hold a pattern to JavaScript's syntax, which is only advised.
  const ajv = new Dialect({ strict: false, validateFormats: false, ownProperties: true });
  const own = ajv.getSchema(String(ajv.defaultMeta())) as ValidateFunction;
  if (!name.startsWith('draft-')) return own;
  const draft07 = { ...(own.schema as JsonObject), $id: `https://mcp-jest.invalid/${name}` };
  if (name === 'draft-04') return ajv.compile(draft04From(draft07));
  return ajv.compile(withAnyEnum(draft07, name === 'draft-06' ? NEW_IN_DRAFT_07 : []));
}

const metaSchemas = new Map<MetaSchemaName, ValidateFunction>();

/** Where and how the schema breaks the meta-schema, if it does. */
export function metaSchemaMismatch(schema: Json, name: MetaSchemaName): string | undefined {
  const validate = metaSchemas.get(name) ?? compileMetaSchema(name);
  metaSchemas.set(name, validate);
  validate(asDoubles(schema));
  // Each branch of an `anyOf` has an error. The deepest is the one that came nearest to matching.
  const [error] = (validate.errors ?? []).toSorted((a, b) => b.instancePath.length - a.instancePath.length);
  if (!error) return undefined;
  const path = pathOfPointer(schema, error.instancePath);
  const allowed: string[] | undefined = error.params.allowedValues;
  const rule = allowed ? `must be one of ${allowed.join(', ')}` : error.message?.replace(/,(?=\w)/g, ' or ');
  return `${formatPath(path) || 'the root'} ${rule}, got ${preview(descend(schema, ...path), 60)}`;
}
