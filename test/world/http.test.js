import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { linkReader, linkWriter } from '../../src/world/upstreams/links.ts';
import { withFixedBoundaries } from '../../src/world/upstreams/multipart.ts';
import { project } from '../support/project.js';
import { callsApi, requesting, saidBy } from '../support/upstreams.js';

const FILE = '__recordings__/suite.json.recording.json';
const RECORD = ['suite.json', '--record-upstreams'];
const expectPassed = ({ tests }) => expect(tests.map(saidBy)).toEqual(tests.map(() => ''));

describe('a link', () => {
  const service = { name: 'api', url: 'https://api.example.com/v1' };
  const through = (text, address = 'http://up:1') =>
    linkReader({ ...service, address, onOutside() {} })(linkWriter(service)(text));

  test.each([
    ['https://api.example.com/v1/a', 'http://up:1/a'],
    ['HTTPS://API.Example.com:443/v1?a', 'http://up:1?a'],
    ['http://api.example.com/v1.', 'http://up:1.'],
    ['"https:\\/\\/api.example.com\\/v1\\/a"', '"http://up:1\\/a"'],
    ['https:\\\\\\/\\\\\\/api.example.com\\\\\\/v1', 'http://up:1'],
    ['https:\\u002F\\u002fapi.example.com\\u002Fv1\\u002Fa', 'http://up:1\\u002Fa'],
    ['/go?to=https%3A%2f%2Fapi.example.com%2Fv1%2Fa', '/go?to=http%3A%2F%2Fup%3A1%2Fa'],
    ['https%253A%252F%252Fapi.example.com%252Fv1%252Fa', 'http%253A%252F%252Fup%253A1%252Fa'],
    ['https&colon;&#x2F;&#47;api.example.com&sol;v1&#x2F;a', 'http://up:1&#x2F;a'],
    ['src="//api.example.com/v1/a"', 'src="//up:1/a"'],
    ['https://api.example.com/v10', 'http://up:1/__origin__/v10'],
    ['https://api.example.com/V1/a', 'http://up:1/__origin__/V1/a'],
    ['https://api.example.com/v1%2Fa', 'http://up:1/__origin__/v1%2Fa'],
  ])('%s leads back', (link, expected) => expect(through(link)).toBe(expected));

  test.each([
    'https://api.example.com.other.test/v1',
    'https://api.example.community/v1',
    'https://api.example.com:4430/v1',
    'https%3A%2F%2Fapi.example.com%3A8443%2Fv1',
    'https://api.example.com@other.test/v1',
    'wss://api.example.com/v1',
    'me@api.example.com',
  ])('%s is left alone', (link) => expect(through(link)).toBe(link));

  test('keeps the real address under interception', () => {
    const links = 'https://api.example.com/v2/a //api.example.com/v1/a';
    expect(through(links, service.url)).toBe(links);
  });
});

const multipart = (outer, inner, content = 'one') => ({
  headers: { 'content-type': `Multipart/Related; type="a/b"; boundary="${outer}"` },
  body: `--${outer}\r\nContent-Type: multipart/mixed;\r\n boundary=${inner}\r\n\r\n--${inner}\r\n\r\n${content}\r\n--${inner}--\r\n--${outer}--`,
});

test('multipart bodies are equal when only their boundaries differ', () => {
  const fixed = ({ headers, body }) => withFixedBoundaries(Buffer.from(body, 'latin1'), headers['content-type']);
  expect(fixed(multipart('a (b)?', 'a', '\xff a'))).toEqual(fixed(multipart('==1==', '==1==2', '\xff a')));
  expect(fixed(multipart('a', 'b', 'a'))).not.toEqual(fixed(multipart('c', 'b', 'c')));
  expect(withFixedBoundaries(Buffer.from('--a'), 'text/plain; boundary=a')).toBeUndefined();
});

