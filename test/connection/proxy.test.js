import { once } from 'node:events';
import { createServer, request as sendRequest } from 'node:http';
import { connect } from 'node:net';
import { TLSSocket } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { proxyFor } from '../../src/connection/http/proxy.ts';
import { sharedAuthority } from '../../src/world/intercept/authority.ts';
import { against, mcp, sendJson } from '../support/http.js';
import { signInServer, userOf } from '../support/login.js';
import { project } from '../support/project.js';
import { eventually, freePort, listen } from '../support/servers.js';
import { suite, text } from '../support/suites.js';
import { callsApi, requesting } from '../support/upstreams.js';

const ok = mcp(() => text('ok'));
const UNSET = { http_proxy: '', https_proxy: '', no_proxy: '', NO_PROXY: '' };
const using = (proxy) => ({ ...UNSET, NODE_USE_ENV_PROXY: '1', HTTP_PROXY: proxy, HTTPS_PROXY: proxy });

/** A proxy that connects only to loopback. Every name that ends in .invalid leads to the origin `behind`. */
async function startProxy({ behind, credentials } = {}) {
  const authority = await sharedAuthority();
  const seen = [];
  const portFor = ({ hostname, port }) => (hostname.endsWith('.invalid') ? new URL(behind).port : port);
  const isRefused = ({ headers }) => credentials && headers['proxy-authorization'] !== `Basic ${btoa(credentials)}`;
  const server = createServer((request, response) => {
    seen.push(`${request.method} ${request.url}`);
    if (isRefused(request)) return response.writeHead(407).end();
    const url = new URL(request.url);
    const { method, headers } = request;
    const options = { host: '127.0.0.1', port: portFor(url), path: url.pathname + url.search, method, headers };
    const onward = sendRequest(options, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
    request.pipe(onward).on('error', () => response.writeHead(502).end());
  });
  server.on('connect', async (request, socket) => {
    seen.push(`CONNECT ${request.url}`);
    socket.on('error', () => {});
    if (isRefused(request)) return socket.end('HTTP/1.1 407 Who\r\n\r\n');
    const secureContext = await authority.contextFor('mcp.invalid');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const secure = new TLSSocket(socket, { isServer: true, secureContext });
    const onward = connect(new URL(behind).port, '127.0.0.1');
    for (const each of [secure, onward]) each.on('error', () => socket.destroy());
    secure.pipe(onward).pipe(secure);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  const NODE_EXTRA_CA_CERTS = project({ 'ca.pem': authority.certificate }).path('ca.pem');
  return { seen, host, env: (user = '') => ({ ...using(`http://${user}${host}`), NODE_EXTRA_CA_CERTS }) };
}

test.each([
  ['http://a.invalid', '', true],
  ['http://a.invalid', '*', false],
  ['http://a.invalid', 'b.invalid, A.invalid', false],
  ['http://www.a.invalid', 'a.invalid', false],
  ['http://www.a.invalid', '.a.invalid', false],
  ['http://www.a.invalid', '*.a.invalid', false],
  ['http://data.invalid', 'a.invalid', true],
  ['https://a.invalid', 'a.invalid:443', false],
  ['https://a.invalid', 'a.invalid:80', true],
  ['http://192.0.2.7', '192.0.2.7', false],
  ['http://192.0.2.7', '192.0.2.0/24', false],
  ['http://192.0.2.7', '192.0.2.1-192.0.2.9', false],
  ['http://192.0.2.7', '2.7,192.0.3.0/24,192.0.2.0/,a-b', true],
  ['http://[::1]:81', '::1', false],
  ['http://[::1]:81', '[::1]:81', false],
  ['http://[::1]:81', '[::1]:82', true],
])('%s with NO_PROXY=%s has a proxy: %s', (url, NO_PROXY, expected) => {
  expect(proxyFor(new URL(url), { ...using('proxy.invalid:3128'), NO_PROXY }) !== undefined).toBe(expected);
});

test('the variables count only with NODE_USE_ENV_PROXY=1, and lower case wins', () => {
  const url = new URL('https://a.invalid');
  const env = { ...using('http://upper.invalid'), https_proxy: 'lower.invalid:3128' };
  expect(proxyFor(url, env).url.origin).toBe('http://lower.invalid:3128');
  expect(proxyFor(url, { ...env, no_proxy: 'a.invalid' })).toBeUndefined();
  expect(proxyFor(url, { ...env, NODE_USE_ENV_PROXY: '0' })).toBeUndefined();
  expect(() => proxyFor(url, using('socks5://me:pw@proxy.invalid'))).toThrow(
    /^HTTPS_PROXY is not the address of an HTTP proxy$/,
  );
});

test.each([
  ['http://mcp.invalid/mcp', 'POST http://mcp.invalid/mcp'],
  ['https://mcp.invalid/mcp', 'CONNECT mcp.invalid:443'],
])('%s is reached through the proxy, and a proxy that fails is named', async (url, line) => {
  const proxy = await startProxy({ behind: await listen(ok), credentials: 'me:p@ss' });
  const files = against({ url });
  await files.run(0, undefined, proxy.env('me:p%40ss@'));
  expect(proxy.seen).toContain(line);

  const refused = await files.run(1, undefined, proxy.env('me:wr0ng@'));
  expect(refused.output).toMatch(new RegExp(`the proxy http://${proxy.host} \\(HTTPS?_PROXY\\) answered HTTP 407`));
  const gone = `127.0.0.1:${await freePort()}`;
  const failed = await files.run(1, undefined, using(`http://me:wr0ng@${gone}`));
  expect(failed.output).toContain(`the proxy http://${gone} (`);
  expect(failed.output).toContain('add mcp.invalid to NO_PROXY');
  expect(refused.output + failed.output).not.toContain('wr0ng');
});

test("a tunnel checks the server's certificate", async () => {
  const proxy = await startProxy({ behind: await listen(ok) });
  const { output } = await against({ url: 'https://other.invalid/mcp' }).run(1, undefined, proxy.env());
  expect(output).toContain("does not match certificate's altnames");
});

test('a proxy that stays silent, or gives an error page, is named', async () => {
  const silent = await listen(() => {});
  const files = against({ url: 'http://mcp.invalid/mcp', startupTimeout: 500 });
  expect((await files.run(1, undefined, using(silent))).output).toContain(`the proxy ${silent}`);
  const broken = await listen((_, response) => response.writeHead(502).end());
  const { output } = await against({ url: 'http://mcp.invalid/mcp' }).run(1, undefined, using(broken));
  expect(output).toContain(`through the proxy ${broken} (HTTP_PROXY), answered HTTP 502`);
});

test('NO_PROXY is followed, and a server that we start needs none', async () => {
  const proxy = await startProxy();
  await against({ url: await listen(ok) }).run(0, undefined, { ...proxy.env(), NO_PROXY: '127.0.0.1' });
  const port = await freePort();
  const script = `require('node:http').createServer(async (request, response) => {
    const { id, params } = JSON.parse(Buffer.concat(await request.toArray()).toString() || '{}');
    const result = { protocolVersion: params?.protocolVersion, capabilities: {}, content: [], tools: [] };
    if (id === undefined) return response.writeHead(request.method === 'POST' ? 202 : 405).end();
    response.setHeader('content-type', 'application/json').end(JSON.stringify({ jsonrpc: '2.0', id, result }));
  }).listen(${port}, '127.0.0.1')`;
  const files = against({ command: process.execPath, args: ['server.cjs'], url: `http://127.0.0.1:${port}/mcp` });
  await files.write({ 'server.cjs': script }).run(0, undefined, proxy.env());
  expect(proxy.seen).toEqual([]);
});

test('login, refresh and logout go through the proxy', async () => {
  const { url, seen } = await signInServer({ lifetime: 0.001 });
  const proxy = await startProxy();
  const user = userOf(url);

  const running = user.files.start(['login', '--no-browser'], { ...proxy.env(), XDG_STATE_HOME: user.state.dir });
  await fetch(await eventually(() => /^ {2}(http\S+)\n/m.exec(running.seen.stderr)[1]));
  expect((await running.finished).code).toBe(0);
  await user.run(0, undefined, proxy.env());
  await user.run(0, ['logout'], proxy.env());
  expect(seen.grants).toEqual(['authorization_code', 'refresh_token']);
  const posts = proxy.seen.filter((line) => /^POST .*\/(?!mcp)\w+$/.test(line)).map((line) => line.split('/').at(-1));
  expect([...new Set(posts)]).toEqual(['registration', 'token', 'revocation']);
  expect(posts.filter((name) => name === 'token')).toHaveLength(2);
});

test('client credentials go through the proxy', async () => {
  const origin = 'https://mcp.invalid';
  const behind = await listen((request, response, body) => {
    if (request.url.includes('protected-resource'))
      return sendJson(response, { resource: `${origin}/mcp`, authorization_servers: [origin] });
    if (request.url.includes('.well-known'))
      return sendJson(response, { issuer: origin, token_endpoint: `${origin}/token` });
    if (request.url === '/token') return sendJson(response, { access_token: 'acce55-t0ken', token_type: 'Bearer' });
    return request.headers.authorization ? ok(request, response, body) : response.writeHead(401).end();
  });
  const auth = { clientId: 'robot', clientSecret: 's3cret-of-robot' };
  await against({ url: `${origin}/mcp`, auth }).run(0, undefined, (await startProxy({ behind })).env());
});

test('a recorded API is reached through the proxy, and the upstream without it', async () => {
  const proxy = await startProxy({ behind: await listen((_, response) => sendJson(response, { from: 'service' })) });
  const upstreams = { api: { url: 'https://mcp.invalid/v1' } };
  const files = project({ 'suite.json': suite([requesting('/a')], { server: callsApi(), upstreams }) });
  await files.run(0, ['suite.json', '--record-upstreams'], proxy.env());
  expect(proxy.seen).toEqual(['CONNECT mcp.invalid:443']);
  expect(files.files().map(files.read).join()).toContain('"service"');
});

test('commands are told to reach upstreams without the proxy, and keep their own exceptions', async () => {
  const run = [process.execPath, '-p', 'process.env.NO_PROXY + " " + process.env.no_proxy'];
  const tests = [{ run, expect: { stdout: { contains: 'a.invalid,127.0.0.1 a.invalid,127.0.0.1' } } }];
  const files = project({ 'suite.json': suite(tests, { server: callsApi(), upstreams: { api: { routes: [] } } }) });
  await files.run(0, undefined, { ...(await startProxy()).env(), NO_PROXY: 'a.invalid' });
});
