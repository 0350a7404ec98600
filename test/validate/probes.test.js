import { expect, test } from 'vitest';
import { Secrets } from '../../src/secrets/secrets.ts';
import { headerMismatches } from '../../src/validate/header-annotations.ts';
import { originRuleFor } from '../../src/validate/probes/http.ts';
import { PROTOCOL_RULES } from '../../src/validate/rules.ts';
import { validateServer } from '../../src/validate/validate.ts';
import { STREAM_TYPE, sendJson } from '../support/http.js';
import { listen, startHttp, stdio } from '../support/servers.js';

const REVISION = '2025-11-25';
const RESERVED = 'io.modelcontextprotocol/';
const CACHING = { resultType: 'complete', ttlMs: 0, cacheScope: 'public' };
const serverInfo = { name: 'test', version: '1' };
const tool = { name: 'real', inputSchema: { type: 'object' }, _meta: { ui: { resourceUri: 'ui://view' } } };

async function findingsOf(server) {
  const spec = { startupTimeout: 60_000, maxReplySize: 2 ** 20, ...server };
  const { findings } = await validateServer(spec, { secrets: new Secrets() }, { timeout: 60_000, maxTokens: 10_000 });
  return findings.filter(({ id }) => id in PROTOCOL_RULES);
}
const idsOf = async (server) => [...new Set((await findingsOf(server)).map(({ id }) => id))].sort();
const at = (url, more) => ({ http: { url, headers: {}, ...more } });
const started = (command) => ({ process: { cwd: process.cwd(), env: {}, ...command } });

const METHODS = {
  initialize: () => ({ result: { protocolVersion: REVISION, capabilities: { tools: {}, resources: {} }, serverInfo } }),
  ping: () => ({ result: {} }),
  'tools/list': () => ({ result: { tools: [tool] } }),
  'resources/list': () => ({ result: { resources: [] } }),
  'resources/read': ({ uri }) =>
    uri === 'ui://view' ? { result: { contents: [{ uri, text: '' }] } } : { error: { code: -32002, message: 'No' } },
};
const replyTo = ({ id, method, params }, methods) => ({
  jsonrpc: '2.0',
  id,
  ...(methods[method]?.(params) ?? { error: { code: -32601, message: 'No' } }),
});
const STATUSES = { origin: 403, version: 400, noSession: 400, ended: 404, notification: 202, DELETE: 200 };

/** A correct Streamable HTTP server with sessions, whose streams stay open. Each setting bends one habit. */
function sessionServer({ statuses, methods, prefix = 's', send = sendJson, before } = {}) {
  const live = new Set();
  let count = 0;
  function habitFor({ method, headers }, message) {
    if (headers.origin) return 'origin';
    if ((headers['mcp-protocol-version'] ?? REVISION) !== REVISION) return 'version';
    return message.method === 'initialize' ? undefined : habitInSession(headers['mcp-session-id'], method, message);
  }
  function habitInSession(session, method, message) {
    if (!live.has(session)) return session ? 'ended' : 'noSession';
    if (method === 'DELETE') live.delete(session);
    if (method !== 'POST') return method;
    return message.id === undefined ? 'notification' : undefined;
  }
  return listen((request, response, body) => {
    if (before?.(request, response, body)) return;
    const message = JSON.parse(body || '{}');
    const status = { ...STATUSES, ...statuses }[habitFor(request, message)];
    if (status) return response.writeHead(status).end();
    if (request.method === 'GET') return response.writeHead(200, STREAM_TYPE).flushHeaders();
    if (message.method === 'initialize') {
      live.add(prefix + ++count);
      response.setHeader('mcp-session-id', prefix + count);
    }
    send(response, replyTo(message, { ...METHODS, ...methods }));
  });
}

test('a correct server is clean though its streams never end, and no real tool is called', async () => {
  const bodies = [];
  const url = await sessionServer({
    before: (_request, _response, body) => void bodies.push(body),
    send: (response, reply) => response.writeHead(200, STREAM_TYPE).write(`data: ${JSON.stringify(reply)}\n\n`),
  });
  expect(await findingsOf(at(url))).toEqual([]);
  expect(bodies.join()).not.toContain('"real"');
});