describe('a real service', () => {
  let origin;
  let asked = [];
  const json = { 'content-type': 'application/json' };
  const ANSWERS = {
    '/v1/escaped': (response) =>
      response.writeHead(200, json).end(`{"n":1.0,"next":"${`${origin}/v1/next`.replaceAll('/', '\\/')}"}`),
    '/v1/outside': (response) => response.writeHead(200, json).end(JSON.stringify({ next: `${origin}/v2/link` })),
    '/v1/whole': (response) => response.writeHead(302, { location: `${origin}/v2/whole` }).end(),
    '/v1/rooted': (response) => response.writeHead(302, { location: '/v2/back' }).end(),
    '/v2/back': (response) => response.writeHead(302, { location: '../v1/home' }).end(),
    '/v1/dots': (response) => response.writeHead(302, { location: '../v2/dots' }).end(),
    '/v1/paged': (response) => response.writeHead(200, { link: '</v1/paged?page=2>; rel="next"' }).end(),
    '/v1/sized': (response) => response.writeHead(200, { 'content-length': 2048 }).end(),
    '/v1/events': (response) =>
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write(`data: ${origin}/v1/a\n\n`),
    '/v1/watch': (response) => response.writeHead(200, { 'content-type': 'text/plain' }).write('first'),
  };
  const service = createServer((request, response) => {
    asked.push(request.url);
    if (ANSWERS[request.url]) ANSWERS[request.url](response);
    else response.writeHead(200, json).end(JSON.stringify({ at: request.url }));
  });
  beforeAll(async () => {
    await once(service.listen(0, '127.0.0.1'), 'listening');
    origin = `http://127.0.0.1:${service.address().port}`;
  });
  afterAll(() => {
    service.closeAllConnections();
    service.close();
  });

  const suiteOf = (tests) => ({ server: callsApi(), upstreams: { api: { url: `${origin}/v1` } }, tests });
  const named = (request, expected) => requesting(request, { name: request.path, expect: expected });
  const reaches = (request, at) => named({ redirect: 'follow', ...request }, { body: { at } });

  test('is replayed with its links, redirects, lengths and streams, and is then never asked', async () => {
    const testsWith = (boundary) => [
      reaches({ path: '/escaped', follow: 'next' }, '/v1/next'),
      reaches({ path: '/outside', follow: 'next' }, '/v2/link'),
      reaches({ path: '/whole' }, '/v2/whole'),
      reaches({ path: '/rooted' }, '/v1/home'),
      reaches({ path: '/dots' }, '/v2/dots'),
      reaches({ path: '/upload', method: 'POST', ...multipart(boundary, `${boundary}x`) }, '/v1/upload'),
      named({ path: '/paged' }, { headers: { link: '<{{upstreams.api}}/paged?page=2>; rel="next"' } }),
      named({ path: '/sized', method: 'HEAD' }, { headers: { 'content-length': '2048' } }),
      named({ path: '/events', readsOnce: true }, { body: 'data: {{upstreams.api}}/a\n\n' }),
      named({ path: '/watch', readsOnce: true }, { body: 'first' }),
    ];
    const folder = project({ 'suite.json': suiteOf(testsWith('one')) });
    expectPassed(await folder.report(RECORD));
    expect(folder.read(FILE)).not.toContain('127.0.0.1');
    asked = [];
    expectPassed(await folder.write({ 'suite.json': suiteOf(testsWith('two')) }).report());
    expect(asked).toEqual([]);
  });

  test('may redirect an intercepted server out of the base path', async () => {
    const url = `${origin.replace('127.0.0.1', 'localhost')}/v1`;
    const request = { url: `${url}/dots`, redirect: 'follow' };
    const tests = [requesting(request, { expect: { body: { at: '/v2/dots' } } })];
    const folder = project({
      'suite.json': { server: callsApi(), upstreams: { api: { url, intercept: true } }, tests },
    });
    expectPassed(await folder.report(RECORD));
    asked = [];
    expectPassed(await folder.report());
    expect(asked).toEqual([]);
  });

  test('is named when the server waits for the end of its stream', async () => {
    const report = await project({ 'suite.json': suiteOf([requesting('/events', { timeout: '2s' })]) }).report(RECORD);
    expect(saidBy(report.tests[0])).toContain('upstreams.api had not finished its answer to GET /events');
  });

  test('is replayed from a recording that holds the boundary as it was sent', async () => {
    const sent = { path: '/upload', method: 'POST', ...multipart('a', 'b') };
    const api = [{ request: { method: 'POST', path: '/upload', body: sent.body }, response: { status: 201 } }];
    const files = {
      'suite.json': suiteOf([named(sent, { status: 201 })]),
      [FILE]: { recordingVersion: 1, tests: { '/upload': { api } } },
    };
    expectPassed(await project(files).report());
  });
});

