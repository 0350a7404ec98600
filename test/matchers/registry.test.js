import { expect, test } from 'vitest';
import { matchersWith } from '../../src/matchers/registry.ts';

test("a library's matcher replaces the built-in one of its name, and the others stay", () => {
  const email = () => true;
  const matchers = matchersWith({ email });
  expect(matchers.get('email').run).toBe(email);
  expect(matchers.has('uuid')).toBe(true);
});
