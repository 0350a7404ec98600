import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fetchAlone } from '../../src/connection/http/fetch.ts';
import { Sockets } from '../../src/connection/http/sockets.ts';
import { against, mcp, said } from '../support/http.js';
import { listen } from '../support/servers.js';

// It has a process of its own, so that it closes sockets while the test is blocked. It answers with its count of arrivals.
const IMPATIENT = `
  let arrivals = 0;
  require('node:http').createServer(({ socket }, response) => {
    clearTimeout(socket.idle);
    response.end(String(++arrivals), () => { socket.idle = setTimeout(() => socket.destroy(), 100); });
  }).listen(0, '127.0.0.1', function () { console.log(this.address().port); });`;

const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

function poster(address) {
  const sockets = new Sockets();
  onTestFinished(() => sockets.close());
  return async (more) =>
    text(await sockets.send(new URL(address), { method: 'POST', headers: {}, body: 'a', ...more }));
}

/** Makes a socket's age what the test says, however busy the machine is. */
function stopClock() {
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => now.mockRestore());
  return now;
}

test('each request arrives once, though the server closes its socket while we are busy', async () => {
  const child = spawn(process.execPath, ['-e', IMPATIENT]);
  onTestFinished(() => child.kill());
  const post = poster(`http://127.0.0.1:${Number((await once(child.stdout, 'data'))[0])}`);
  for (const [index, busyMs] of [200, 98, 99, 100, 101, 0].entries()) {
    expect(await post()).toBe(String(index + 1));
    block(busyMs);
  }
});

test('a socket is reused at once, but not when it has been idle', async () => {
  const now = stopClock();
  const post = poster(await listen(({ socket }, response) => response.end(String(socket.remotePort))));
  const first = await post();
  expect(await post()).toBe(first);
  now.mockReturnValue(60);
  expect(await post()).not.toBe(first);
});

test('a socket that was closed a moment ago is not written to', async () => {
  stopClock();
  const sockets = [];
  const post = poster(await listen(({ socket }, response) => response.end(String(sockets.push(socket)))));
  await post();
  await pause(5);
  sockets[0].destroy();
  expect(await post()).toBe('2');
});

test('a call that arrived is not sent again when the server hangs up', async () => {
  const arrived = [];
  const serve = mcp((_, response, { name }) => {
    arrived.push(name);
    response.writeHead(200).destroy();
  });
  const report = await against({ url: await listen(serve) }, [{ tool: 'pay' }]).report();
  expect(said(report)).toEqual([expect.stringContaining('socket hang up')]);
  expect(arrived).toEqual(['pay']);
});

test('the clock of a request starts once, after its socket is set up', async () => {
  const connects = vi.spyOn((await import('node:net')).Socket.prototype, 'connect');
  onTestFinished(() => connects.mockRestore());
  const connecting = [];
  const post = poster(await listen((_, response) => response.end()));
  await post({ onWrite: () => connecting.push(connects.mock.contexts.map((socket) => socket.connecting)) });
  expect(connecting).toEqual([[false]]);
});

test('fetchAlone follows a redirect without the credentials, unless told not to, and decompresses', async () => {
  const other = await listen(({ method, headers }, response, body) =>
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(`${method} ${headers.authorization} ${body}`)),
  );
  const url = await listen((request, response) => response.writeHead(+request.url.slice(1), { location: other }).end());
  const init = { method: 'POST', headers: { authorization: 'Basic eDp5' }, body: new URLSearchParams({ a: '1' }) };
  expect(await (await fetchAlone(`${url}/307`, init)).text()).toBe('POST undefined a=1');
  expect(await (await fetchAlone(`${url}/303`, init)).text()).toBe('GET undefined ');
  expect((await fetchAlone(`${url}/307`, { ...init, redirect: 'manual' })).status).toBe(307);
});

test('fetchAlone gives up with its signal, and on a loop of redirects', async () => {
  const silent = await listen(() => {});
  await expect(fetchAlone(silent, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
  const loop = await listen((_, response) => response.writeHead(302, { location: '/' }).end());
  await expect(fetchAlone(loop)).rejects.toMatchObject({ cause: { message: 'too many redirects' } });
});
