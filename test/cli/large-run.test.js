// Larger runs change settings of V8, which prints an error on stderr for a flag that it does not know.
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

test.each([
  ['a medium run', 300, 1],
  ['a large run from a file of over 1 MB', 2600, 400],
])('%s finds its one failure, and prints nothing on stderr', async (_, count, length) => {
  const tests = Array.from({ length: count }, (_, index) =>
    answering(text(`${'x'.repeat(length)} ${index}`), { name: `test ${index}`, expect: { not: { endsWith: ' 299' } } }),
  );
  const { stdout, stderr } = await project({ 'suite.json': suite(tests) }).run(1, ['suite.json', '--json']);
  expect(JSON.parse(stdout).summary).toMatchObject({ passed: count - 1, failed: 1 });
  expect(stderr).toBe('');
});
