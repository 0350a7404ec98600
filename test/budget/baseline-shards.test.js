import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { suite } from '../support/suites.js';

const repeated = suite([{ name: 't', tool: 'answer', performance: { iterations: 8 } }]);

async function runShards(code, known) {
  const tests = { [known]: Array(8).fill(60_000) };
  const files = project({ 'a.mcp.json': repeated, 'b.mcp.json': repeated, 'base.json': { baselineVersion: 1, tests } });
  for (const index of [1, 2, 3])
    await files.run(code, ['--shard', `${index}/3`, '--baseline', 'base.json', '--reporter', `json=r${index}.json`]);
  return files;
}

test('a baseline that knows no test fails every shard, and the merge', async () => {
  const files = await runShards(2, 'moved.mcp.json › t');
  expect((await files.run(1, ['merge', 'r*.json'])).stdout).toMatch(/none of the selected tests/);
});

test("a shard passes when the baseline's tests are in another", async () => {
  const files = await runShards(0, 'a.mcp.json › t');
  await files.run(0, ['merge', 'r*.json']);
});
