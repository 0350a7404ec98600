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
