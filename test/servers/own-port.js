// An HTTP server that tells its own address. With LOSE, its first start leaves the port to a process that it does not own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';

const { PORT, LOSE, NAME = 'own' } = process.env;
const address = `http://127.0.0.1:${PORT}`;
const results = {
  initialize: {
    protocolVersion: '2025-11-25',
    capabilities: { tools: {} },
    serverInfo: { name: NAME, version: '1' },
    instructions: existsSync('instructed') ? `See ${address}` : undefined,
  },
  'tools/list': { tools: [{ name: 'where', description: address, inputSchema: { type: 'object' } }] },
  'tools/call': { content: [{ type: 'text', text: `${NAME} at ${address}` }] },
};

if (LOSE && !existsSync('lost')) {
  writeFileSync('lost', PORT);
  if (LOSE === 'loudly') throw new Error('listen EADDRINUSE');
  // The shell exits at once, so the other process is no child of this one.
  const env = { PORT, NAME: 'other' };
  const line = ['-c', '"$0" "$1" & echo $! > other.pid', process.execPath, process.argv[1]];
  await once(spawn('/bin/sh', line, { env, detached: true, stdio: 'ignore' }), 'exit');
  await setTimeout(60_000);
}

createServer(async (request, response) => {
  if (request.method !== 'POST') return response.writeHead(405).end();
  const { id, method } = await json(request);
  if (id === undefined) return response.writeHead(202).end();
  response.writeHead(200, { 'content-type': 'application/json' });
  response.end(JSON.stringify({ jsonrpc: '2.0', id, result: results[method] ?? {} }));
}).listen(Number(PORT), '127.0.0.1');
