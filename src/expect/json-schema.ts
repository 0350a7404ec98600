import type { Ajv, ErrorObject, Options, ValidateFunction } from 'ajv';
import { interruptAt } from '../deadline.js';
import { pathOfPointer } from '../json/path.js';
import { preview } from '../json/preview.js';
import { stringifyJson } from '../json/stringify.js';
import { asDoubles, descend, hasLongInteger, isObject, type Json, omit, type Segment } from '../json/value.js';
import { ajv2019, ajv2020, ajvDraft7, ajvFormats } from '../libraries.js';
import type { Matching } from './matching.js';
import { compilePattern, type Draft, declaredDraft, rewrittenForAjv } from './schema-dialects.js';

/**
 * A user's schema is `strict`, where a mistyped keyword or format is an error, or else `valid` by its meta-schema.
 * A server's need only be `usable`: it may use any vocabulary, and checking the meta-schema is slow.
 */
export type Strictness = 'strict' | 'valid' | 'usable';

export type SchemaTest = (value: Json, matching: Matching) => void;

const MOST_ERRORS = 50;

const regExp = Object.assign((source: string, flags: string) => compilePattern(source, flags), { code: 'new RegExp' });

const instances = new Map<string, Ajv>();

export function ajvClassFor(draft: Draft) {
  if (draft === '2020-12') return ajv2020().Ajv2020;
  return draft === '2019-09' ? ajv2019().Ajv2019 : ajvDraft7().Ajv;
}

function ajvFor(draft: Draft, strictness: Strictness): Ajv {
  const key = `${draft} ${strictness}`;
  const options: Options = {
    strict: false,
    strictSchema: strictness === 'strict',
    validateSchema: strictness !== 'usable',
    allErrors: true,
    ownProperties: true,
    addUsedSchema: false,
    multipleOfPrecision: 9,
    logger: false,
    formats: ajvFormats().fullFormats,
    code: { regExp, optimize: false },
  };
  if (!instances.has(key)) {
    const Dialect = ajvClassFor(draft);
    instances.set(key, new Dialect(options) as Ajv);
  }
  return instances.get(key) as Ajv;
}

function report({ instancePath, keyword, params, message }: ErrorObject, root: Json, matching: Matching): void {
  const name = params.missingProperty ?? params.additionalProperty ?? params.unevaluatedProperty;
  const steps: Segment[] = [...pathOfPointer(root, instancePath), ...(name === undefined ? [] : [name])];
  const path = [...matching.path, ...steps];
  const received = descend(root, ...steps);
  if (received === undefined)
    matching.report({ path, message: 'missing field, which the schema requires', expected: { present: true } });
  else if (name !== undefined)
    matching.report({ path, message: 'unexpected field, which the schema does not allow', received });
  else {
    const allowed = params.allowedValues ?? params.allowedValue;
    const rule = `${message}${allowed === undefined ? '' : ` (${preview(allowed)})`}`;
    matching.report({
      path,
      message: `${rule}, got ${preview(received)}`,
      expected: `(${keyword}: ${rule})`,
      received,
    });
  }
}

/** Lets a strict schema carry OpenAPI's annotations, which would otherwise count as mistyped keywords. */
function allowAnnotations(ajv: Ajv, schemaText: string): void {
  for (const [, name = ''] of schemaText.matchAll(/"(x-[\w-]+|example|discriminator)":/g))
    if (!ajv.RULES.keywords[name]) ajv.addKeyword(name);
}

function compile(schema: Json, text: string, strictness: Strictness): ValidateFunction {
  const ajv = ajvFor(declaredDraft(schema) ?? '2020-12', strictness);
  if (strictness === 'strict') {
    allowAnnotations(ajv, text);
    if (/"(const":|enum":\[[^\]"]*?)-?\d{16}/.test(text) && hasLongInteger(schema))
      throw new Error('a schema compares numbers as doubles, so use "equals" or "enum" outside it for a long integer');
  }
  // With "$async" the validator would return a promise, which would count as a pass.
  const plain = isObject(schema) ? omit(schema, (key) => key === '$schema' || key === '$async') : schema;
  // Without an id, a `$ref` to "#" would have nothing to resolve against.
  return ajv.compile(
    asDoubles(isObject(plain) ? { $id: 'https://mcp-jest.invalid/schema', ...plain } : plain) as object,
  );
}

const compiled = new Map<string, SchemaTest>();

/** Throws when the schema does not compile. A remote `$ref` is never fetched. */
export function compileSchema(schema: Json, strictness: Strictness): SchemaTest {
  const text = stringifyJson(schema);
  const known = compiled.get(strictness + text);
  if (known) return known;
  const validate = compile(strictness === 'usable' ? rewrittenForAjv(schema) : schema, text, strictness);
  const hasRegex = /"(pattern|patternProperties|format)":/.test(text);
  const test: SchemaTest = (value, matching) => {
    const data = hasLongInteger(value) ? asDoubles(value) : value;
    matching.currentCheck = 'A pattern in the schema';
    if (hasRegex ? interruptAt(matching.deadline, () => validate(data)) : validate(data)) return;
    for (const error of validate.errors?.slice(0, MOST_ERRORS) ?? []) report(error, value, matching);
  };
  compiled.set(strictness + text, test);
  return test;
}
