import { expect, test } from 'vitest';
import { match } from '../../src/index.ts';

const value = { one: 1, two: 2, word: 'a', nothing: null, day: '2024-01-02' };

test.each(['one < two', 'one <= 1', 'two >= 2', 'one != two', "word == 'a'", 'nothing == null', 'day > "2024-01-01"'])(
  '%s passes',
  (compare) => expect(match(value, { compare }).matches).toBe(true),
);

test.each([
  ['one < 1', 'got 1 and 1', true],
  ['one >= two', 'got 1 and 2', true],
  ['one < word', 'got 1 and "a", which cannot be compared', false],
  ['day < word', 'got "2024-01-02" and "a", which cannot be compared', false],
  ['gone < two', 'but gone is missing', false],
  ['one < gone', 'but gone is missing', false],
])('%s fails: %s', (compare, reason, passesUnderNot) => {
  expect(match(value, { compare })).toEqual({ matches: false, message: `expected ${compare}, ${reason}` });
  expect(match(value, { not: { compare } }).matches).toBe(passesUnderNot);
});
