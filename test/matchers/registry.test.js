import { expect, test } from 'vitest';
import { matchersWith } from '../../src/matchers/registry.ts';
import { project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

test("a library's matcher replaces the built-in one of its name, and the others stay", () => {
  const email = () => true;
  const matchers = matchersWith({ email });
  expect(matchers.get('email').run).toBe(email);
  expect(matchers.has('uuid')).toBe(true);
});

test('schemas that libraries export for their own use clash only in a test that uses the name', async () => {
  const schema = "{ '~standard': { version: 1, vendor: 'test', validate: () => ({ issues: [{ message: 'no' }] }) } }";
  const tests = ['fine', 'Shared'].map((matcher) => answering(text('ok'), { name: matcher, expect: { matcher } }));
  const report = await project({
    'a.mjs': `export const fine = () => true, Shared = ${schema};`,
    'b.mjs': `export const fine = ${schema}, Shared = ${schema};`,
    'suite.json': suite(tests, { matchers: ['./a.mjs', './b.mjs'] }),
  }).report();
  expect(report.statuses).toEqual(['passed', 'failed']);
  expect(report.tests[1].failures[0].message).toContain('"Shared" also comes from "./a.mjs"');
});
