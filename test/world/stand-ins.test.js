import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { project } from '../support/project.js';
import { callsApi, requesting, saidBy } from '../support/upstreams.js';

const FILE = '__recordings__/suite.json.recording.json';
const API_KEY = 'k3y-of-the-real-api';
const issued = [];
const issue = (value) => issued[issued.push(value) - 1];
const random = (length) => issue(randomBytes(length / 2).toString('hex'));
const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

function jwt() {
  const now = Math.floor(Date.now() / 1000);
  return `${encode({ alg: 'HS256' })}.${encode({ sub: 'ada', iat: now, exp: now + 60, jti: random(8) })}.${random(44)}`;
}

let url;
let links;
const ANSWERS = {
  '/login': () => ({ token: `ghp_${random(36)}`, id_token: jwt(), refresh_token: issue(randomUUID()) }),
  '/files': () => {
    links = { a: `${url}/file?access_token=${random(24)}`, b: `${url}/file?access_token=${random(24)}` };
    return links;
  },
  '/file': (request) => ({ name: links.a.endsWith(request.url) ? 'a' : 'b' }),
  '/numbers': () => ({ echo: 83920193847, password: 55512349, token: 73012945 }),
  '/rotates': () => ({ next_token: 'r0tated-9f8e7d6c' }),
  '/issues': () => ({
    project: 'SHOP2024X',
    nextPageToken: 'CiAKGjBpNDd2Nmp2',
    file: btoa(`key: ${API_KEY}, port: 1`),
  }),
};
const service = createServer((request, response) => {
  const { pathname } = new URL(request.url, url);
  const cookie = `sid=${random(32)}; Expires=${new Date(Date.now() + 60_000).toUTCString()}; HttpOnly`;
  response.writeHead(200, {
    'content-type': 'application/json',
    ...(pathname === '/login' && { 'set-cookie': cookie }),
  });
  response.end(JSON.stringify(ANSWERS[pathname](request)));
});

const folder = project();
const suiteWith = (order) => ({
  'suite.json': {
    server: callsApi({ API_KEY, PROJECT_KEY: 'SHOP2024X' }),
    upstreams: { api: { url } },
    tests: [
      requesting('/login', {
        name: 'login',
        expect: {
          body: { token: { pattern: '^ghp_\\w{36}$' } },
          headers: { 'set-cookie': { pattern: '^sid=\\w{32};' } },
        },
        snapshot: { include: ['body'] },
      }),
      requesting('/issues?key=$KEY', {
        name: 'data',
        expect: { body: { project: 'SHOP2024X', nextPageToken: 'CiAKGjBpNDd2Nmp2' } },
        snapshot: { include: ['body'] },
      }),
      requesting('/files', { name: 'links', capture: { a: 'body.a', b: 'body.b' } }),
      {
        name: 'follows',
        tool: 'in-turn',
        arguments: { requests: order.map((name) => ({ path: '', url: `{{${name}}}` })) },
        expect: { answers: order.map((name) => ({ body: { name } })) },
      },
    ],
  },
});
const expectPassed = ({ tests }) => expect(tests.map(saidBy)).toEqual(['', '', '', '']);

beforeAll(async () => {
  await once(service.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${service.address().port}`;
  expectPassed(await folder.write(suiteWith(['a', 'b'])).report(['suite.json', '--record-upstreams', '-u']));
});
afterAll(() => service.close());

test('no file that a recording run writes has a credential', () => {
  const written = folder.files().filter((name) => name.startsWith('__'));
  expect(written).toHaveLength(3);
  const text = written.map((name) => folder.read(name)).join();
  expect([API_KEY, ...issued].filter((value) => text.includes(value))).toEqual([]);
  expect(atob(JSON.parse(folder.read(FILE)).tests.data.api[0].response.json.file)).toMatch(/^key: facade\w+, port: 1$/);
});

test('a JWT keeps its claims, and neither it nor a cookie expires', () => {
  const { json, headers } = JSON.parse(folder.read(FILE)).tests.login.api[0].response;
  expect(JSON.parse(Buffer.from(json.id_token.split('.')[1], 'base64url'))).toMatchObject({
    sub: 'ada',
    exp: 4102444800,
  });
  expect(json.refresh_token).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-8[\da-f]{3}-[\da-f]{12}$/);
  expect(headers['set-cookie'][0]).toContain('Expires=Fri, 01 Jan 2100');
});

test('recording again gives the same file, though every credential is new', async () => {
  const first = folder.read(FILE);
  expectPassed(await folder.report(['suite.json', '--record-upstreams', '--ci']));
  expect(folder.read(FILE)).toBe(first);
});

test('replay passes the same snapshots, and tells requests apart by their stand-ins', async () => {
  expectPassed(await folder.write(suiteWith(['b', 'a'])).report(['suite.json', '--ci']));
});

const suiteOf = (tests, env) => ({ 'suite.json': { server: callsApi(env), upstreams: { api: { url } }, tests } });

test('a cursor that is sent back as "token" is data, and another value there is a credential', async () => {
  const cursor = 'CiAKGjBpNDd2Nmp2';
  const paging = (token) =>
    suiteOf([
      requesting('/issues', { name: 'first', expect: { body: { nextPageToken: cursor } } }),
      requesting(`/issues?token=${token}`, { name: 'second' }),
      requesting({ path: '/issues', method: 'POST', body: { token: cursor } }, { name: 'in a body' }),
      requesting('/rotates?token=s3cret-of-the-caller', { name: 'unknown' }),
      requesting('/rotates?access_token=r0tated-9f8e7d6c', { name: 'under a sure name' }),
    ]);
  const paged = project(paging(cursor));
  await paged.run(0, ['suite.json', '--record-upstreams']);
  expect(paged.read(FILE)).not.toMatch(/s3cret|r0tated/);
  await paged.run(0, ['suite.json']);
  const { output } = await paged.write(paging('stale')).run(1, ['suite.json']);
  expect(output).toContain('no route or recording matches GET /issues');
});

test('a credential that is a number reaches no file, and is still a number on replay', async () => {
  const checks = {
    name: 'numbers',
    allowSecrets: true,
    expect: { body: { echo: { type: 'number' }, password: { type: 'number' }, token: 73012945 } },
    snapshot: { include: ['body'] },
  };
  const tests = [requesting({ path: '/numbers', method: 'POST', body: { api_key: 99887766 } }, checks)];
  const numbers = project(suiteOf(tests, { API_KEY: '83920193847' }));
  await numbers.run(0, ['suite.json', '--record-upstreams', '-u']);
  for (const file of [FILE, '__snapshots__/suite.json.snap/numbers.json']) {
    expect(numbers.read(file)).not.toMatch(/83920193847|55512349|99887766/);
    expect(numbers.read(file)).toContain('73012945');
  }
  await numbers.write(suiteOf(tests, { API_KEY: 'any' })).run(0, ['suite.json', '--strict']);
});
