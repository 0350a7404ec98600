// A server whose tool does a fixed amount of work, which a busy machine stretches. The file `steps` in its folder says
// how much. With PORT it speaks HTTP, and else stdio.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';

const STEPS = Number(readFileSync('steps', 'utf8'));

function work() {
  let hash = 1;
  for (let step = 0; step < STEPS; step++) hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + step;
  return hash;
}

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'bench', version: '1' },
  }),
  'tools/list': () => ({ tools: [{ name: 'work', inputSchema: { type: 'object' } }] }),
  'tools/call': () => ({ content: [{ type: 'text', text: String(work()) }] }),
};

function answer(text) {
  const { id, method, params } = JSON.parse(text);
  return id === undefined ? undefined : JSON.stringify({ jsonrpc: '2.0', id, result: methods[method](params) });
}

if (process.env.PORT)
  createServer(async (request, response) => {
    if (request.method !== 'POST') return response.writeHead(405).end();
    const reply = answer(Buffer.concat(await request.toArray()).toString());
    response.writeHead(reply ? 200 : 202, { 'content-type': 'application/json' }).end(reply);
  }).listen(process.env.PORT, '127.0.0.1');
else
  createInterface({ input: process.stdin }).on('line', (line) => {
    const reply = answer(line);
    if (reply) process.stdout.write(`${reply}\n`);
  });
