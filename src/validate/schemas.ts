// A tool's inputSchema and outputSchema against the specification.
import type { Opening } from '../connection/model.js';
import { compileSchema } from '../expect/json-schema.js';
import { DRAFTS, type Draft, declaredDraft } from '../expect/schema-dialects.js';
import { preview } from '../json/preview.js';
import { subschemas } from '../json/subschemas.js';
import { isObject, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { messageOf } from '../problem.js';
import { followRef } from '../schema/refs.js';
import { metaSchemaMismatch } from './meta-schemas.js';
import type { Find } from './rules.js';

const DEFAULT_DRAFT_SINCE = '2025-11-25';

/** Where neither the schema nor the revision names a draft that we know, any will do. */
function possibleDrafts(schema: JsonObject, revision: string): readonly Draft[] {
  const declared = declaredDraft(schema);
  if (declared) return [declared];
  return schema.$schema === undefined && revision >= DEFAULT_DRAFT_SINCE ? ['2020-12'] : DRAFTS;
}

function whyNotJsonSchema(schema: JsonObject, revision: string): string | undefined {
  const drafts = possibleDrafts(schema, revision);
  if (drafts.some((draft) => !metaSchemaMismatch(schema, draft))) return undefined;
  const [draft = '2020-12'] = drafts;
  return `is not valid JSON Schema ${draft}: ${metaSchemaMismatch(schema, draft)}`;
}

/** The name of a property whose schema is `true` or `false`. */
export const booleanProperty = (schema: Json | undefined): string | undefined =>
  Object.entries(objectOr(objectOr(schema).properties)).find(([, each]) => typeof each === 'boolean')?.[0];

function danglingRef(root: JsonObject): Json | undefined {
  const all = subschemas(root);
  // An inner `$id` changes what "#" means.
  if (all.some(({ schema, under }) => under && schema.$id !== undefined)) return undefined;
  return all
    .map(({ schema }) => schema.$ref)
    .find((ref) => isString(ref) && ref.startsWith('#/') && ref !== '#/' && followRef(ref, root) === undefined);
}

function whyInvalid(schema: Json | undefined, mustBeObject: boolean, opening: Opening): string | undefined {
  if (!isObject(schema)) return `must be a JSON Schema object, not ${preview(schema)}`;
  if (mustBeObject && schema.type !== 'object') return `must have "type": "object", not ${preview(schema.type)}`;
  const name = opening.isStateless ? undefined : booleanProperty(schema);
  if (name !== undefined)
    return `has a boolean as the schema of ${preview(name)}, where this revision needs an object. Write {} for true, and {"not": {}} for false`;
  return whyNotJsonSchema(schema, opening.protocolVersion);
}

function whyUnusable(schema: Json): string | undefined {
  try {
    compileSchema(schema, 'usable');
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

export function checkSchemas(tool: JsonObject, place: string, opening: Opening, find: Find): void {
  const check = (side: 'input' | 'output', mustBeObject: boolean) => {
    const [id, field] = [`${side}-schema-invalid`, `${side}Schema`] as const;
    const invalid = whyInvalid(tool[field], mustBeObject, opening);
    if (invalid) return find(id, place, `Its ${field} ${invalid}.`);
    const schema = objectOr(tool[field]);
    const unusable = whyUnusable(schema);
    if (!unusable) return;
    const ref = danglingRef(schema);
    if (ref) find(id, place, `Its ${field} has the $ref ${preview(ref)}, which points at nothing.`);
    else
      find(
        'schema-unusable',
        place,
        `Its ${field} is valid, but mcp-jest cannot check values against it: ${unusable}.`,
      );
  };
  check('input', true);
  if (tool.outputSchema !== undefined) check('output', !opening.isStateless);
}
