import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { timeoutFor } from '../../src/connection/debugger.ts';
import { project } from '../support/project.js';
import { answering, scripted, suite, text } from '../support/suites.js';

/** Attaches, and stays at each pause for a while. Node.js 20 has its WebSocket behind a flag, so this is a process. */
const DEBUGGER = `
const socket = new WebSocket(process.argv[1]);
const send = (method) => socket.send(JSON.stringify({ id: 1, method }));
socket.onopen = () => ['Debugger.enable', 'Runtime.runIfWaitingForDebugger'].forEach(send);
socket.onmessage = ({ data }) => {
  if (JSON.parse(data).method !== 'Debugger.paused') return;
  console.log('paused');
  setTimeout(() => send('Debugger.resume'), 300);
};`;

test.each([
  [['--inspect-brk', 'server.js'], Infinity],
  [['--inspect-wait=127.0.0.1:9230', 'server.js'], Infinity],
  [['-c', 'node --inspect-brk server.js'], Infinity],
  [['--inspect', 'server.js'], 100],
  [['server.js', '--inspect-brkpoints', '--no-inspect-brk'], 100],
])('the timeout of a server with %j is %d', (args, timeout) => {
  expect(timeoutFor({ process: { args, env: {} } }, 100)).toBe(timeout);
});

test('a server waits for a real debugger, and at its breakpoints, past every timeout', async () => {
  const server = { ...scripted, args: ['--inspect-brk=127.0.0.1:0', 'server.mjs'], startupTimeout: 50 };
  const files = project({
    'server.mjs': `process.stdin.on('data', (data) => { if (String(data).includes('tools/call')) debugger; });
      process.stdin.pause();
      await import(${JSON.stringify(scripted.args[0])});`,
    'suite.json': suite([{ tool: 'answer', expect: 'ok', timeout: 50 }], { server }),
  });
  const { child, seen, finished } = files.start(['suite.json', '--json', '--strict']);
  try {
    const address = await vi.waitFor(() => /Attach a debugger to (ws:\S+)\n/.exec(seen.stderr)[1], 20_000);
    await sleep(200);
    const attached = spawn(process.execPath, ['--experimental-websocket', '-e', DEBUGGER, address]);
    const [pauses] = await Promise.all([attached.stdout.toArray(), once(attached, 'close')]);
    expect(pauses.join('')).toBe('paused\npaused\n');
    const { code, stdout } = await finished;
    expect([code, JSON.parse(stdout).summary.passed]).toEqual([0, 1]);
  } finally {
    child.kill();
  }
});

test('--timeout replaces that of tests, steps and start-up', async () => {
  const slow = { tool: 'answer', arguments: { delay: 100 }, timeout: 1 };
  const files = project({
    'suite.json': suite([slow], { server: { ...scripted, startupTimeout: 1 }, beforeAll: [slow] }),
    'patient.json': suite([answering(text('a'), { timeout: '1h' })], { server: { ...scripted, startupTimeout: '1h' } }),
  });
  await files.run(1);
  await files.run(0, ['suite.json', '--timeout', '1m']);
  expect((await files.run(1, ['patient.json', '--timeout', '1ms'])).stdout).toContain('within 1 ms');
  expect((await files.run(2, ['suite.json', '--timeout', 'soon'])).stderr).toContain('must be a duration');
});
