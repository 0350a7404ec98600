import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { callsApi, requesting, saidBy } from '../support/upstreams.js';

const FILE = '__recordings__/suite.json.recording.json';
const RECORD = ['suite.json', '--record-upstreams'];
const KEY = 'k3y/of+the=real-api';
const TOKEN = 't0ken-from-the-login';
const DATA = { rule: { contains: 'x' }, template: '{{n}} {{workspace}} {{upstreams.api}} {{secret}} ***' };
const SAMPLE = readFileSync(inRepo('test/world/samples/recording-1.json'), 'utf8');

let url;
let asked = [];
let count = 0;
const asJson = (value, headers) => [200, { 'content-type': 'application/json', ...headers }, JSON.stringify(value)];
const ANSWERS = {
  '/v1/login': () => asJson({ access_token: TOKEN }, { 'set-cookie': 'session=chocolate' }),
  '/v1/count': () => asJson({ count: ++count }),
  '/v1/data': () => asJson(DATA),
  '/v1/list': () => asJson({ next: `${url}/named/next`, other: `${url}0/x` }),
  '/v1/moved': () => [302, { location: '/v1/named/moved' }],
  '/v1/away': () => [302, { location: new URL('/elsewhere', url).href }],
  '/v1/zipped': () => [200, { 'content-encoding': 'gzip' }, gzipSync('unzipped')],
  '/v1/logo': () => [200, {}, Buffer.from([255, 0, 1])],
};
const service = createServer(async (request, response) => {
  const { pathname } = new URL(request.url, url);
  asked.push(pathname);
  const echo = { url: request.url, body: await text(request), key: request.headers['x-api-key'] };
  const [status, headers, body] = ANSWERS[pathname]?.() ?? asJson(echo);
  response.writeHead(status, headers).end(body);
});

