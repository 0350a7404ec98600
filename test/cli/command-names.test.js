import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { suite } from '../support/suites.js';

test.each([
  ['fuzz', '--runs=1'],
  ['login', '--timeout=5m'],
  ['logout', '--timeout=10s'],
  ['record', '--output=new.mcp.json'],
])('a folder of suites named %s is still run, unless a flag such as %s asks for the command', async (name, flag) => {
  const files = project({ [`${name}/a.mcp.json`]: suite([{ tool: 'answer' }]) });
  const { summary, run } = await files.report([name, '--strict']);
  expect([summary.passed, run.stderr]).toEqual([1, expect.stringContaining(`For the ${name} command`)]);
  expect((await files.run(2, [name, flag])).stderr).toContain('No server is named');
  expect((await project({ [`${name}/notes.txt`]: '' }).run(2, [name])).stderr).toContain('No server is named');
});
