// A stdio server that writes whatever bytes a call asks for, and has bad habits by flag.
import { spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const has = (flag) => process.argv.includes(flag);
const note = (line) => process.env.LOG && appendFileSync(process.env.LOG, `${line}\n`);
const reply = (id, result) => process.stdout.write(`${JSON.stringify({ jsonrpc: '2.0', id, result })}\n`);
const text = (value) => ({ content: [{ type: 'text', text: value }] });
const held = [];
const withheldIds = [];
let isReady = !has('slow-start');

note(process.pid);
if (has('stubborn')) {
  process.on('SIGTERM', () => {});
  setInterval(() => {}, 1000);
}
if (has('escapee'))
  note(spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { detached: true, stdio: 'ignore' }).pid);
if (has('slow-start')) {
  setTimeout(() => {
    isReady = true;
    console.error('now listening');
  }, 200);
}

const tools = {
  /** Writes each piece by itself, with the request's id in place of ID. */
  async write({ pieces, encoding }, id) {
    for (const piece of pieces) {
      process.stdout.write(piece.replaceAll('ID', id), encoding);
      await sleep(5);
    }
  },
  big: ({ megabytes }, id) => reply(id, text('x'.repeat(megabytes * 2 ** 20))),
  flood: ({ megabytes }, id) => process.stderr.write('e'.repeat(megabytes * 2 ** 20), () => reply(id, text('ok'))),
  hold({ megabytes }, id) {
    held.push(Buffer.alloc(megabytes * 2 ** 20, 1));
    reply(id, text('ok'));
  },
  spike({ megabytes }, id) {
    Buffer.alloc(megabytes * 2 ** 20, 1);
    globalThis.gc();
    reply(id, text('ok'));
  },
  holdInChild({ megabytes }, id) {
    const child = spawn(process.execPath, [
      '-e',
      `globalThis.kept = Buffer.alloc(${megabytes} * 2 ** 20, 1); console.log(); process.stdin.resume()`,
    ]);
    child.stdout.once('data', () => reply(id, text('ok')));
  },
  async mark({ label, wait = 0 }, id) {
    note(`${label} starts`);
    await sleep(wait);
    note(`${label} ends`);
    reply(id, text('ok'));
  },
  kill: () => process.kill(process.pid, 'SIGKILL'),
  spin() {
    for (;;);
  },
  leave: (_args, id) =>
    process.stdout.write(`${JSON.stringify({ jsonrpc: '2.0', id, result: text('bye') })}\n`, () => process.exit(5)),
  stall: () => note('stalling'),
  /** Does not reply until `release` is called. */
  withhold: (_args, id) => withheldIds.push(id),
  release(_args, id) {
    const late = withheldIds.splice(0);
    for (const each of late) reply(each, text('late'));
    reply(id, text(`released ${late.length}`));
  },
};

createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined || has('mute') || !isReady) return;
  if (method === 'initialize')
    reply(id, {
      protocolVersion: '2025-03-26',
      capabilities: { tools: {} },
      serverInfo: { name: 'unruly', version: '1' },
    });
  else if (method === 'tools/list') reply(id, { tools: [], nextCursor: has('endless') ? 'again' : undefined });
  else tools[params.name](params.arguments, id);
});
