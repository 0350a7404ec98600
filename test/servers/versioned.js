// One version of a server, to be copied into a checkout. `version.json` beside it says how this version behaves.
// Each process adds what it does to the file that LOG names. With PORT it speaks HTTP, and else stdio.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const beside = (name) => new URL(name, import.meta.url);
const version = JSON.parse(readFileSync(beside('version.json')));
const { name, ms = 0, firstProcessMs, everyOtherMs, lacks, failsAt, exitsAt, says = 'ok' } = version;
const log = (entry) => appendFileSync(process.env.LOG, `${JSON.stringify({ name, pid: process.pid, ...entry })}\n`);

const isFirstProcess = !existsSync(beside('started'));
writeFileSync(beside('started'), '');
log({ event: 'start', workspace: process.env.WORKSPACE });

const text = (value, isError) => ({ content: [{ type: 'text', text: String(value) }], isError });
let [made, calls] = [undefined, 0];

const tools = {
  make() {
    made = `id-${process.pid}`;
    return text(JSON.stringify({ id: made }));
  },
  async get({ id, fetches }) {
    if (calls + 1 === exitsAt) process.exit(1);
    await sleep((isFirstProcess && firstProcessMs) || (calls % 2 && everyOtherMs) || ms);
    if (fetches) await fetch(`${process.env.API}/books`);
    return id !== made || ++calls === failsAt ? text('no such thing', true) : text(says);
  },
  refuse: () => text('never', true),
};
delete tools[lacks];

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name, version: '1' },
  }),
  'tools/list': () => ({ tools: Object.keys(tools).map((tool) => ({ name: tool, inputSchema: { type: 'object' } })) }),
  'tools/call'({ name: tool, arguments: args }) {
    log({ event: tool, n: args.n });
    return tools[tool]?.(args) ?? text('unknown tool', true);
  },
};

async function answer(line) {
  const { id, method, params } = JSON.parse(line);
  return id === undefined ? '' : `${JSON.stringify({ jsonrpc: '2.0', id, result: await methods[method](params) })}\n`;
}

if (process.env.PORT)
  createServer(async (request, response) => {
    if (request.method !== 'POST') return response.writeHead(405).end();
    const reply = await answer(Buffer.concat(await request.toArray()).toString());
    response.writeHead(reply ? 200 : 202, { 'content-type': 'application/json' }).end(reply);
  }).listen(process.env.PORT, '127.0.0.1', () => console.log('listening'));
else createInterface({ input: process.stdin }).on('line', async (line) => process.stdout.write(await answer(line)));
