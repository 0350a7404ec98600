// How a matcher's failure reads.
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, suite } from '../support/suites.js';

const RULE = { matcher: 'm', options: { of: 6 } };

const running = (code, rule = RULE) =>
  project({
    'm.mjs': code,
    'suite.json': suite([answering(json({ eggs: 7 }), { expect: { eggs: rule } })], {
      matchers: { m: './m.mjs' },
    }),
  }).start().finished;

test.each([
  ['returned', 'export default () => ({ matches: false, message: "first\\nsecond" });'],
  ['thrown', 'export default () => { throw new Error("first\\r\\nsecond"); };'],
])('the lines of a message that is %s stay lines', async (_name, code) => {
  expect((await running(code)).output).toMatch(/first\n\s*second/);
});

test('the value is shown, and is not compared with the options', async () => {
  const { output } = await running('export default () => ({ matches: false, message: "odd" });');
  expect(output).toContain('Received: 7');
  expect(output).not.toContain('- Expected');
});

test('nor is it under "not"', async () => {
  const { output } = await running('export default () => true;', { not: RULE });
  expect(output).toContain('got 7');
  expect(output).not.toContain('- Expected');
});

test('what a matcher expected is shown as a diff', async () => {
  const { output } = await running('export default () => ({ matches: false, expected: 6 });');
  expect(output).toMatch(/-\s+"eggs": 6/);
});

test.each([
  'import "@absent/package/part"; export default () => true;',
  'export default () => import("@absent/package/part");',
])('a missing package comes with its command: %s', async (code) => {
  expect((await running(code)).output).toMatch(/npm install --save-dev @absent\/package$/m);
});

test.each([
  ['m.mjs', 'export default () => {\n\n  throw new Error("broke");\n};', 'm.mjs:3'],
  ['m.cjs', 'module.exports = async () => {\n  await 1;\n  JSON.parse("{");\n};', 'm.cjs:3'],
  [
    'm (1).ts',
    'interface A {\n  a: 1;\n}\n\nexport default (value: A) => {\n  throw new Error("broke");\n};',
    'm (1).ts:6',
  ],
  ['m.ts', 'enum A {\n  a,\n}\n\nexport default () => {\n  throw new Error(A[0]);\n};', 'm.ts:6'],
  ['m.mjs', 'export default (value, options, context) =>\n  context.match(value, { pattern: "(" });', 'm.mjs:2'],
  ['m.mjs', 'export default () => {\n  throw new Error("a\\n    at /other.js:1:1");\n};', 'm.mjs:2'],
  ['m.mjs', 'export default () => { throw "broke"; };', 'm.mjs'],
])('a throw in %s names its place: %#', async (file, code, place) => {
  const tests = [answering(json({ eggs: 7 }), { expect: { eggs: RULE } })];
  const report = await project({ [file]: code, 'suite.json': suite(tests, { matchers: { m: `./${file}` } }) }).report();
  expect(report.tests[0].failures[0].mend.split('\n').at(-1)).toBe(`at ${place}`);
});