test('a route tells its length to HEAD, and sends each value of a header', async () => {
  const routes = [
    { request: { method: { enum: ['HEAD', 'GET'] }, path: '/big' }, response: { headers: { 'Content-Length': 99 } } },
    { response: { text: 'thé', headers: { 'x-tag': ['a', 2] } } },
  ];
  const tests = [
    requesting({ path: '/big', method: 'HEAD' }, { name: 'given', expect: { headers: { 'content-length': '99' } } }),
    requesting('/big', { name: 'GET', expect: { headers: { 'content-length': '0' } } }),
    requesting({ path: '/', method: 'HEAD' }, { expect: { headers: { 'content-length': '4', 'x-tag': 'a, 2' } } }),
  ];
  expectPassed(await project({ 'suite.json': { server: callsApi(), upstreams: { api: { routes } }, tests } }).report());
});

describe('"received"', () => {
  const outputFor = async (rules, more) => {
    const tests = rules.map((received, index) => ({
      name: `${index}`,
      tool: 'nothing',
      upstreams: { api: { received } },
    }));
    const suite = { server: callsApi(), upstreams: { api: {} }, tests, ...more };
    return (await project({ 'suite.json': suite }).run(0)).output;
  };
  const never = (request) => ({ not: { contains: request } });

  test('warns of a wrong form at any depth', async () => {
    const mistakes = [
      [{ items: { headers: { Authorization: { present: false } } } }, 'Write "authorization"'],
      [{ items: { '$.headers["X-Key"]': { present: false } } }, 'Write "x-key"'],
      [never({ method: 'delete' }), 'Write "DELETE"'],
      [never({ method: { enum: ['POST', 'put'] } }), 'Write "PUT"'],
      [never({ method: { pattern: '^(post|put)$' } }), 'the pattern in capitals'],
      [{ "$[?@.method == 'patch']": { present: false } }, 'Write "PATCH"'],
      [{ '$[*].headers.Cookie': { present: false } }, 'Write "cookie"'],
      [{ allOf: [{ items: { path: { not: { startsWith: 'admin' } } } }] }, 'starts with "/"'],
      [{ not: { unordered: [{ path: '/a?b' }] } }, 'has no query'],
      [never({ path: '/a b' }), 'Write "/a%20b"'],
      [never({ path: '{{upstreams.api}}/a' }), "after the upstream's address"],
      [never({ url: '/a' }), 'Did you mean "path"?'],
    ];
    const output = await outputFor(mistakes.map(([rule]) => rule));
    for (const [, advice] of mistakes) expect(output).toContain(advice);
  });

  test('takes each form that can match', async () => {
    const output = await outputFor([
      never({ method: { equals: 'delete', ignoreCase: true } }),
      never({ method: { enum: ['delete', 'DELETE'] } }),
      never({ method: { pattern: '(?i)delete' } }),
      never({ path: { contains: 'admin' }, body: { method: 'get', path: 'a', headers: { A: 1 } } }),
      { "$[?@.body.method == 'ping']": { present: false } },
    ]);
    expect(output).not.toMatch(/warning|suite\.json:\d/i);
  });

  test('warns when nothing points at its upstream', async () => {
    const server = callsApi({ API_URL: 'none' });
    expect(await outputFor([[]], { server })).toContain('Nothing points at the upstream "api"');
    const upstreams = { api: { url: 'https://api.invalid', intercept: true } };
    expect(await outputFor([[]], { server, upstreams })).not.toContain('Nothing points');
  });
});
