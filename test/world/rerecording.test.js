import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { writes } from '../../src/world/upstreams/writes.ts';
import { project } from '../support/project.js';
import { callsApi, requesting, saidBy } from '../support/upstreams.js';

const FILE = '__recordings__/suite.json.recording.json';
const RECORD = ['suite.json', '--record-upstreams'];

let url;
/** The status for a path. With none, the request is never answered. */
let statusOf;
let edition;
const service = createServer((request, response) => {
  const status = statusOf(request.url);
  const headers = { 'content-type': 'application/json', vary: 'Accept, Authorization, X-Shop-OTP, User-Agent' };
  if (status) response.writeHead(status, headers).end(JSON.stringify({ edition, accept: request.headers.accept }));
});
beforeAll(async () => {
  await once(service.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${service.address().port}`;
});
beforeEach(() => {
  [statusOf, edition] = [() => 200, 1];
});
afterAll(() => service.close().closeAllConnections());

const sends = (name, request, more) => requesting(request, { name, expect: { status: 200 }, ...more });
const suiteOf = (tests, { env, api, ...more } = {}) => ({
  'suite.json': { server: callsApi(env), upstreams: { api: { url, ...api } }, tests, ...more },
});
async function recorded(tests, more) {
  const folder = project(suiteOf(tests, more));
  await folder.run(0, RECORD);
  edition = 2;
  return folder;
}
function editionsIn(folder) {
  const { outsideTests = {}, tests } = JSON.parse(folder.read(FILE));
  const lists = Object.entries({ outside: outsideTests, ...tests }).filter(([, { api }]) => api);
  return Object.fromEntries(lists.map(([name, { api }]) => [name, api.map(({ response }) => response.json.edition)]));
}

describe('recording again', () => {
  const [a, b] = [sends('a', '/a'), sends('b', '/b')];

  test('with an expired key changes nothing, even for what checks too little to fail', async () => {
    const lenient = requesting('/c', { name: 'lenient' });
    const folder = await recorded([a, lenient], { env: { AT_START: '/start' }, beforeAll: [requesting('/step')] });
    const before = folder.read(FILE);
    statusOf = () => 401;
    const { output } = await folder.run(1, RECORD);
    expect(folder.read(FILE)).toBe(before);
    expect(output).toContain('kept the old exchanges of "a" (it failed, and the service answered 401)');
  });

  test('keeps a test that timed out, with its steps and the start, and records the others', async () => {
    const more = { env: { AT_START: '/start' }, beforeEach: [sends('s', '/s')] };
    const folder = await recorded([a, b], more);
    statusOf = (path) => (path === '/b' ? undefined : 200);
    const { suites } = await folder.write(suiteOf([a, { ...b, timeout: 200 }], more)).report(RECORD);
    expect(editionsIn(folder)).toEqual({
      outside: [1],
      'a › beforeEach: s': [2],
      a: [2],
      'b › beforeEach: s': [1],
      b: [1],
    });
    const unsaved = [{ name: 'b', reason: 'it failed', keptOld: true }];
    expect(suites[0].recording).toEqual({ file: FILE, recorded: ['a'], unsaved, dropped: [] });
  });

  test('keeps a test that --bail kept from its second revision', async () => {
    const server = { ...callsApi(), protocolVersion: ['2025-06-18', '2025-11-25'] };
    const folder = await recorded([a, b], { server });
    statusOf = (path) => (path === '/b' ? 500 : 200);
    expect((await folder.run(1, [...RECORD, '--bail'])).output).toContain('"a" (it did not run to its end)');
    expect(editionsIn(folder)).toEqual({ a: [1], b: [1] });
  });

  test.skipIf(process.platform === 'win32')('keeps the test that Ctrl-C cut short', async () => {
    const folder = await recorded([a, b]);
    const run = folder.start(RECORD);
    statusOf = (path) => (path === '/b' ? void run.child.kill('SIGINT') : 200);
    expect((await run.finished).output).toMatch(/recorded "a" in .*kept the old exchanges of "b"/s);
    expect(editionsIn(folder)).toEqual({ a: [2], b: [1] });
  });

  test('saves a new test that failed only when its answers were good, and drops nothing', async () => {
    const folder = await recorded([sends('old name', '/a')]);
    statusOf = (path) => (path === '/b' ? 401 : 200);
    const { output } = await folder.write(suiteOf([{ ...a, expect: { status: 201 } }, b])).run(1, RECORD);
    expect(editionsIn(folder)).toEqual({ a: [2], 'old name': [1] });
    expect(output).toContain('not recorded "b"');
  });
});

describe('a replayed write', () => {
  const deletes = (name, id, more) => sends(name, { method: 'DELETE', path: `/users/${id}` }, more);
  const warningsOf = async (folder, ...flags) => {
    const { suites, statuses } = await folder.report(['suite.json', ...flags]);
    expect(statuses).not.toContain('failed');
    return suites.flatMap(({ warnings }) => warnings);
  };

  test('warns when it is missing, until the test is recorded again', async () => {
    const folder = await recorded([deletes('a', 7)]);
    expect(await warningsOf(folder)).toEqual([]);
    folder.write(suiteOf([{ name: 'a', tool: 'nothing' }]));
    expect((await warningsOf(folder)).join()).toMatch(/"a": the server did not send the recorded DELETE \/users\/7/);
    await folder.run(0, RECORD);
    expect(await warningsOf(folder)).toEqual([]);
  });

  test("warns when it is another test's", async () => {
    const folder = await recorded([sends('a', '/a'), deletes('b', 8)]);
    folder.write(suiteOf([deletes('a', 8), deletes('b', 8)]));
    expect(await warningsOf(folder)).toEqual([expect.stringContaining('DELETE /users/8 to api (recorded for "b")')]);
  });

  test('does not warn of a login that moves, or of a request that a route now takes', async () => {
    const [tests, env] = [[deletes('a', 7), deletes('b', 8)], { LOGIN: '/login' }];
    const folder = await recorded(tests, { env });
    expect(await warningsOf(folder, '--filter', 'b')).toEqual([]);
    await folder.run(0, [...RECORD, '--filter', 'b']);
    folder.write(suiteOf(tests, { env, api: { routes: [{ request: { path: '/users/7' }, response: {} }] } }));
    expect(await warningsOf(folder)).toEqual([]);
  });

  test.each([
    [false, '/graphql', { query: '# mutation\nquery Q($a: In = {b: 1}) { mutation(text: "} mutation {") }' }],
    [true, '/graphql', { query: 'fragment F on U { id } mutation M { drop { ...F } }' }],
    [false, '/graphql', { query: 'query Q { a } mutation M { b }', operationName: 'Q' }],
    [true, '/query', [{ query: '{ a }' }, { query: 'mutation { b }' }]],
    [false, '/rpc', { jsonrpc: '2.0', method: 'eth_getBalance' }],
    [true, '/rpc', { jsonrpc: '2.0', method: 'getOrCreateUser' }],
    [false, '/x', { grant_type: 'client_credentials' }],
    [false, '/x', {}, { token: '{{secret}}' }],
    [true, '/users', {}, { id: 7, token: '{{secret}}' }],
    [false, '/graphql', { query: 'mutation { login { token } }' }, { data: { login: { token: '{{secret}}' } } }],
    [false, '/graphql', { operationName: 'GetUser' }],
    [false, '/', { Action: 'DescribeInstances' }],
    [true, '/', { Action: 'RunInstances' }],
    [true, '/messages/7/read', {}],
    [false, '/logs/_search', {}],
    [false, '/v1/files:batchGet', {}],
    [true, '/lists', { query: 'tea' }],
    [true, '/v1/checkout/sessions', {}],
  ])('is %s of POST %s with %j', (expected, path, body, json) => {
    expect(writes({ request: { method: 'POST', path, body }, response: { status: 200, json } })).toBe(expected);
  });
});

test('requests that differ in a header that the answer varies on get their own answers', async () => {
  const asks = (...types) => {
    const headersOf = (accept) => ({ accept, authorization: 'short', 'x-shop-otp': '481516' });
    const requests = types.map((accept) => ({ path: '/a', headers: headersOf(accept) }));
    const answers = types.map((accept) => ({ body: { accept } }));
    return [{ name: 'a', tool: 'in-turn', arguments: { requests }, expect: { answers } }];
  };
  const folder = await recorded(asks('a/json', 'a/diff'));
  const stored = JSON.parse(folder.read(FILE)).tests.a.api.map(({ request }) => request.headers);
  expect(stored).toEqual([{ accept: 'a/json' }, { accept: 'a/diff' }]);
  await folder.write(suiteOf(asks('a/diff', 'a/json'))).run(0);
  const { tests } = await folder.write(suiteOf(asks('a/xml'))).report();
  expect(saidBy(tests[0])).toMatch(/headers\.accept.*a\/xml/);
});

describe('ignore', () => {
  const posts = (query, body) => [sends('a', { method: 'POST', path: `/a${query}`, body })];

  test('is suggested, and then lets only those values differ', async () => {
    const folder = await recorded(posts('', { id: 1, 'sent.at': 1, item: 'tea' }));
    const later = posts('?ts=2', { id: 2, 'sent.at': 2, item: 'tea' });
    const { tests } = await folder.write(suiteOf(later)).report();
    const ignore = JSON.parse(/"ignore": (.*)/.exec(saidBy(tests[0]))[1]);
    expect(ignore.toSorted()).toEqual(['$["body"]["sent.at"]', 'body.id', 'query.ts']);
    await folder.write(suiteOf(later, { api: { ignore } })).run(0, ['suite.json', '--strict']);
    await folder.write(suiteOf(posts('?ts=2', { id: 2, item: 'milk' }), { api: { ignore } })).run(1);
    expect((await folder.write(suiteOf([sends('a', '/b?ts=2')])).run(1)).output).not.toContain('"ignore"');
  });

  test('refuses what names no value of a request', async () => {
    const ignore = ['qeury.ts', 'path', 'body..id', 'headers.Accept'];
    const upstreams = { api: { url, ignore }, other: { ignore: ['query.ts'] } };
    const { output } = await project(suiteOf([sends('a', '/a')], { upstreams })).run(2);
    for (const said of ['Did you mean "query"', 'always compares', 'is not a path', 'lower case', 'needs "url"'])
      expect(output).toContain(said);
  });
});
