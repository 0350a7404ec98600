// These only list processes. What they list is what would be killed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { processesMarked, processTree, survivors } from '../../src/connection/process-tree.ts';

/** The id of a process in a group of its own, once it runs. */
async function start(env) {
  const child = spawn('cat', { detached: true, env: { ...process.env, ...env } });
  onTestFinished(() => child.kill());
  child.stdin.write('ready');
  await once(child.stdout, 'data');
  return child.pid;
}

test.runIf(process.platform === 'linux')('a mark does not find the process of a longer mark', async () => {
  const [first] = await Promise.all(['1', '12'].map((number) => start({ TEST_MARK: `${process.pid}.${number}` })));
  expect(processesMarked(`TEST_MARK=${process.pid}.1`)).toEqual([first]);
});

test("a command's tree and group hold no other process", async () => {
  const [own] = await Promise.all([start(), start()]);
  expect(survivors(processTree(own), own)).toEqual([own]);
});