test.each([
  [
    'ended-session-status get-status missing-session-status notification-status origin-accepted session-id-invalid version-header',
    { prefix: 'a b', statuses: { origin: 200, version: 200, noSession: 404, ended: 400, notification: 200, GET: 404 } },
  ],
  ['message-refused origin-status', { statuses: { origin: 400, notification: 500 } }],
  ['', { statuses: { GET: 405, DELETE: 405, version: 429 } }],
  [
    'array-envelope content-type not-utf8 null-member',
    {
      send: (response, reply) =>
        response.end(Buffer.from(JSON.stringify([{ error: null, ...reply }]).replace('test', '\xff'), 'latin1')),
    },
  ],
  ['id-changed', { send: (response, reply) => sendJson(response, { ...reply, id: Number(reply.id) }) }],
  [
    'capability-undeclared ping-unanswered revision-echoed unknown-resource-accepted ui-resource-unreadable',
    {
      methods: {
        initialize: ({ protocolVersion }) => ({ result: { ...METHODS.initialize().result, protocolVersion } }),
        ping: () => ({ result: { pong: true } }),
        'prompts/list': () => ({ result: { prompts: [{ name: 'hidden' }] } }),
        'resources/read': () => ({ result: { contents: [] } }),
      },
    },
  ],
  [
    'revision-refused',
    {
      methods: {
        initialize: ({ protocolVersion }) => (protocolVersion === REVISION ? METHODS.initialize() : undefined),
      },
    },
  ],
])('over HTTP, the findings are "%s"', async (ids, habits) => {
  expect(await idsOf(at(await sessionServer(habits)))).toEqual(ids.split(' ').filter(Boolean).sort());
});

test('a server that takes only one connection is not said to refuse a revision', async () => {
  let count = 0;
  const initialize = () => (count++ === 0 ? METHODS.initialize() : undefined);
  expect(await idsOf(at(await sessionServer({ methods: { initialize } })))).toEqual(['second-client-refused']);
});

test('an open SSE server is sent no request without credentials, whose reply would look like a stray', async () => {
  const { url } = await startHttp('first-sdk', 'sse');
  const lines = [];
  const spec = { startupTimeout: 60_000, maxReplySize: 2 ** 20, ...at(url, { headers: { 'x-tenant': 'a' } }) };
  const options = { secrets: new Secrets(), debug: (line) => lines.push(line) };
  await validateServer(spec, options, { timeout: 60_000, maxTokens: 10_000 });
  const probes = lines.filter((line) => line.startsWith('· probe POST'));
  expect(probes.length).toBeGreaterThan(0);
  expect(probes.filter((line) => line.includes('"id"'))).toEqual([]);
});

test('a foreign Origin is an error only on loopback', () => {
  for (const host of ['localhost', '127.0.0.2', '[::1]']) expect(originRuleFor(host)).toBe('origin-accepted');
  expect(originRuleFor('localhost.example')).toBe('origin-accepted-remote');
});

/** A server that wants the token "sesame", and is its own authorization server. */
const guarded = ({ named, metadataAt }) =>
  sessionServer({
    statuses: { version: 200 },
    before({ url, headers }, response) {
      const base = `http://${headers.host}`;
      const open = {
        [metadataAt]: { resource: base, authorization_servers: [base] },
        '/.well-known/oauth-authorization-server': { issuer: base, token_endpoint: `${base}/token` },
        '/token': { access_token: 'sesame', token_type: 'Bearer' },
      };
      if (open[url]) return sendJson(response, open[url]);
      if (url !== '/') return response.writeHead(404).end();
      const challenge = named ? `Bearer resource_metadata="${base}${named}"` : 'Bearer';
      return (
        headers.authorization !== 'Bearer sesame' && response.writeHead(401, { 'www-authenticate': challenge }).end()
      );
    },
  });
const headers = { Authorization: 'Bearer sesame' };
const auth = { clientId: 'me', clientSecret: 'a-client-secret' };

// Each has the wrong status for a bad version header, which only a probe with the credentials can see.
test.each([
  [['version-header'], { named: '/meta', metadataAt: '/meta' }, { auth }],
  [['version-header'], { metadataAt: '/.well-known/oauth-protected-resource' }, { headers }],
  [['auth-metadata', 'version-header'], { named: '/absent' }, { headers }],
  [['auth-metadata', 'version-header'], {}, { auth }],
  [['auth-not-oauth', 'version-header'], {}, { headers }],
  [['auth-metadata', 'opening-failed'], { named: '/absent' }, {}],
])('behind a 401, the findings are %j for %j', async (ids, habits, credentials) => {
  expect(await idsOf(at(await guarded(habits), credentials))).toEqual(ids);
});

