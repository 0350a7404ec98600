import { expect, test } from 'vitest';
import { against, mcp, said, sendJson } from '../support/http.js';
import { project } from '../support/project.js';
import { freePort, listen, stdio } from '../support/servers.js';
import { suite, text, verdicts } from '../support/suites.js';

const open = {
  ...stdio('gate'),
  env: { PORT: '{{port}}' },
  url: 'http://127.0.0.1:{{port}}/mcp',
  maxReplySize: '100kB',
};
const asAda = { headers: { Authorization: 'Bearer t0ken-of-ada' } };
const gate = { ...open, ...asAda };
const refused = (status, call = { list: 'tools' }) => ({ ...call, expectError: 'http', expect: { error: { status } } });
const get = (path, more) => ({ http: { path }, ...more });
const echoes = (http, body) => ({ http: { path: '/echo', ...http }, expect: { body }, allowSecrets: true });
const absent = { present: false };
const call = { jsonrpc: '2.0', id: 7, method: 'tools/call', params: { name: 'ok' } };

verdicts(
  'a status that answers a call',
  [
    ['is expected', 'passed', { ...refused(403, { tool: 'admin' }), capture: { why: '$.error.body.error' } }],
    ['has a body', 'passed', { tool: 'admin', expectError: 'http', expect: { error: { body: { error: '{{why}}' } } } }],
    ['is another', /error\.status/, refused(401, { tool: 'admin' })],
    ['comes with a JSON-RPC error', 'passed', refused(400, { tool: 'bad' })],
    ['leaves that error to true', 'passed', { tool: 'bad', expectError: true }],
    ['is no JSON-RPC error', /expected an HTTP status .* got a JSON-RPC/, refused(400, { tool: 'unknown' })],
    ['is no result', /expected an HTTP status .* got a result/, { tool: 'ok', expectError: 'http' }],
    ['is no timeout', /Timed out/, { tool: 'hang', expectError: 'http', timeout: 100 }],
    ['is no broken socket', /connection to .* failed/, { tool: 'drop', expectError: 'http' }],
    ["may be a gateway's", /gateway whose server is down/, { tool: 'gateway', expectError: 'http' }],
    ['is then named', 'passed', refused(502, { tool: 'gateway' })],
    ['is not taken by true', /"expectError": "http"/, { tool: 'admin', expectError: true }],
    ['is not expected', /"expectError": "http" and .*"status": 403/, { tool: 'admin' }],
    ['has a size', /maxResponseSize|size/, { ...refused(403, { tool: 'admin' }), performance: { maxResponseSize: 5 } }],
  ],
  { server: gate },
);

verdicts(
  'a status that answers the opening',
  [
    ['is expected at the opening', 'passed', refused(401)],
    [
      'has headers',
      'passed',
      { tool: 'ok', expectError: 'http', expect: { error: { headers: { 'www-authenticate': { contains: 'shop' } } } } },
    ],
    ['is another at the opening', /error\.status/, refused(403)],
    ['is measured', 'passed', { ...refused(401), performance: { iterations: 3, maxDuration: '30s' } }],
    ['does not keep a plain request out', 'passed', get('/health', { expect: { body: { up: true } } })],
    ['is not expected at the opening', /refused the connection[\s\S]*"expectError": "http"/, { list: 'tools' }],
  ],
  { server: open },
);

