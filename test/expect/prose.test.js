import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

test('a field that is looked for in prose fails with the text', async () => {
  const files = project({ 'a.mcp.json': suite([answering(text('It has 29 days.'), { expect: { days: 29 } })]) });
  expect((await files.run(1, [])).stdout).toContain('Its text is "It has 29 days."');
});
