import fc from 'fast-check';
import { expect, test } from 'vitest';
import { match } from '../../src/api/match.ts';
import { WITH_ARGUMENT } from '../../src/suite/dialects/aegis/patterns.ts';
import { dialectOf } from '../../src/suite/dialects/detect.ts';
import { parseExpression } from '../../src/suite/dialects/legacy-expression.ts';
import { suiteSchema } from '../../src/suite/schemas.ts';

const dialectOfTest = (file, body, top) =>
  dialectOf({ file, format: file.split('.').at(-1), value: { ...top, tests: [body] } });

test.each([
  ['a.yaml', { tool: 't' }, 'native'],
  ['a.yaml', { tool: 't', params: {} }, 'short'],
  ['a.yaml', { method: 'm', params: {} }, 'native'],
  ['a.mcp.yaml', { params: {}, expect: { contains: 'a' } }, 'short'],
  ['a.mcp.yaml', { params: {}, expect: { total: 1 } }, 'native'],
  ['a.mcp.json', { expect: [{ count_eq: 1 }] }, 'short'],
  ['a.yaml', { expect: { status: 'success' } }, 'short'],
  ['a.json', { expect: { status: 'success' } }, 'native'],
  ['a.mcp.yaml', { expect: { status: 'success' } }, 'native'],
  ['a.yaml', { steps: [] }, 'short'],
  ['a.yaml', { it: 'a', request: {} }, 'aegis'],
])('%s with the test %j is %s', (file, body, dialect) => {
  expect(dialectOfTest(file, body)).toBe(dialect);
});

test('of all the keys in the schema, only those of the first release rule out a short spec', () => {
  const body = { tool: 't', params: {} };
  const atTop = Object.keys(suiteSchema.properties).filter(
    (key) => dialectOfTest('a.yaml', body, { [key]: {} }) !== 'short',
  );
  const inTest = Object.keys(suiteSchema.definitions.test.properties).filter(
    (key) => dialectOfTest('a.yaml', { ...body, [key]: {} }) !== 'short',
  );
  expect(atTop.sort().join(' ')).toBe('$schema afterAll beforeAll matchers server setup snapshots variables');
  expect(inTest.sort().join(' ')).toBe('arguments exact expectError list method prompt resource snapshot');
});

const passes = (expression, value) =>
  parseExpression(expression).every(({ path, rule }) => match(value, { [path]: rule }).matches);

const OPERATORS = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
};

test.each(Object.keys(OPERATORS))('%s compares numbers and lengths as JavaScript does', (operator) => {
  const property = fc.property(fc.nat(3), fc.nat(3), (a, b) => {
    const value = { n: a, list: Array(a).fill(0) };
    for (const path of ['n', 'list.length'])
      expect(passes(`${path} ${operator} ${b}`, value)).toBe(OPERATORS[operator](a, b));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test.each([
  ['a', 1, 0],
  ['!a', '', 'x'],
  ["a == '8'", 8, 9],
  ["a === '8'", '8', 8],
  ["a.startsWith('x')", 'xy', 'yx'],
  ["!a.includes('x')", 'y', 'yx'],
  ['!a.length', [], [1]],
])('%s passes %j and fails %j', (expression, good, bad) => {
  expect([passes(expression, { a: good }), passes(expression, { a: bad })]).toEqual([true, false]);
});

test.each([
  ['between', '1:2', 2, 3],
  ['greaterThan', '1', '2 items', 1],
  ['stringLengthLessThanOrEqual', '2', 'ab', 'abc'],
  ['arrayContains', 'a.b:1', [{ a: { b: 1 } }], [{ a: { b: 2 } }]],
  ['dateAfter', '2020-01-01', '2020-01-02', '2020-01-01'],
  ['crossField', 'a < b', { a: '9', b: '10' }, { a: 1, b: 1 }],
])('match:%s:%s passes %j and fails %j', (name, argument, good, bad) => {
  const predicate = WITH_ARGUMENT.get(name)(argument);
  expect([predicate(good), predicate(bad)]).toEqual([true, false]);
});
