import { expect, test } from 'vitest';
import { fileStems } from '../../src/snapshot/file-names.ts';

const stems = (names, existing = []) => [...fileStems(names, new Set(existing)).values()];
const hashed = expect.stringMatching(/^\w*~[\da-f]{10}$/);

test.each(['adds 2 + 2', 'é', 'console', 'a'.repeat(160)])('%j is a file name as it is', (name) => {
  expect(stems([name])).toEqual([name]);
});

test.each(['', 'a/b', 'a\\b', '..', 'end ', 'NUL', 'com1.txt', 'a'.repeat(161)])('%j gets a hash', (name) => {
  expect(stems([name])).toEqual([hashed]);
});

test('adding or removing a name that differs only in case moves no file', () => {
  const both = stems(['add', 'Add']);
  expect(both).toEqual([hashed, hashed]);
  expect(stems(['add'], both)).toEqual([both[0]]);
  expect(stems(['add', 'Add'], ['add'])).toEqual(['add', both[1]]);
});
