import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import builtIn from '../../matchers/index.ts';
import { testMatcher } from '../../src/index.ts';
import { inRepo, project } from '../support/project.js';
import { answering, json, suite, verdicts } from '../support/suites.js';

const LIBRARY = {
  'team.mjs': `const taking = (name, run) => Object.assign(run, { optionsSchema: {
      type: 'object', properties: { [name]: { type: 'number' } }, required: [name], additionalProperties: false } });
    export const atMost = taking('max', (value, { max }) => value <= max);
    export const atLeast = taking('min', (value, { min }) => value >= min);`,
};
const on = (value, rule, more) => answering(json({ value }), { expect: { value: rule }, ...more });
const atMost = (options) => ({ matcher: 'atMost', options });
const shared = (options) => ({ team: { module: './team.mjs', options } });

test.each([
  [atMost({ maxx: 3 }), 'maxx', /has no option "maxx"[\s\S]*Did you mean "max"/],
  [{ not: atMost({ max: '3' }) }, '"max"', /"max" must be a number, not "3"/],
  [{ matcher: 'atMost' }, '', /needs the option "max"/],
  [{ matcher: 'email', options: { domian: 'a' } }, 'domian', /Did you mean "domain"/],
  [{ matcher: 'composite', options: { matchers: [atMost({ maxx: 3 })] } }, 'maxx', /Did you mean "max"/],
  [atMost({ max: 3 }), 'mxa', /Did you mean "max"/, ['./team.mjs', shared({ mxa: 1 })]],
])('%j is a load error', async (rule, written, cause, matchers = ['./team.mjs']) => {
  const source = JSON.stringify(suite([on(1, rule)], { matchers }), null, 2);
  const { stderr } = await project({ ...LIBRARY, 'suite.json': source }).run(2);
  expect(stderr).toMatch(cause);
  expect(source.split('\n')[/suite\.json:(\d+):\d+/.exec(stderr)[1] - 1]).toContain(written);
});

verdicts(
  'options that come when the test runs',
  [
    ['capture', 'passed', answering(json({ n: 3, all: { max: 3 } }), { capture: { n: 'n', all: 'all' } })],
    ['a captured option', 'passed', on(3, atMost({ max: '{{n}}' }))],
    ['all options captured', 'passed', on(3, atMost('{{all}}'))],
    ['a wrong variable', /must be a number, not "three"/, on(9, { not: atMost({ max: '{{word}}' }) })],
    ['from setup', 'passed', on(3, { matcher: 'atMost' })],
    ['wrong in setup', /no option "mni".*Did you mean "min".*setup/, on(0, { not: { matcher: 'atLeast' } })],
    ["a library's defaults go where they are known", 'passed', on(2, { matcher: 'team.atLeast' })],
    ['and are checked', /does not match/, on(9, { matcher: 'team.atMost' })],
  ],
  { matchers: ['./team.mjs', shared({ min: 1, max: 3 })], setup: './setup.mjs' },
  {
    ...LIBRARY,
    'setup.mjs': `export default () => ({
      variables: { word: 'three' }, matcherOptions: { atMost: { max: 3 }, atLeast: { mni: 1 } } });`,
  },
);

const UNIT = { properties: { unit: { enum: ['metre', 'inch'] }, limit: { type: 'integer', minimum: 1 } } };
const taking = (optionsSchema) => Object.assign(() => true, { optionsSchema });

test.each([
  [UNIT, { unit: 'meter' }, /"unit" must be "metre" or "inch"/],
  [UNIT, { limit: 0 }, /"limit" must be >= 1/],
  [UNIT, { limti: 1 }, /no option "limti"/],
  [{ additionalProperty: false }, {}, /no JSON Schema: unknown keyword/],
  [z.object({ max: z.number() }), {}, /no JSON Schema/],
  [{ $async: true, required: ['max'] }, {}, /needs the option "max"/],
])('the API refuses wrong options: %#', async (schema, options, cause) => {
  await expect(testMatcher(taking(schema), 1, options)).rejects.toThrow(cause);
});

test('an open schema allows other options, and a built-in option may be null', async () => {
  expect((await testMatcher(taking(UNIT), 1, { limit: 2, colour: 'red' })).matches).toBe(true);
  expect((await testMatcher(builtIn.email, 'a@example.com', { domain: null })).matches).toBe(true);
});

test("a passing run with built-in options loads neither ajv nor Jest's packages", async () => {
  const rule = {
    matcher: 'composite',
    options: { matchers: [{ matcher: 'email', options: { domain: 'a.example' } }] },
  };
  await project({
    'lean.cjs':
      'module.exports = () => !Object.keys(require.cache).some((file) => /ajv|jest-matcher|expect-utils/.test(file));',
    'suite.json': suite([on('a@a.example', { allOf: [rule] }), on(1, { matcher: 'lean' }, { name: 'lean' })], {
      matchers: { lean: './lean.cjs' },
    }),
  }).run(0);
});

test('the suite schema offers each built-in matcher and its options to editors', () => {
  const { properties, allOf } = JSON.parse(readFileSync(inRepo('schema/suite.schema.json'))).definitions.expectation;
  const describe = (options) => Object.entries(options.properties).map(([name, each]) => [name, each.description]);
  expect(properties.matcher.examples).toEqual(Object.keys(builtIn));
  expect(allOf.map((each) => [each.if.properties.matcher.const, describe(each.then.properties.options)])).toEqual(
    Object.entries(builtIn).map(([name, { optionsSchema }]) => [name, describe(optionsSchema)]),
  );
});
