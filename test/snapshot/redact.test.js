import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Views } from '../../src/expect/views.ts';
import { compileSelector } from '../../src/json/path.ts';
import { NothingIncluded, redact } from '../../src/snapshot/redact.ts';
import { unfold } from '../../src/snapshot/unfold.ts';
import { Pattern } from '../../src/text/regex.ts';
import { json, text } from '../support/suites.js';

function redacted(result, { include = [], exclude = [], replacements = [] }) {
  const views = new Views({ result });
  const rules = replacements.map(({ pattern, path, replacement }) =>
    path ? { selector: compileSelector(path), replacement } : { pattern: new Pattern(pattern, 'g'), replacement },
  );
  const redaction = {
    include: include.map(compileSelector),
    exclude: exclude.map(compileSelector),
    replacements: rules,
  };
  return redact(unfold(result), redaction, views, views.text, Infinity);
}

const unfolded = (payload) => unfold(json(payload));
const twelve = [...Array(12).keys()];

test.each([
  ['a bare name at any depth', { id: 1, a: [{ id: 2, n: 1 }] }, { exclude: ['id'] }, { a: [{ n: 1 }] }],
  [
    'a path only from the top',
    { a: { id: 1 }, b: { a: { id: 2 } } },
    { exclude: ['a.id'] },
    { a: {}, b: { a: { id: 2 } } },
  ],
  ['indexes count the items as they came', { a: [0, 1, 2, 3] }, { exclude: ['a[0]', 'a[2]'] }, { a: [1, 3] }],
  ['indexes past nine', { a: twelve }, { exclude: ['a[2]', 'a[10]'] }, { a: [0, 1, 3, 4, 5, 6, 7, 8, 9, 11] }],
  ['an item that is named twice', { a: [0, 1] }, { exclude: ['a[0]', 'a.0', '$.a[0]'] }, { a: [1] }],
  ['a filter on an excluded field', { a: [{ x: 1 }, { y: 1 }] }, { exclude: ['x', '$.a[?@.x]'] }, { a: [{ y: 1 }] }],
  ['a path into the payload', json({ a: { id: 1, n: 2 } }), { exclude: ['$json.a.id'] }, unfolded({ a: { n: 2 } })],
  ["the payload's text, not the block's", json({ text: 1, n: 2 }), { exclude: ['text'] }, unfolded({ n: 2 })],
  ['include keeps the order of items', { a: twelve }, { include: ['a[10]', 'a[2]'] }, { a: [2, 10] }],
  ['include, then exclude', { a: [0, 1, 2] }, { include: ['a[1]', 'a[2]'], exclude: ['a[0]'] }, { a: [2] }],
  ['include from result and payload', { ...json({ a: 1, b: 2 }), c: 3 }, { include: ['a', 'c'] }, { a: 1, c: 3 }],
  ['include from an array', json([1, 2]), { include: ['[1]'] }, { $json: [2] }],
  ['include the text', text('hi'), { include: ['$text'] }, { $text: 'hi' }],
  [
    'exclude, then replace',
    { a: [0, 1] },
    { exclude: ['a[0]'], replacements: [{ path: 'a[0]', replacement: 'x' }] },
    { a: ['x'] },
  ],
  [
    'replacements in order',
    { a: 'x' },
    {
      replacements: [
        { pattern: 'x', replacement: 'y' },
        { pattern: 'y', replacement: 'z' },
      ],
    },
    { a: 'z' },
  ],
  [
    'a pattern in numbers, not keys',
    { 1: 1, b: 2 },
    { replacements: [{ pattern: '1', replacement: 'N' }] },
    { 1: 'N', b: 2 },
  ],
  [
    'a digest is left alone',
    { $binary: { bytes: 1 } },
    { replacements: [{ pattern: '1', replacement: 'N' }] },
    { $binary: { bytes: 1 } },
  ],
  ['a path adds no field', { a: 1 }, { replacements: [{ path: 'b', replacement: 0 }] }, { a: 1 }],
])('%s', (_name, result, options, expected) => expect(redacted(result, options)).toEqual(expected));

test('an include that finds nothing throws', () => {
  expect(() => redacted({ a: 1 }, { include: ['a', 'b'] })).toThrow(NothingIncluded);
});

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 200 });
const indexes = fc.array(fc.nat(11), { minLength: 1 });

test('indexes remove or keep exactly those items, in whatever order they are written', () => {
  check(indexes, (chosen) => {
    const paths = chosen.map((index) => `a[${index}]`);
    expect(redacted({ a: twelve }, { exclude: paths }).a).toEqual(twelve.filter((n) => !chosen.includes(n)));
    expect(redacted({ a: twelve }, { include: paths }).a).toEqual(twelve.filter((n) => chosen.includes(n)));
  });
});

const { object } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, fc.nat(3), fc.array(tie('value'), { maxLength: 3 }), tie('object')),
  object: fc.dictionary(fc.constantFrom('a', 'b', 'c'), tie('value'), { noNullPrototype: true }),
}));

test('a bare name removes that key and nothing else', () => {
  check(object, (result) => {
    const without = JSON.parse(JSON.stringify(result, (key, value) => (key === 'a' ? undefined : value)));
    expect(redacted(result, { exclude: ['a'] })).toEqual(without);
  });
});

test('the order of excludes does not matter', () => {
  const paths = ['a', 'b[0]', 'b[1]', 'b[1].c', 'c[*].b', '$..[?@.a]', '$.c[-1]'];
  check(object, fc.shuffledSubarray(paths), (result, exclude) => {
    expect(redacted(result, { exclude })).toEqual(redacted(result, { exclude: exclude.toSorted() }));
  });
});
