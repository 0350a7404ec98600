import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blameFor } from '../../src/authoring/blame/blame.ts';
import { Views } from '../../src/expect/views.ts';
import { causeIn, symptomOfError } from '../../src/fuzz/errors.ts';
import { boundaryInputs, randomInputs } from '../../src/fuzz/inputs.ts';
import { randomValid } from '../../src/schema/random.ts';
import { schemaCheck } from '../../src/schema/schema-check.ts';
import { shrink } from '../../src/schema/shrink.ts';

const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required });
const edgesOf = (root) => [...boundaryInputs({ root, bounds: {} }, schemaCheck(root))];

const leaves = fc.constantFrom(
  { type: 'string', minLength: 2, maxLength: 5 },
  { type: 'string', pattern: '^[A-Z]{2}-\\d+$' },
  { type: 'string', format: 'date-time' },
  { type: 'string', format: 'uri' },
  { type: 'integer', minimum: -3, exclusiveMaximum: 7 },
  { type: 'number', exclusiveMinimum: 0, maximum: 1 },
  { type: 'integer', multipleOf: 5 },
  { type: ['boolean', 'null'] },
  { enum: ['a', 1, null] },
  { $ref: '#/$defs/tree' },
  {},
);
const { fields } = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 2 },
    leaves,
    tie('fields'),
    fc.record({ type: fc.constant('array'), items: tie('any'), maxItems: fc.nat(4), uniqueItems: fc.boolean() }),
    fc.record({ anyOf: fc.tuple(tie('any'), leaves) }),
  ),
  fields: fc
    .tuple(tie('any'), tie('any'), fc.subarray(['a', 'b']))
    .map(([a, b, required]) => ({ ...object({ a, b }, required), additionalProperties: false })),
}));
const $defs = {
  tree: object({ id: { type: 'integer' }, kids: { type: 'array', items: { $ref: '#/$defs/tree' } } }, ['id']),
};

test('an input that is called valid meets its schema, and one that is called invalid does not', () => {
  const ajv = addFormats(new Ajv2020({ strict: false }));
  const property = fc.property(fields, fc.nat(), (schema, seed) => {
    const root = JSON.parse(JSON.stringify({ ...schema, $defs }));
    const meets = ajv.compile(root);
    const random = [...randomInputs({ root, bounds: {} }, schemaCheck(root), String(seed), 10)];
    const edges = edgesOf(root);
    expect(random.filter(({ args }) => meets(args))).toHaveLength(10);
    expect(edges.filter(({ args, broken }) => meets(args) !== (broken.length === 0))).toEqual([]);
    expect(edges.some(({ broken }) => broken.length === 0)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 30, endOnFailure: true });
});

test('the boundaries reach through arrays, references and unions', () => {
  const size = { anyOf: [{ type: 'null' }, { type: 'integer', minimum: 2, maximum: 9 }] };
  const root = {
    ...object({ rows: { type: 'array', items: { $ref: '#/$defs/row' } } }),
    $defs: { row: object({ size }) },
  };
  const rows = (isValid) =>
    edgesOf(root).flatMap(({ args, broken }) => ((broken.length === 0) === isValid ? [args.rows?.[0]] : []));
  expect(rows(true)).toEqual(expect.arrayContaining([{ size: 2 }, { size: 9 }, { size: null }]));
  expect(rows(false)).toEqual(expect.arrayContaining([{ size: 1 }, { size: 10 }, { size: 'text' }, {}]));
});

test('a random valid value depends only on the seed, and an impossible schema has none', () => {
  const schema = object({ name: { type: 'string' }, count: { type: 'integer' } });
  expect(randomValid(schema, 1)).toEqual(randomValid(schema, 1));
  expect(randomValid(schema, 1)).not.toEqual(randomValid(schema, 2));
  expect(randomValid({ type: 'integer', minimum: 2, maximum: 1 }, 1)).toBeUndefined();
});

test('shrinking keeps only what the failure needs', async () => {
  const stillFails = async ({ size, rows }) => size > 700 && Boolean(rows?.some(({ note }) => note?.includes('\n')));
  const large = { size: 65_536.5, extra: true, rows: [{ note: 'a' }, { id: 1, note: 'line\nbreak' }, {}] };
  const small = await shrink(large, { stillFails, mayGoOn: () => true, fixedStart: () => '' });
  expect(small).toEqual({ size: 701, rows: [{ note: '\n' }] });
});

test.each([
  [true, "Cannot read properties of null (reading 'length')"],
  [true, 'Error: no\n    at run (/srv/tool.js:10:5)'],
  [true, "Error executing tool get: 'NoneType' object has no attribute 'id'"],
  [true, 'MCP error -32603: oops'],
  [false, 'MCP error -32602: Invalid input: expected string, received undefined at name'],
  [false, 'ValueError: the size must be above 0'],
  [false, 'TypeError: fetch failed'],
  [false, 'No log has the text KeyError: 5'],
])('an unhandled exception is %s for %j', (isException, text) => {
  const views = new Views({ result: { isError: true, content: [{ type: 'text', text }] } });
  const args = { query: 'KeyError: 5' };
  const blame = blameFor({ verdict: { views, failures: [] } }, args);
  expect(symptomOfError(views, blame, args)?.id === 'internal-error').toBe(isException);
});

test('a cause does not change with the input, and does with the field that was read', () => {
  expect(causeIn('No row 5 for two words', { q: 'two words' })).toBe(causeIn('No row 77 for é', { q: 'é' }));
  expect(causeIn("null (reading 'a')", {})).not.toBe(causeIn("null (reading 'b')", {}));
});
