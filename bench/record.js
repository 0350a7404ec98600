// What `record` adds to a call, and whether that grows over 1,000 calls.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { median, OURS, save, server } from './harness.js';

const CALLS = 1000;
const output = join(dirname(save('record/empty', '')), 'session.mcp.json');

/** The time of each call, made one after the other. */
async function session(args) {
  const child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'ignore'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function ask(id, method, params) {
    const started = performance.now();
    child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id, method, params })}\n`);
    if (JSON.parse((await lines.next()).value).id !== id) throw new Error(`No reply to request ${id}`);
    return performance.now() - started;
  }
  await ask(0, 'initialize', { protocolVersion: '2025-11-25' });
  const times = [];
  for (let a = 1; a <= CALLS; a++) times.push(await ask(a, 'tools/call', { name: 'add', arguments: { a, b: 1 } }));
  child.stdin.end();
  await once(child, 'close');
  return times;
}

function report(label, times) {
  const [first, last] = [times.slice(0, 100), times.slice(-100)].map((part) => median(part).toFixed(2));
  const total = Math.round(times.reduce((sum, each) => sum + each));
  console.log(`${label}: ${total} ms; the median call of the first 100 took ${first} ms, of the last 100 ${last} ms`);
}

report(`${CALLS} calls, direct`, await session(server.args));
report(
  `${CALLS} calls, recorded`,
  await session([OURS, 'record', '--output', output, '--', server.command, ...server.args]),
);
if (JSON.parse(readFileSync(output, 'utf8')).tests.length !== CALLS) throw new Error('Not every call was recorded');
