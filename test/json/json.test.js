import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareNumbers, decimalPlaces, fitsDouble, isCloseTo, isMultipleOf } from '../../src/json/number.ts';
import { MAX_DEPTH, parseJson, parseWithoutLoss, TooDeep } from '../../src/json/parse.ts';
import { compileSelector, formatPath, lookUp, pathOfPointer } from '../../src/json/path.ts';
import { abridge, cut, quoteBeside } from '../../src/json/preview.ts';
import { stringifyCompactly, stringifySorted } from '../../src/json/stringify.ts';
import { fill } from '../../src/json/template.ts';
import { deepEqual } from '../../src/json/value.ts';
import { followRef } from '../../src/schema/refs.ts';

const LONG = 9007199254740993n;
const variables = new Map(Object.entries({ n: 0, text: '{{n}}' }));
const schema = { $defs: { 'a/b': { type: 'string' } } };
const ref = '#/$defs/a~1b';

const CASES = [
  [deepEqual, [[1], [1n]], true],
  [deepEqual, [[1], [1, 2]], false],
  [deepEqual, [{ a: 1 }, { a: 1, b: 2 }], false],
  [compareNumbers, [LONG, 2 ** 53], 1],
  [compareNumbers, [-1.5, -1n], -1],
  [compareNumbers, [2, 2n], 0],
  [isMultipleOf, [19.99, 0.01], true],
  [isMultipleOf, [19.995, 0.01], false],
  [isCloseTo, [1.1, 1, 0.1], true],
  [isCloseTo, [0.9, 1, 0.1], true],
  [isCloseTo, [1.11, 1, 0.1], false],
  [isCloseTo, [0.89, 1, 0.1], false],
  [decimalPlaces, [1.5e-7], 8],
  [decimalPlaces, [1200], 0],
  [fitsDouble, ['0.10'], true],
  [fitsDouble, [String(LONG)], false],
  [fitsDouble, ['1e999'], false],
  [parseJson, [`["\\\\", -${LONG}, "${LONG}"]`], ['\\', -LONG, String(LONG)]],
  [parseWithoutLoss, ['{"a": "\\":", "b": [{"a": 1}]}'], { a: '":', b: [{ a: 1 }] }],
  [parseWithoutLoss, ['{"a": 1, "a": 2}'], undefined],
  [formatPath, [['a', 0, 'b c', '$.d']], 'a[0]["b c"].d'],
  [pathOfPointer, [{ 'a/b': [{ 0: 1 }] }, '/a~1b/0/0'], ['a/b', 0, '0']],
  [cut, ['abc', 3], 'abc'],
  [cut, ['abcde', 2, 1], '…bc…'],
  [cut, ['abcde', 2, 3], '…de'],
  [abridge, [[1, 2, 3, 4], 12], [1, 2, '… 2 more']],
  [abridge, [{ a: 1, b: 2, c: 3 }, 8], { a: 1, '…': '2 more' }],
  [quoteBeside, ['a\u00a0b', 'a b'], '"a\\u00a0b"'],
  [quoteBeside, ['é', 'e'], '"é"'],
  [stringifySorted, [{ b: LONG, a: 1 }], `{"a":1,"b":${LONG}}`],
  [stringifyCompactly, [{ a: [1, {}], b: { c: [] } }], '{\n  "a": [1, {}],\n  "b": { "c": [] }\n}'],
  [fill, [{ 'k{{n}}': ['{{n}}', '{{text}}!', '{{other}}'] }, variables], { k0: [0, '{{n}}!', '{{other}}'] }],
  [followRef, [ref, schema], { type: 'string' }],
  [followRef, ['other.json#/$defs', schema], undefined],
];

test.each(CASES.map(([run, args, expected]) => [run.name, args, expected, run]))(
  '%s of %o',
  (_, args, expected, run) => {
    expect(run(...args)).toEqual(expected);
  },
);

test.each([
  ['items[1].id', LONG],
  ['items.0.id', 1],
  ['items[*].id', [1, LONG]],
  ['items[*].name', undefined],
  ['constructor', undefined],
  [`$.items[?@.id == ${LONG}].id`, [LONG]],
  [`$.items[?@.id == ${LONG - 1n}].id`, undefined],
  ['$.items[?@.id > 1].id', [LONG]],
])('the path %s', (path, expected) => {
  expect(lookUp(compileSelector(path), { items: [{ id: 1 }, { id: LONG }] }, Infinity)).toEqual(expected);
});

test('nesting is refused one level past the limit', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  expect(parseJson(`[${nested(MAX_DEPTH - 1)}, []]`)).toHaveLength(2);
  expect(() => parseJson(nested(MAX_DEPTH + 1))).toThrow(TooDeep);
});

test('compact text reads back as the same value', () => {
  fc.assert(
    fc.property(fc.jsonValue(), (value) => {
      expect(JSON.stringify(parseWithoutLoss(stringifyCompactly(value), () => undefined))).toBe(JSON.stringify(value));
    }),
    { seed: 2026 },
  );
});