test('a stateless server that checks nothing breaks each rule of its revision', async () => {
  const capabilities = { tools: { listChanged: true }, resources: {} };
  const marked = { name: 'real', inputSchema: { type: 'object', 'x-mcp-header': 'Root' } };
  const methods = {
    'server/discover': () => ({ result: { ...CACHING, supportedVersions: ['2026-07-28'], capabilities } }),
    'tools/list': ({ cursor }) => ({
      result: cursor
        ? { ...CACHING, cacheScope: 'private', tools: [] }
        : { ...CACHING, tools: [marked], nextCursor: 'b' },
    }),
    'resources/list': () => ({ result: { ...CACHING, resources: [{ uri: 'a:b', name: 'b' }] } }),
    'resources/read': () => ({ result: { resultType: 'complete', contents: [] } }),
  };
  const url = await listen((request, response, body) =>
    request.headers.origin ? response.writeHead(403).end() : sendJson(response, replyTo(JSON.parse(body), methods)),
  );
  const counts = {};
  for (const { id } of await findingsOf(at(url))) counts[id] = (counts[id] ?? 0) + 1;
  expect(counts).toEqual({
    'cache-fields': 3,
    'header-mismatch': 5,
    'meta-validation': 3,
    'server-info-missing': 1,
    'subscription-unacknowledged': 1,
    'unknown-method-status': 1,
    'unknown-resource': 1,
    'unsupported-version': 1,
    'x-mcp-header-invalid': 1,
  });
});

test('servers on the official SDKs have only the findings that come from their defaults', async () => {
  const [stateless, older] = await Promise.all([
    startHttp('second-sdk', 'http', 'modern'),
    startHttp('first-sdk', 'sse'),
  ]);
  expect(await idsOf(at(stateless.url))).toEqual(['origin-accepted']);
  expect(await idsOf(at(older.url))).toEqual(['origin-accepted']);
  expect(await findingsOf(started(stdio('second-sdk', 'stdio', 'modern')))).toMatchObject([
    { id: 'unsupported-version', message: expect.stringContaining('TypeScript SDK 2.x') },
  ]);
});

/** A stateless stdio server that answers every request alike, and runs `atEnd` when its stdin closes. */
function ending(atEnd) {
  const result = {
    ...CACHING,
    supportedVersions: ['2026-07-28'],
    capabilities: {},
    _meta: { [`${RESERVED}serverInfo`]: serverInfo },
  };
  const script = `const send = (message) => JSON.stringify({ jsonrpc: '2.0', ...message }) + '\\n';
    readline.createInterface({ input: process.stdin })
      .on('line', (line) => process.stdout.write(send({ id: JSON.parse(line).id, result: ${JSON.stringify(result)} })))
      .on('close', () => { ${atEnd} });`;
  return { ...started({ command: process.execPath, args: ['-e', script] }), protocolVersion: '2026-07-28' };
}

test('what a server does when its stdin closes is noted', async () => {
  const [lingering, failing] = await Promise.all([
    idsOf(ending("process.stdout.write(send({ id: 'mine', method: 'ping' })); setInterval(() => {}, 1000)")),
    idsOf(ending('process.exit(3)')),
  ]);
  expect(lingering).toEqual(expect.arrayContaining(['outlives-stdin', 'request-forbidden']));
  expect(failing).toContain('unclean-exit');
  expect(failing).not.toContain('outlives-stdin');
});

test('the answer of the Python SDK 1.x to an unknown method is named as such', async () => {
  const methods = { 'mcp-jest/no-such-method': () => ({ error: { code: -32602, message: 'Invalid' } }) };
  expect(await findingsOf(at(await sessionServer({ methods })))).toMatchObject([
    { id: 'unknown-method', message: expect.stringContaining('Python SDK 1.x') },
  ]);
});

const header = (name, type = 'string') => ({ type, 'x-mcp-header': name });

test.each([
  [{ a: header('A'), b: { properties: { c: header('C', ['integer', 'null']) } } }, undefined],
  [{ 'x-mcp-header': { type: 'object', default: header('') } }, undefined],
  [{ a: header('') }, "header's name"],
  [{ default: header('A b') }, "header's name"],
  [{ a: header('A'), b: header('a') }, 'repeats'],
  [{ a: header('A', 'number') }, 'not "number"'],
  [{ a: { 'x-variants': [header('A')] } }, '"properties" alone'],
  [{ a: { contentSchema: { properties: { b: header('B') } } } }, '"properties" alone'],
  [{ a: { items: header('A') } }, '"properties" alone'],
  [{ a: { anyOf: [{ properties: { b: header('B') } }] } }, '"properties" alone'],
])('x-mcp-header in %j', (properties, reason) => {
  expect(headerMismatches({ properties })).toEqual(reason ? [expect.stringContaining(reason)] : []);
});
