// The least that any runner must do: start the server, send the requests one by one, and check nothing.
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const count = Number(process.argv[2]);
const server = spawn(process.execPath, [fileURLToPath(new URL('server.js', import.meta.url))]);
const durations = [];
let id = 0;
let sentAt = 0;

function send(method, params) {
  const line = `${JSON.stringify({ jsonrpc: '2.0', id: id++, method, params })}\n`;
  sentAt = performance.now();
  server.stdin.write(line);
}

server.stdout.on('data', () => {
  durations.push(performance.now() - sentAt);
  if (id <= count) return send('tools/call', { name: 'add', arguments: { a: id, b: 1 } });
  server.stdin.end();
  console.log(durations.sort((a, b) => a - b)[count >> 1]);
});
send('initialize', { protocolVersion: '2025-11-25' });
