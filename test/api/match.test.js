import { expect, test } from 'vitest';
import { match } from '../../src/api/match.ts';

test.each([
  [{ a: 1, b: 2 }, {}, true],
  [{ a: 1, b: 2 }, { exact: true }, false],
  [{ a: 1 }, { exact: true }, true],
])('%j against { a: 1 } with the options %j matches: %s', (value, options, matches) => {
  expect(match(value, { a: 1 }, options).matches).toBe(matches);
});
