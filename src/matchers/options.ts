// Holds a matcher's options to its `optionsSchema`.

import type { ErrorObject, ValidateFunction } from 'ajv';
import { cached } from '../cached.js';
import { formatPath, pathOfPointer } from '../json/path.js';
import { preview } from '../json/preview.js';
import { toJson } from '../json/stringify.js';
import { arrayOr, isObject, type Json, type JsonObject, objectOr, omit, type Segment } from '../json/value.js';
import { ajv2020, ajvDraft7, ajvFormats } from '../libraries.js';
import { messageOf } from '../problem.js';
import { didYouMean } from '../text/suggest.js';
import { series, someOf, typesInWords } from '../text/words.js';
import { isStandardSchema } from './standard-schema.js';
import type { AnyMatcher, Matcher } from './types.js';

export interface WrongOption {
  /** `combination` is about several options together, and `schema` is a mistake in the schema itself. */
  kind: 'unknown' | 'missing' | 'value' | 'combination' | 'schema';
  /** From the options to the one that is wrong. */
  path: Segment[];
  /** Goes on from 'The matcher "name"'. */
  message: string;
  advice?: string;
}

const NO_OPTIONS = { additionalProperties: false };

export const optionsSchemaOf = (matcher: AnyMatcher): unknown =>
  isStandardSchema(matcher) ? NO_OPTIONS : (matcher as Matcher).optionsSchema;

export const optionNamesIn = (schema: unknown): string[] => Object.keys(objectOr(objectOr(schema as Json).properties));

function typeOf(value: Json): string {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}

function meets(keyword: string, argument: Json, value: Json, schema: JsonObject): boolean {
  const fields = Object.entries(objectOr(value)).filter(([, field]) => field !== undefined);
  switch (keyword) {
    case 'description':
      return true;
    case 'type':
      return [argument].flat().includes(typeOf(value));
    case 'required':
      return Array.isArray(argument) && argument.every((name) => fields.some(([key]) => key === name));
    case 'properties':
      return fields.every(([key, field]) => plainlyFits(objectOr(argument)[key], field));
    case 'additionalProperties':
      return fields.every(([key]) => optionNamesIn(schema).includes(key));
    case 'items':
      return arrayOr(value).every((item) => plainlyFits(argument, item));
    default:
      return false;
  }
}

/** Spares everyday options the time that ajv takes to load. A no only means that ajv has to decide. */
const plainlyFits = (schema: Json | undefined, value: Json): boolean =>
  isObject(schema) && Object.entries(schema).every(([keyword, argument]) => meets(keyword, argument, value, schema));

const validators = new WeakMap<object, ValidateFunction>();

function compile(schema: JsonObject): ValidateFunction {
  if (!isObject(schema)) throw new Error('it is not an object');
  const Dialect = /draft-0\d/.test(String(schema.$schema)) ? ajvDraft7().Ajv : ajv2020().Ajv2020;
  const formats = ajvFormats().fullFormats;
  const options = { strict: false, strictSchema: true, allErrors: true, verbose: true, logger: false } as const;
  // With "$async" the validator would return a promise, which would count as a pass.
  return new Dialect({ ...options, formats }).compile(omit(schema, (key) => key === '$schema' || key === '$async'));
}

function unknownOption(path: Segment[], known: string[]): WrongOption {
  const listed = known.length > 0 ? `It takes ${someOf(known, 20)}.` : 'It takes no options.';
  const advice = didYouMean(String(path.at(-1)), known) ?? listed;
  return { kind: 'unknown', path, message: `has no option "${formatPath(path)}".`, advice };
}

function demandOf({ keyword, params, message }: ErrorObject): string {
  if (keyword === 'enum') return `must be ${series(params.allowedValues.map((each: Json) => preview(each)))}`;
  if (keyword !== 'type') return message ?? `must meet "${keyword}"`;
  const types: string[] = [params.type].flat().filter((type, index) => type !== 'null' || index === 0);
  return `must be ${typesInWords(types)}`;
}

function explain(error: ErrorObject, options: JsonObject): WrongOption {
  const { keyword, params, parentSchema, data } = error;
  const path = pathOfPointer(options, error.instancePath);
  const extra = params.additionalProperty ?? params.unevaluatedProperty;
  if (extra !== undefined) return unknownOption([...path, extra], optionNamesIn(parentSchema));
  if (keyword === 'required') {
    const missing = [...path, params.missingProperty];
    const message = `needs the option "${formatPath(missing)}".`;
    return { kind: 'missing', path: missing, message, advice: 'Add it to "options".' };
  }
  if (path.length === 0) return { kind: 'combination', path, message: `has options that ${demandOf(error)}.` };
  // An object may be a live connection, with a password inside.
  const shown = typeof data === 'object' && data !== null ? '' : `, not ${preview(toJson(data), 60)}`;
  return {
    kind: 'value',
    path,
    message: `has a wrong option: "${formatPath(path)}" ${demandOf(error)}${shown}.`,
    advice: keyword === 'enum' ? didYouMean(String(data), params.allowedValues.map(String)) : undefined,
  };
}

/** A schema that forgets `additionalProperties: false` would otherwise let a typo switch its check off. */
function nearMisses(schema: JsonObject, options: JsonObject): WrongOption[] {
  if (['additionalProperties', 'unevaluatedProperties', 'patternProperties'].some((key) => key in schema)) return [];
  const known = optionNamesIn(schema);
  return Object.keys(options)
    .filter((key) => !known.includes(key) && didYouMean(key, known))
    .map((key) => unknownOption([key], known));
}

const dependsOnOthers = ({ schemaPath }: ErrorObject) => /\/(anyOf|oneOf|then|else)\//.test(schemaPath);

/** What is wrong with these options, with unknown ones first, since a typo also makes an option seem missing. */
export function wrongOptions(matcher: AnyMatcher, given: object): WrongOption[] {
  const schema = optionsSchemaOf(matcher) as JsonObject | undefined;
  if (schema === undefined) return [];
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const options = Object.fromEntries(
    entries.map(([key, each]) => [key, typeof each === 'bigint' ? Number(each) : each]),
  );
  if (plainlyFits(schema, options)) return [];
  let validate: ValidateFunction;
  try {
    validate = cached(validators, schema, () => compile(schema));
  } catch (error) {
    const message = `has an optionsSchema that is no JSON Schema: ${messageOf(error).replace('strict mode: ', '')}.`;
    return [{ kind: 'schema', path: [], message, advice: 'Fix it in the module that exports the matcher.' }];
  }
  const errors = validate(options) ? [] : (validate.errors ?? []);
  const found = errors.map((error): WrongOption => {
    const wrong = explain(error, options);
    return dependsOnOthers(error) ? { ...wrong, kind: 'combination' } : wrong;
  });
  return [...nearMisses(schema, options), ...found].sort(
    (a, b) => Number(b.kind === 'unknown') - Number(a.kind === 'unknown'),
  );
}