verdicts(
  'an http test',
  [
    ['passes', 'passed', get('/health', { expect: { status: 200, body: { up: true }, $json: { status: 200 } } })],
    ['fails', /body\.up/, get('/health', { expect: { body: { up: false } } })],
    ['needs expectError for 404', /HTTP 404: "no such page".*"expectError": true/, get('/none')],
    ['takes true', 'passed', get('/none', { expectError: true, expect: { status: 404 } })],
    ['takes "http"', 'passed', refused(404, get('/none'))],
    ['wants the error', /expected an HTTP status of 400 or more, got HTTP 200/, get('/health', { expectError: true })],
    [
      'sends JSON',
      'passed',
      echoes({ body: { a: 1 } }, { method: 'POST', body: '{"a":1}', headers: { authorization: { contains: 'ada' } } }),
    ],
    ['sends a text', 'passed', echoes({ method: 'delete', body: 'é' }, { method: 'DELETE', body: 'é' })],
    ['sends a query', 'passed', echoes({ path: '/echo?q=a é@b' }, { url: '/echo?q=a%20%C3%A9@b' })],
    ['follows no redirect', 'passed', get('/moved', { expect: { status: 307, headers: { location: '/health' } } })],
    ['captures', 'passed', get('/away', { capture: { next: '$.body.next', near: '$.body.near' } })],
    ['uses a capture', 'passed', get('{{near}}', { expect: { body: { up: true } } })],
    ['is not led to another host by a capture', /is not a path on the server/, get('{{next}}')],
    ['logs in', 'passed', get('/login')],
    ['sends the cookie', 'passed', echoes({}, { headers: { cookie: { contains: 'session=' } } })],
    [
      'drops the cookies with the token',
      'passed',
      echoes({ headers: { AUTHORIZATION: null } }, { headers: { cookie: absent, authorization: absent } }),
    ],
    ['reads a reply from a stream', 'passed', { http: { body: call }, expect: { body: { id: 7, result: {} } } }],
    ['listens to an open stream', 'passed', get('/events', { expect: { body: [{ n: 1 }] } })],
    ['gives up on an endless body', /Timed out/, get('/endless', { timeout: 200 })],
    ['stops at the size limit', /larger than the limit/, get('/large')],
    [
      'has a server of its own',
      'passed',
      get('/mcp', { server: { headers: { Authorization: 'no' } }, ...refused(401, {}) }),
    ],
    ['tries again', 'passed', get('/third', { retry: { attempts: 3, delay: 1 } })],
    ['has a budget', /maxResponseSize|size/, get('/health', { performance: { iterations: 3, maxResponseSize: 5 } })],
  ],
  { server: gate },
);

verdicts(
  'callers',
  [
    ['one logs in', 'passed', get('/login', { as: 'ada' })],
    ['and keeps the cookie', 'passed', { as: 'ada', ...echoes({}, { headers: { cookie: { present: true } } }) }],
    [
      "another caller's request has neither its token nor its cookie",
      'passed',
      { as: 'stranger', ...echoes({}, { headers: { cookie: absent, authorization: absent } }) },
    ],
    ['a stranger is refused', 'passed', { as: 'stranger', ...refused(401) }],
    ['so is the plain connection', 'passed', refused(401)],
    ['a user is not', /got a result/, { as: 'ada', ...refused(401) }],
    ['and goes on', 'passed', { as: 'ada', tool: 'ok' }],
  ],
  { server: open, callers: { ada: asAda, stranger: {} } },
);

test('snapshots leave out the headers that change, and no output holds a cookie', async () => {
  const tests = [get('/login'), get('/echo'), { tool: 'admin', expectError: 'http' }];
  const files = project({ 'suite.json': suite(tests, { server: gate, defaults: { snapshot: true } }) });
  await files.run(0);
  await files.run(0, ['suite.json', '--ci', '--strength', '--coverage']);
  const stored = files.files().filter((name) => name !== 'suite.json');
  const all = stored.map(files.read).join();
  expect(all).toMatch(/admins only/);
  expect(all).not.toMatch(/c00kie|t0ken|"date"|x-request-id/);
  files.write({
    'suite.json': suite([get('/login', { expect: { headers: 1 } }), refused(1, tests[2])], { server: gate }),
  });
  expect(JSON.stringify(await files.report())).not.toMatch(/c00kie/);
});

test('a refusal keeps coverage from being measured only if nobody is let in', async () => {
  const stranger = { ...refused(401), server: { headers: { Authorization: 'no' } } };
  const files = project({
    'some.json': suite([stranger, { tool: 'ok' }], { server: gate }),
    'none.json': suite([refused(401)], { server: open }),
  });
  const { output } = await files.start(['none.json', '--coverage']).finished;
  expect(output).toMatch(/the server refused every connection/);
  expect((await files.run(0, ['some.json', '--coverage'])).output).not.toMatch(/cannot be measured/);
});

