// What single keywords of a JSON Schema mean.
import { type Json, type JsonObject, kindOf } from '../json/value.js';

/** Keywords that only tell people about a value. */
export const WORDS = [
  'description',
  'title',
  'default',
  'examples',
  'example',
  'deprecated',
  '$comment',
  'readOnly',
  'writeOnly',
  'externalDocs',
];
/** Keywords that matter only through a `$ref`. */
export const UNSEEN = ['$defs', 'definitions', '$id'];
export const UNIONS = ['anyOf', 'oneOf'];

export const ALL_TYPES = ['string', 'number', 'boolean', 'null', 'array', 'object'];
const typeOf = (value: Json) => (Number.isInteger(value) ? 'integer' : kindOf(value));

/** The only values that the schema allows, if it lists them. */
export function valuesOf({ const: only, enum: listed, type, nullable }: JsonObject): Json[] | undefined {
  const values = only === undefined ? listed : [only];
  if (!Array.isArray(values)) return undefined;
  return values.filter(
    (value) =>
      type === undefined ||
      allowsType([type].flat().map(String), typeOf(value)) ||
      (value === null && nullable === true),
  );
}

export function typesOf(schema: JsonObject): string[] {
  const ofValues = valuesOf(schema)?.map(typeOf);
  const types = schema.type === undefined ? (ofValues ?? ALL_TYPES) : [schema.type].flat().map(String);
  return [...new Set(schema.nullable === true ? [...types, 'null'] : types)];
}

export const allowsType = (types: string[], type: string): boolean =>
  types.includes(type) || (type === 'integer' && types.includes('number'));
