import { execFile, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import { connect as connectTls } from 'node:tls';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as libraries from '../../src/libraries.ts';
import { startProxy } from '../../src/world/intercept/proxy.ts';
import { inRepo, project } from '../support/project.js';

const CLIENT = inRepo('test/world/intercept-client.js');
const ORIGINS = ['https://api.invalid', 'http://api.invalid', 'https://api.invalid:8443'];
const OTHERS = ['https://other.invalid', 'http://other.invalid', 'https://api.invalid:444'];

const isMissing = (program) => spawnSync(program, ['--version']).status !== 0;

async function proxyFor(origins, handle) {
  const refused = [];
  const targets = origins.map((origin) => ({
    origin,
    handle: handle ?? ((incoming, response) => response.end(origin + incoming.url)),
  }));
  const proxy = await startProxy(targets, (target) => refused.push(target));
  onTestFinished(() => proxy.close());
  const run = async (command, ...args) => {
    const { stdout, stderr } = await promisify(execFile)(command, args, { env: { ...process.env, ...proxy.env } });
    expect(stderr).toBe('');
    return stdout.trim().split(/\r?\n/);
  };
  return { ...proxy, refused, run, port: Number(new URL(proxy.env.HTTPS_PROXY).port) };
}

async function loopbackServer() {
  const server = createServer((_, response) => response.end('direct')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

async function tlsTunnel({ port, env }) {
  const asking = request({ host: '127.0.0.1', port, method: 'CONNECT', path: 'api.invalid:443' }).end();
  const [, socket] = await once(asking, 'connect');
  return connectTls({ socket, servername: 'api.invalid', ca: readFileSync(env.SSL_CERT_FILE) });
}

const PYTHON = `
import ssl, sys, urllib.request
context = ssl.create_default_context()
context.verify_flags |= ssl.VERIFY_X509_STRICT
for url in sys.argv[1:]:
    try: print(urllib.request.urlopen(url, context=context).read().decode())
    except OSError: print('failed')
`;

const withNode = (client) => (proxy, urls) => proxy.run(process.execPath, CLIENT, client, ...urls);

async function withCurl(proxy, urls) {
  const bodies = [];
  for (const url of urls) bodies.push(...(await proxy.run('curl', '-sf', url).catch(() => ['failed'])));
  return bodies;
}

describe.for([
  ['fetch', withNode('fetch')],
  ['http and https', withNode('http and https')],
  ['an agent of its own', withNode('an agent of its own')],
  ['the undici package', withNode('the undici package')],
  ['a new global dispatcher', withNode('a new global dispatcher')],
  ['a composed dispatcher', withNode('a composed dispatcher')],
  ['a dispatcher for one request', withNode('a dispatcher for one request')],
  ['curl', withCurl, 'curl'],
  ['urllib with strict checking', (proxy, urls) => proxy.run('python3', '-c', PYTHON, ...urls), 'python3'],
])('%s', ([, get, program]) => {
  test.skipIf(program && isMissing(program))('reaches the targets and loopback, and nothing else', async () => {
    const proxy = await proxyFor(ORIGINS);
    const wanted = ORIGINS.map((origin) => `${origin}/a%20b?c=1`);
    const others = OTHERS.map((origin) => `${origin}/?key=secret`);
    const bodies = await get(proxy, [...wanted, await loopbackServer(), ...others]);
    expect(bodies).toEqual([...wanted, 'direct', 'failed', 'failed', 'failed']);
    expect(proxy.refused).toEqual(['https://other.invalid', 'http://other.invalid', 'api.invalid:444']);
  });

  test.skipIf(program && isMissing(program))('is intercepted on its way to a target on loopback', async () => {
    const standIn = await loopbackServer();
    const origins = [standIn, (await loopbackServer()).replace('http:', 'https:')];
    const urls = origins.map((origin) => `${origin}/a`);
    expect(await get(await proxyFor(origins), urls)).toEqual(urls);
  });
});

test('an https request without a tunnel arrives as it was sent, less the headers for the proxy', async () => {
  const { port } = await proxyFor(ORIGINS, async (incoming, response) =>
    response.end(JSON.stringify([incoming.url, Object.keys(incoming.headers).sort(), await text(incoming)])),
  );
  const headers = { 'proxy-connection': 'keep-alive', 'proxy-authorization': 'Basic eDp5' };
  const sent = request({ host: '127.0.0.1', port, method: 'POST', path: 'https://API.invalid:443/a/../b?', headers });
  const [response] = await once(sent.end('hello'), 'response');
  expect(JSON.parse(await text(response))).toEqual(['/a/../b?', ['connection', 'content-length', 'host'], 'hello']);
});

test.each(['GET / HTTP/1.1', 'GET http://a.invalid:99999/ HTTP/1.1', 'CONNECT api.invalid HTTP/1.1'])(
  '"%s" names no target, and is refused',
  async (line) => {
    const { port, refused } = await proxyFor(ORIGINS);
    const socket = connect(port, '127.0.0.1');
    socket.write(`${line}\r\nHost: a.invalid\r\n\r\n`);
    expect(await text(socket)).toMatch(/^HTTP\/1.1 403 /);
    expect(refused).toHaveLength(1);
  },
);

test('a target can reset a TLS connection', async () => {
  const socket = await tlsTunnel(await proxyFor(ORIGINS, (incoming) => incoming.socket.resetAndDestroy()));
  socket.write('GET / HTTP/1.1\r\nHost: api.invalid\r\n\r\n');
  await expect(text(socket)).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test('proxies share an authority, and its file holds no key', async () => {
  const files = [await proxyFor(ORIGINS), await proxyFor(ORIGINS)].map(({ env }) => env.SSL_CERT_FILE);
  const [first, second] = files.map((file) => readFileSync(file, 'utf8'));
  expect(first).toBe(second);
  expect(first.match(/BEGIN [A-Z ]+/g)).toEqual(['BEGIN CERTIFICATE']);
  expect(readdirSync(dirname(files[0]))).toEqual(['authority.pem']);
});

test('closing ends open tunnels, and leaves no file, port or listener', async () => {
  const listeners = process.listenerCount('exit');
  const proxy = await proxyFor(ORIGINS);
  const socket = await tlsTunnel(proxy);
  await once(socket, 'secureConnect');
  const closed = new Promise((resolve) => socket.resume().on('error', resolve).on('close', resolve));
  await proxy.close();
  await closed;
  expect(existsSync(dirname(proxy.env.SSL_CERT_FILE))).toBe(false);
  await expect(once(connect(proxy.port, '127.0.0.1'), 'connect')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  expect(process.listenerCount('exit')).toBe(listeners);
});

const isUnbuilt = import.meta.env.MODE === 'fast';

test.skipIf(isUnbuilt)('the preload works from a path with spaces, and loads nothing else before a fetch', async () => {
  const copy = project();
  for (const path of ['package.json', 'dist/preload.cjs', 'dist/libraries/undici.cjs']) {
    cpSync(inRepo(path), copy.path(`it's my folder/${path}`));
  }
  const spy = vi.spyOn(libraries, 'preloadPath').mockReturnValue(copy.path("it's my folder/dist/preload.cjs"));
  onTestFinished(() => spy.mockRestore());
  const code = `
    console.log(Object.keys(require.cache).map((file) => file.split('my folder')[1]).join());
    fetch('https://api.invalid').then((response) => response.text()).then(console.log);`;
  const [loaded, body] = await (await proxyFor(ORIGINS)).run(process.execPath, '-e', code);
  expect(loaded).toMatch(/^.dist.preload\.cjs$/);
  expect(body).toBe('https://api.invalid/');
});
