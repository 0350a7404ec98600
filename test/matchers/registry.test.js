import { describe, expect, test } from 'vitest';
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

describe("a library's schema with the name of a function", () => {
  const library = `export const fine = () => true, email = { '~standard': {
    validate: async (value) => (value.endsWith('.org') ? { value } : { issues: [{ message: 'not ours' }] }) } };`;
  async function run(matchers, value, rule = { matcher: 'email' }, more = {}) {
    const tests = [answering(text(value), { expect: rule })];
    const report = await project({ 'a.mjs': library, 'suite.json': suite(tests, { matchers }), ...more }).report();
    return [report.statuses[0], report.suites[0].warnings];
  }
  const warned = [expect.stringContaining('with {"my": "./a.mjs"}, the schema is "my.email"')];

  test('leaves the verdict to the built-in matcher, and warns only if it disagrees', async () => {
    expect(await run(['./a.mjs'], 'a@b.org')).toEqual(['passed', []]);
    expect(await run(['./a.mjs'], 'a@b.com')).toEqual(['passed', warned]);
    expect(await run(['./a.mjs'], 'b.org')).toEqual(['failed', warned]);
    expect(await run(['./a.mjs'], 'a@b.com', { matcher: 'email', options: { domain: 'b.com' } })).toEqual([
      'passed',
      [],
    ]);
  });

  test("leaves the verdict to the config's function", async () => {
    const more = { 'mcp-jest.config.json': { matchers: { email: './a.mjs#fine' } } };
    expect(await run(['./a.mjs'], 'no', undefined, more)).toEqual(['passed', warned]);
  });

  test('is used under a prefix, or when it is named', async () => {
    expect(await run({ my: './a.mjs' }, 'a@b.com', { matcher: 'my.email' })).toEqual(['failed', []]);
    expect(await run({ email: './a.mjs#email' }, 'a@b.com')).toEqual(['failed', []]);
  });
});
