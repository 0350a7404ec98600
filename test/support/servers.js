import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { onTestFinished, vi } from 'vitest';
import { processTable } from '../../src/connection/process-tree.ts';
import { inRepo } from './project.js';

/** A `server` for one of the scripts in test/servers. */
export const stdio = (name, ...args) => ({
  command: process.execPath,
  args: [inRepo(`test/servers/${name}.js`), ...args],
});

export const official = (name, ...args) => ({
  command: process.execPath,
  args: [inRepo(`node_modules/@modelcontextprotocol/server-${name}/dist/index.js`), ...args],
});

/** The end of a command line that names the server. */
export const named = ({ command, args }) => ['--', command, ...args];

/** Starts a script that prints its URL, and ends it with the test. `log` gathers its later lines. */
export async function startHttp(name, ...args) {
  const { command, args: all } = stdio(name, ...args);
  const child = spawn(command, all, { stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => child.kill());
  const lines = createInterface({ input: child.stdout });
  const [url] = await once(lines, 'line');
  const log = [];
  lines.on('line', (line) => log.push(line));
  return { url, log };
}

/** An HTTP server on loopback for this test. The handler is also given the request's body. */
export async function listen(handler) {
  const server = createServer(async (request, response) =>
    handler(request, response, Buffer.concat(await request.toArray()).toString()),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export const isRunning = (pid) => processTable().some((row) => row.pid === Number(pid));

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 25 });