test('a path cannot name another host', async () => {
  const paths = [
    '//127.0.0.1:1/',
    'http://127.0.0.1:1/',
    '@127.0.0.1:1',
    '/\\127.0.0.1:1',
    '/\t/127.0.0.1:1',
    '{{to}}',
  ];
  const tests = paths.map((path) => get(path));
  const { output } = await project({
    'suite.json': suite(tests, { server: gate, variables: { to: '//127.0.0.1:1' } }),
  }).run(2);
  expect(output.match(/is not a path on the server/g)).toHaveLength(paths.length);
});

test('what could check nothing is a load error', async () => {
  const tests = [get('/health'), refused(401), { list: 'server', performance: { maxDuration: 5 } }];
  const { output } = await project({ 'suite.json': suite(tests) }).run(2);
  expect(output).toMatch(/needs a server that is reached over HTTP[\s\S]*gives no HTTP status/);
  expect(output).toMatch(/"maxDuration" would measure nothing/);
});

test("the status is that of the opening, and not of a fallback's", async () => {
  const origin = await listen((_, response, body) =>
    response.writeHead(body.includes('"initialize"') ? 400 : 401).end(),
  );
  const { statuses } = await against({ url: origin }, [refused(400), { name: 'other', ...refused(401) }]).report();
  expect(statuses).toEqual(['passed', 'failed']);
});

test('a dead server, a refusal by the identity provider and a proxy give no status', async () => {
  const tests = [{ list: 'tools', expectError: 'http' }, get('/mcp', { expectError: true })];
  const origin = await listen(({ url }, response) => response.writeHead(url.includes('well-known') ? 404 : 401).end());
  const proxied = { NODE_USE_ENV_PROXY: '1', http_proxy: origin, no_proxy: '', NO_PROXY: '' };
  const dead = `http://127.0.0.1:${await freePort()}/mcp`;
  const reports = [
    await against({ url: dead }, tests).report(),
    await against(
      { url: `${origin}/mcp`, auth: { clientId: 'robot', clientSecret: 's3cret-of-robot' } },
      tests,
    ).report(),
    await against({ url: dead }, tests).report(['suite.json'], proxied),
  ];
  for (const { statuses } of reports) expect(statuses).not.toContain('passed');
  expect(said(reports[1])[0]).toMatch(/OAuth failed/);
  expect(said(reports[2])[0]).toMatch(/through the proxy/);
});

test('an http test signs in as its caller', async () => {
  const origin = await listen((request, response, body) => {
    if (request.url === '/token') return sendJson(response, { access_token: 't0ken-number-1', token_type: 'Bearer' });
    if (request.url.includes('well-known')) return response.writeHead(404).end();
    if (request.url === '/mcp') return mcp(() => text('ok'))(request, response, body);
    return response.writeHead(request.headers.authorization ? 200 : 401).end();
  });
  const without = { name: 'without', http: { path: '/me', headers: { authorization: null } } };
  const server = { url: `${origin}/mcp`, auth: { clientId: 'robot', clientSecret: 's3cret-of-robot' } };
  await against(server, [get('/me'), refused(401, without)]).run(0);
});

test('list: server has the same fields on every revision, and only a size as its budget', async () => {
  const fields = { serverInfo: { name: { type: 'string' } }, capabilities: { tools: {} } };
  const tests = [
    { list: 'server', expect: { ...fields, protocolVersion: { type: 'string' }, supportedVersions: absent } },
    { name: 'large', list: 'server', performance: { maxTokens: 1 } },
  ];
  const server = {
    ...stdio('second-sdk', 'stdio'),
    startupTimeout: '10s',
    protocolVersion: ['2025-06-18', '2026-07-28'],
  };
  const report = await project({
    'suite.json': suite(tests, { server, defaults: { performance: { maxDuration: '1m' } } }),
  }).report();
  expect(report.statuses).toEqual(['passed', 'failed', 'passed', 'failed']);
  expect(report.tests[0].performance).toBeUndefined();
});
