import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { ChildProcess } from '../../src/connection/child-process.ts';
import { isRunning } from '../support/servers.js';

function start(command, more) {
  const started = new ChildProcess({ command, args: [], cwd: process.cwd(), ...more });
  onTestFinished(() => started.stop(false));
  return started;
}

const firstOutput = async ({ child }) => String(await once(child.stdout, 'data')).trim();

test('a shell line gets the environment, and its exit code is reported', async () => {
  const started = start('echo $GREETING && exit 3', { shell: true, env: { GREETING: 'hello' } });
  expect(await firstOutput(started)).toBe('hello');
  expect(await started.ended).toEqual({ kind: 'exited', code: 3, signal: null });
});

test('without a shell, a line is the name of a program', async () => {
  expect(await start('echo hello').ended).toMatchObject({ kind: 'not-started', error: { code: 'ENOENT' } });
});

test.each([
  ['is still running', 'sleep 600 & echo $!; wait', () => {}],
  ['has exited', 'sleep 600 & echo $!', (started) => started.ended],
])('stop ends the child of a command that %s', async (_state, line, reachState) => {
  const started = start(line, { shell: true });
  const pid = await firstOutput(started);
  await reachState(started);
  expect(isRunning(pid)).toBe(true);
  await started.stop(false);
  expect(isRunning(pid)).toBe(false);
});
