import { beforeAll, describe, expect, test } from 'vitest';
import { match } from '../../src/index.ts';
import { project } from '../support/project.js';
import { answering, json, suite, text } from '../support/suites.js';

const ABSENT = undefined;

/** [guess, a value that it was meant to accept, one that it was meant to refuse] */
const GUESSES = [
  [{ toBe: 3 }, 3, 4],
  [{ toBe: null }, null, 0],
  [{ toEqual: { a: 1 } }, { a: 1 }, { a: 1, b: 2 }],
  [{ toStrictEqual: [{ min: 1 }] }, [{ min: 1 }], [2]],
  [{ toMatchObject: { a: 1 } }, { a: 1, b: 2 }, { a: 2 }],
  [{ toHaveLength: 2 }, [1, 2], [1]],
  [{ toHaveProperty: 'a.b[0]' }, { a: { b: [1] } }, { a: { b: [] } }],
  [{ toHaveProperty: 'not' }, { not: 1 }, { a: 1 }],
  [{ toHaveProperty: ['first name', 'Ada'] }, { 'first name': 'Ada' }, { 'first name': 'Bo' }],
  [{ toBeGreaterThan: 3 }, 4, 3],
  [{ toBeGreaterThanOrEqual: 3 }, 3, 2],
  [{ toBeLessThan: 3 }, 2, 3],
  [{ toBeLessThanOrEqual: 3 }, 3, 4],
  [{ toBeCloseTo: 0.3 }, 0.304, 0.306],
  [{ toBeCloseTo: [0.3, 1] }, 0.34, 0.36],
  [{ toBeDefined: true }, null, ABSENT],
  [{ toBeUndefined: true }, ABSENT, 1],
  [{ toBeNull: true }, null, 0],
  [{ toBeNull: false }, 0, null],
  [{ toBeTruthy: true }, [], ''],
  [{ toBeFalsy: true }, 0, 'a'],
  [{ toBeNaN: true }, null, 1],
  [{ toBeInstanceOf: 'Array' }, [], {}],
  [{ toContain: 'b' }, 'abc', 'ac'],
  [{ toContain: 2 }, [1, 2], [1]],
  [{ toContainEqual: { a: 1 } }, [{ a: 1 }], [{ a: 1, b: 2 }]],
  [{ toMatch: 'a (b)' }, 'a (b) c', 'a b'],
  [{ toMatch: '^a' }, 'ab', 'ba'],
  [{ toMatch: '/^a/i' }, 'Ab', 'ba'],
  [{ anything: true }, 0, null],
  [{ any: 'Number' }, 1, '1'],
  [{ arrayContaining: [1, 2] }, [2, 3, 1], [1, 3]],
  [{ arrayOf: { type: 'number' } }, [1], [1, 'a']],
  [{ objectContaining: { a: 1 } }, { a: 1, b: 2 }, { b: 2 }],
  [{ stringContaining: 'b' }, 'abc', 'ac'],
  [{ stringMatching: 'a+b' }, 'aab', 'a+b'],
  [{ 'expect.closeTo': [0.3, 1] }, 0.34, 0.36],
  [{ 'expect.any': 'String' }, 'a', 1],
  [{ 'expect.not.stringContaining': 'b' }, 'ac', 'abc'],
  [{ 'not.toBe': 3 }, 4, 3],
  [{ 'not.toBeDefined': true }, ABSENT, 1],
  [{ 'not.toHaveProperty': 'a' }, { b: 1 }, { a: 1 }],
  [{ 'resolves.toBe': 3 }, 3, 4],
  [{ matcher: 'toBe', value: 3 }, 3, 4],
  [{ gt: 1, lte: 3 }, 3, 1],
  [{ type: 'integer', gte: 1 }, 1, 1.5],
  [
    { id: 1, toHaveProperty: 'a' },
    { id: 1, a: 0 },
    { id: 2, a: 0 },
  ],
  [{ $gt: 1, $ne: 5 }, 2, 5],
  [{ $lt: 3 }, 2, 3],
  [{ eq: 'a' }, 'a', 'b'],
  [{ $in: [1, 2] }, 2, 3],
  [{ $nin: [1, 2] }, 3, 2],
  [{ $size: 1 }, [0], []],
  [{ $or: [1, 2] }, 2, 3],
  [{ $elemMatch: { a: 1 } }, [{ a: 1, b: 2 }], [{ a: 2 }]],
  [{ 'to.deep.equal': [1] }, [1], [2]],
  [{ 'to.be.at.least': 3 }, 3, 2],
  [{ above: 3 }, 4, 3],
  [{ lengthOf: 1 }, 'a', 'ab'],
  [{ members: [1, 2] }, [2, 1], [1, 3]],
  [{ within: [1, 3] }, 3, 4],
  [{ between: [1, 3] }, 1, 0],
  ['/^a/', 'abc', 'cba'],
  ['/error/i', 'An Error', 'fine'],
  [{ pattern: '/^a/gi' }, 'Abc', 'cba'],
  [{ contains: '/\\d+/' }, 'a1', 'ab'],
  ['expect.any(Number)', 1, '1'],
  ['expect.anything()', 0, null],
];