beforeAll(async () => {
  await once(service.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${service.address().port}/v1`;
});
afterAll(() => service.close());

const named = (name, request, expected) => requesting(request, { name, expect: expected });
const suiteOf = (tests, env, more) => ({
  server: callsApi(env),
  upstreams: { api: { url, routes: [{ request: { path: '/written' }, response: { text: 'written' } }] } },
  tests,
  ...more,
});
const expectPassed = ({ tests }) => expect(tests.map(saidBy)).toEqual(tests.map(() => ''));
const several = (tool, paths) => ({ tool, arguments: { requests: paths.map((path) => ({ path })) } });

describe('a recording', () => {
  const testsWith = (order) => [
    named('logs in first', '/named/a', { body: { url: '/v1/named/a' } }),
    named('written', '/written', { body: 'written' }),
    {
      name: 'in order',
      ...several('in-turn', ['/count', '/count']),
      expect: { answers: [{ body: { count: 1 } }, { body: { count: 2 } }] },
    },
    {
      name: 'at once',
      ...several(
        'at-once',
        order.map((each) => `/named/${each}`),
      ),
      expect: { answers: order.map((each) => ({ body: { url: `/v1/named/${each}` } })) },
    },
    requesting(
      {
        path: '/named/keyed?k=$KEY',
        method: 'POST',
        headers: { 'x-api-key': '$KEY', 'x-own': 'own-header' },
        body: { as: 'me:$KEY' },
      },
      { name: 'secret', allowSecrets: true, expect: { status: 200 } },
    ),
    named('data', '/data', {
      body: {
        rule: { equals: DATA.rule },
        template: { pattern: '^(..n..) ..workspace.. ..upstreams.api.. ..secret.. ...$' },
      },
    }),
    named('link', { path: '/list', follow: 'next' }, { body: { url: '/v1/named/next' } }),
    named('redirect', { path: '/moved', redirect: 'follow' }, { body: { url: '/v1/named/moved' } }),
    named('redirect to elsewhere', '/away', { status: 302 }),
    named('compressed', '/zipped', { body: 'unzipped' }),
    named('binary', { path: '/logo', encoding: 'hex' }, { body: 'ff0001' }),
    named('upload', { path: '/login', method: 'POST', parts: { a: 'b' } }, { status: 200 }),
    named(
      'workspace',
      { path: '/named/w', method: 'POST', body: '{{workspace}}/a' },
      { body: { body: '{{workspace}}/a' } },
    ),
  ];
  const suiteWith = (order, API_KEY) =>
    suiteOf(
      testsWith(order),
      { API_KEY, AT_START: '/health', LOGIN: '/login' },
      { workspace: true, variables: { n: 'three' } },
    );
  const folder = project();

  beforeAll(async () => {
    expectPassed(await folder.write({ 'suite.json': suiteWith(['x', 'y'], KEY) }).report(RECORD));
    expect(asked).not.toContain('/v1/written');
    expect(asked).not.toContain('/elsewhere');
    asked = [];
  });

  test('is readable, and holds no credential, request header or address of this run', () => {
    const stored = folder.read(FILE);
    expect(stored).not.toMatch(/real-api|t0ken|chocolate|own-header|\/tmp\//);
    const { recordingVersion, tests } = JSON.parse(stored);
    expect(recordingVersion).toBe(1);
    expect(tests.link.api[0]).toMatchObject({
      request: { method: 'GET', path: '/list' },
      response: {
        status: 200,
        json: { next: '{{upstreams.api}}/named/next', other: '{{upstreams.api}}/__origin__/v10/x' },
      },
    });
  });

  test('is replayed with another key and another order, and nothing is sent', async () => {
    expectPassed(await folder.write({ 'suite.json': suiteWith(['y', 'x'], 'x') }).report());
    expect(asked).toEqual([]);
  });

  test('serves one test alone, whose server then logs in at another time', async () => {
    const report = await folder.report(['suite.json', '--filter', 'compressed']);
    expect(report.statuses).toContain('passed');
    expectPassed(report);
  });

  test('does not answer what it lacks, even when another test has it', async () => {
    const tests = [
      named('binary', '/logo'),
      named('compressed', '/logo'),
      named('new', '/zipped'),
      named('data', '/data?a=1'),
    ];
    const report = await folder.write({ 'suite.json': suiteOf(tests) }).report();
    expect(report.statuses).toEqual(['passed', 'failed', 'failed', 'failed']);
    expect(saidBy(report.tests[3])).toMatch(/nearest recorded request.*query.*--record-upstreams/s);
    expect(asked).toEqual([]);
  });
});

describe('recording', () => {
  const pathsIn = (folder) =>
    Object.entries(JSON.parse(folder.read(FILE)).tests).map(
      ([name, { api }]) => `${name} ${api.map(({ request }) => request.path)}`,
    );

  test('keeps the tests that did not run or could not reach the service, and drops those that are gone', async () => {
    const suiteWith = (names, path) => ({
      'suite.json': suiteOf(
        names.map((name) => named(name, path)),
        {},
        { isolation: 'test' },
      ),
    });
    const folder = project(suiteWith(['one', 'two', 'gone'], '/old'));
    expectPassed(await folder.report(RECORD));
    await folder.write(suiteWith(['one', 'two'], '/new')).run(0, [...RECORD, '--filter', 'two']);
    expect(pathsIn(folder)).toEqual(['one /old', 'two /new']);

    const closed = createServer();
    await once(closed.listen(0, '127.0.0.1'), 'listening');
    const upstreams = { api: { url: `http://127.0.0.1:${closed.address().port}` } };
    closed.close();
    const report = await folder
      .write({ 'suite.json': suiteOf([named('one', '/new')], {}, { upstreams }) })
      .report(RECORD);
    expect(saidBy(report.tests[0])).toMatch(/could not be recorded.*ECONNREFUSED/);
    expect(pathsIn(folder)).toEqual(['one /old', 'two /new']);
  });

  test('holds a request once when the suite runs for two revisions', async () => {
    const server = { ...callsApi(), protocolVersion: ['2025-06-18', '2025-11-25'] };
    const folder = project({ 'suite.json': suiteOf([named('one', '/a')], {}, { server }) });
    expect((await folder.report(RECORD)).statuses).toEqual(['passed', 'passed']);
    expect(pathsIn(folder)).toEqual(['one /a']);
  });

  test('writes no file when routes answer everything', async () => {
    const folder = project({ 'suite.json': suiteOf([named('one', '/written')]) });
    await folder.run(0, RECORD);
    expect(folder.files()).toEqual(['suite.json']);
  });

  test('reads version 1', async () => {
    const tests = [
      named(
        'lists',
        { path: '/search?key=any', method: 'POST', body: { q: 'café' }, follow: 'next' },
        { body: { pattern: '^\\*{3} and \\{\\{secret\\}\\}$' } },
      ),
      named('downloads', { path: '/logo', encoding: 'hex' }, { body: 'ff0001' }),
    ];
    expectPassed(await project({ [FILE]: SAMPLE, 'suite.json': suiteOf(tests, { AT_START: '/health' }) }).report());
  });

  test.each([
    ['cut short', SAMPLE.slice(0, 200), /delete it and run with --record-upstreams/],
    ['of another shape', SAMPLE.replace('204', '"204"'), /recording.json:4:\d+: The recording is damaged: "status"/],
    ['newer', SAMPLE.replace('Version": 1', 'Version": 2'), /has version 2.*Upgrade/s],
  ])('leaves a file that is %s as it is', async (_, content, said) => {
    const folder = project({ [FILE]: content, 'suite.json': suiteOf([named('one', '/a')]) });
    const { code, output } = await folder.start(RECORD).finished;
    expect(code).not.toBe(0);
    expect(output).toMatch(said);
    expect(folder.read(FILE)).toBe(content);
  });
});
