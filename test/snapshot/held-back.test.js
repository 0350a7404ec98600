import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

test('when -u keeps obsolete files, the summary says why', async () => {
  const stored = (name, more) => answering(text(name), { name, snapshot: true, ...more });
  const files = project({ 'a.mcp.json': suite([stored('stays'), stored('goes')]) });
  await files.run(0, ['-u']);
  files.write({ 'a.mcp.json': suite([stored('stays'), stored('later', { skip: true })]) });
  const { stdout } = await files.run(0, ['-u']);
  expect(stdout).toContain(
    '1 obsolete (-u keeps the obsolete while a test that failed or did not run has no snapshot)',
  );
  files.write({ 'a.mcp.json': suite([stored('stays')]) });
  expect((await files.run(0, [])).stdout).toContain('(-u removes the obsolete)');
  expect((await files.run(0, ['-u'])).stdout).toContain('1 removed');
});