const calling = (name, value, expectation) => ({ name, ...answering(json({ value })), expect: { value: expectation } });
const adviceOf = ({ failures }) => failures.map(({ mend }) => mend).join('\n');
const suggestionIn = (advice) => JSON.parse(/write (\{.*\})$/m.exec(advice)?.[1] ?? 'null');
const run = async (tests) => (await project({ 'suite.json': suite(tests) }).report()).tests;

describe('a guess', () => {
  const runAll = (toTest) => run(GUESSES.map((row, index) => calling(`guess ${index}`, ...toTest(row, index))));
  let guessed, negated, suggestions, onGood, onBad;
  beforeAll(async () => {
    guessed = await runAll(([guess, good]) => [good, guess]);
    negated = await runAll(([guess, good]) => [good, { not: guess }]);
    suggestions = guessed.map((result) => suggestionIn(adviceOf(result)));
    onGood = await runAll(([, good], index) => [good, suggestions[index]]);
    onBad = await runAll(([, , bad], index) => [bad, suggestions[index]]);
  });

  test.each(GUESSES.map(([guess], index) => [JSON.stringify(guess), index]))('%s leads to the check', (_, index) => {
    expect(suggestions[index], adviceOf(guessed[index])).not.toBeNull();
    const statuses = [guessed, negated, onGood, onBad].map((results) => results[index].status);
    expect(statuses).toEqual(['failed', 'failed', 'passed', 'failed']);
  });
});

test('a reply that really has such a field or text passes', () => {
  const refused = GUESSES.filter(([guess]) => !match({ value: guess }, { value: guess }).matches);
  expect(refused).toEqual([]);
});

test.each([
  [{ not: '/tmp/' }, '/var/tmp/'],
  [{ not: '/tmp/' }, 'home'],
  [{ not: { contains: '/admin/ui' } }, 'Signed in as admin'],
  [{ not: '/shop/us' }, 'shop'],
  [{ not: '/^a/' }, '/^b/'],
  [{ not: { equals: '/^a/' } }, 'abc'],
  [{ not: { contains: '/home/' } }, 'welcome home'],
  [{ not: { pattern: '/\\d+/' } }, 'page 12'],
  [{ not: { toBe: 1 } }, { toBe: 2 }],
  [{ not: '/home/' }, 'home'],
  [{ not: '/^a/' }, 'cba'],
  [{ not: 'expect.any(Number)' }, 'abc'],
  [{ $args: [1] }, { $args: [1] }],
  [
    { matcher: 'a', $args: 'b' },
    { matcher: 'a', $args: 'b' },
  ],
  [{ not: { contains: { range: [1, 10] } } }, [5, { range: [2, 3] }]],
])('%j is no guess on %j', (expectation, value) => {
  expect(match({ value }, { value: expectation }).matches).toBe(true);
});

