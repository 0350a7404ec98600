// Servers write their schemas in older drafts, in OpenAPI's dialect and with Python's patterns. ajv refuses some of that.
import { subschemas } from '../json/subschemas.js';
import { arrayOr, child, type Json, type JsonObject, stringOr } from '../json/value.js';

export const DRAFTS = ['2020-12', '2019-09', 'draft-07', 'draft-06', 'draft-04'] as const;

export type Draft = (typeof DRAFTS)[number];

export const declaredDraft = (schema: Json): Draft | undefined =>
  DRAFTS.find((draft) => stringOr(child(schema, '$schema'))?.includes(draft));

const PYTHON_FORMS: Record<string, string> = { '\\A': '^', '\\Z': '$', '\\z': '$', '(?P<': '(?<' };

function fromPython(pattern: string): RegExp {
  const [prefix = '', flags = ''] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const source = pattern.slice(prefix.length).replace(/\\.|\(\?P</g, (form) => PYTHON_FORMS[form] ?? form);
  try {
    return new RegExp(source, `${flags}u`);
  } catch {
    // Patterns written for other languages often have escapes that Unicode mode refuses.
    return new RegExp(source, flags);
  }
}

export function compilePattern(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return fromPython(pattern);
  }
}

/** In draft-04, `exclusiveMinimum` is a flag on `minimum`. */
function rewriteBound(schema: JsonObject, exclusive: string, inclusive: string): void {
  if (typeof schema[exclusive] !== 'boolean') return;
  const bound = schema[inclusive];
  if (schema[exclusive] && bound !== undefined) schema[exclusive] = bound;
  else delete schema[exclusive];
}

function rewriteTuple(schema: JsonObject): void {
  if (!Array.isArray(schema.items)) return;
  schema.prefixItems = schema.items;
  schema.items = schema.additionalItems ?? true;
}

/** A copy that means the same, without the forms that ajv refuses. */
export function rewrittenForAjv(root: Json): Json {
  const copy = structuredClone(root);
  const hasPrefixItems = (declaredDraft(root) ?? '2020-12') === '2020-12';
  for (const { schema } of subschemas(copy)) {
    delete schema.id;
    delete schema.$async;
    // In OpenAPI too, `nullable` does nothing without a type.
    if (schema.nullable !== true || schema.type === undefined) delete schema.nullable;
    if (Array.isArray(schema.enum) && schema.enum.length === 0) {
      delete schema.enum;
      schema.allOf = [...arrayOr(schema.allOf), false];
    }
    rewriteBound(schema, 'exclusiveMinimum', 'minimum');
    rewriteBound(schema, 'exclusiveMaximum', 'maximum');
    if (hasPrefixItems) rewriteTuple(schema);
  }
  return copy;
}