test.each([
  [{ not: { contains: '/^a/' } }, ['x', 'abc']],
  [{ not: { contains: { range: [1, 10] } } }, [5, { id: 1 }]],
])('%j fails on %j', (expectation, value) => {
  expect(match({ value }, { value: expectation }).matches).toBe(false);
});

test.each([
  ["expect.stringContaining('b')", 'abc', 1],
  ["expect.stringContaining('b')", 'ac', 0],
  ['expect.any(String)', 'expect.any(Number)', 0],
])('not %s passes on %s, with %i warnings', async (guess, value, count) => {
  const files = project({ 'suite.json': suite([calling('a', value, { not: guess })]) });
  await files.run(0);
  const { stdout } = await files.run(count, ['suite.json', '--strict']);
  expect(stdout.includes('write {"contains":"b"}')).toBe(count === 1);
});

test('a guess at the top of expect gets advice too', async () => {
  const guesses = [{ toContain: 'b' }, '/^a/', { not: { toBe: 'x' } }];
  const results = await run(guesses.map((guess, index) => answering(text('abc'), { name: `${index}`, expect: guess })));
  expect(results.map((result) => suggestionIn(adviceOf(result)))).toEqual([
    { contains: 'b' },
    { pattern: '^a' },
    { equals: 'x' },
  ]);
});

test.each([[[10, 1]], [[1]], [['1', '10']], [{ from: 1, to: 10 }], ['1-10']])('range explains %j', async (range) => {
  const [result] = await run([calling('range', 5, { range })]);
  expect(adviceOf(result)).toContain('the keyword takes two numbers with the lower first');
});

test('a matcher of Jest that no library gives fails with our spelling', async () => {
  const [result] = await run([calling('a', 4, { matcher: 'toBeGreaterThan', args: [3] })]);
  expect(suggestionIn(adviceOf(result))).toEqual({ greaterThan: 3 });
});

const failing = (message) => ({ ...text(message), isError: true });

test.each([
  [{ toBe: 'a' }, text('a'), text('b')],
  [{ toMatchObject: { a: 1 } }, json({ a: 1 }), json({ a: 2 })],
  [{ toThrow: 'gone' }, failing('It is gone'), failing('It is late')],
  [{ rejects: true }, failing('gone'), text('here')],
  [{ toMatchSnapshot: true }, text('a'), text('b')],
  [{ toMatchInlineSnapshot: { a: 1 } }, json({ a: 1 }), json({ a: 2 })],
  [{ toThrowErrorMatchingSnapshot: true }, failing('a'), failing('b')],
])('the key of a test %j leads to the check', async (guess, good, bad) => {
  const files = project();
  const write = (result, keys) => files.write({ 'suite.json': suite([answering(result, keys)]) });
  const { stderr } = await write(good, guess).run(2);
  const keys = JSON.parse(`{${/(?:write|give the test) (".*)$/m.exec(stderr)[1]}}`);
  await write(good, keys).run(0);
  await write(bad, keys).run(1);
});

test.each([
  [{}, { test: 'adds' }, 'Write "name": "adds"'],
  [{}, { xit: 'adds' }, 'Write "name": "adds", "skip": true'],
  [{}, { retryTimes: 2 }, 'Write "retry": {"attempts": 3}'],
  [{ describe: 'books' }, {}, 'Write "name": "books"'],
  [{ testTimeout: 5000 }, {}, 'Write "defaults": {"timeout": 5000}'],
])('%j %j gets keys that load', async (top, keys, advice) => {
  const files = project({ 'suite.json': suite([answering(text('a'), keys)], top) });
  expect((await files.run(2)).stderr).toContain(advice);
  const ours = JSON.parse(`{${advice.slice('Write '.length)}}`);
  const fixed = Object.keys(top).length > 0 ? suite([answering(text('a'))], ours) : suite([answering(text('a'), ours)]);
  await files.write({ 'suite.json': fixed }).run(0, ['suite.json', '--syntax-only']);
});
