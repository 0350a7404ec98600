import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { removeChecks } from '../../src/authoring/generate/remove-check.ts';
import { ReplyFiles } from '../../src/authoring/generate/reply-files.ts';
import { SuiteWriter } from '../../src/authoring/writer/suite-writer.ts';
import { Views } from '../../src/expect/views.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { project } from '../support/project.js';
import { stdio } from '../support/servers.js';
import { json } from '../support/suites.js';

const API_KEY = 'sk-12345678abc';
const notes = Array.from({ length: 60 }, (_, n) => ({ title: `Title ${n}`, author: `Author ${n}` }));
const CONFIG = {
  server: { ...stdio('notes-api'), env: { API_URL: '{{upstreams.api}}' } },
  upstreams: {
    api: { routes: [{ request: { path: '/notes' }, response: { json: { notes } } }, { response: { json: {} } }] },
  },
};

test('a generated suite notices mistakes in requests, in long replies and in handling errors', async () => {
  const files = project({ 'mcp-jest.config.json': CONFIG });
  const { stdout } = await files.run(0, ['init', '--all-tools', '--timeout', '3s'], { API_KEY });
  expect(stdout).toContain('Called 8 of 8 tools successfully.');
  expect(stdout).toContain('1 reported success while the API answered 500: get_quietly');
  expect(stdout).toContain('2 got no test with a failing API: get_patiently, get_fragile');
  expect(files.read('server.mcp.json')).not.toMatch(/sk-1234|"skip"/);
  expect(files.read('server.mcp.json').match(/field199/g)).toHaveLength(1);
  async function failedWith(BUG) {
    const { tests } = await files.report(['--ci'], { BUG });
    return tests.filter(({ status }) => status === 'failed').map(({ name }) => name);
  }
  expect(await failedWith('other order')).toEqual([]);
  expect(await failedWith('no key')).toContain('calls get_both');
  expect(await failedWith('wrong title')).toEqual(['calls create_note']);
  expect(await failedWith('late swap')).toEqual(['calls list_notes']);
  expect(await failedWith('dropped field')).toEqual(['calls get_owner']);
  expect(await failedWith('new request')).toEqual(['calls get_local']);
  expect(await failedWith('swallows errors')).toContain('get_both fails when the API fails');
});

test('--json names the tools that report success while the API fails', async () => {
  const files = project({ 'mcp-jest.config.json': CONFIG });
  const { stdout } = await files.run(0, ['init', '--tool', 'get_quietly', '--json'], { API_KEY });
  expect(JSON.parse(stdout).failingApi).toEqual({ reportedSuccess: ['get_quietly'], crashed: [], untested: [] });
});

const CREATED = [
  {
    method: 'POST',
    path: '/notes',
    headers: { 'notes-version': '7', authorization: { present: true } },
    body: { key: { type: 'string' }, callback: '{{upstreams.api}}/hook', nonce: { format: 'uuid' }, title: 'tea' },
  },
];

test('query --as-test loosens only the key and the random id of a request', async () => {
  const files = project({ 'mcp-jest.config.json': CONFIG });
  const { stdout } = await files.run(0, ['query', 'create_note', '--as-test'], { API_KEY });
  expect(JSON.parse(stdout).upstreams).toEqual({ api: { received: CREATED } });
});

const posted = (body) => new Map([['api', [{ method: 'POST', path: '/a', query: {}, headers: {}, body }]]]);

function written(observed) {
  const writer = new SuiteWriter({ secrets: new Secrets() });
  writer.add({ name: 'calls t', call: { tool: 't' }, ...observed });
  return writer.suite({}).tests[0];
}

test('the values of a made-up reply are pinned, though they look as if they would change', () => {
  const reply = { id: randomUUID(), at: new Date().toISOString(), access_token: 'made-4711-up', duration: 7 };
  const views = new Views({ result: json(reply) });
  const routes = { api: [{ request: { path: '/a' }, response: { json: reply } }] };
  expect(written({ views, routes }).expect).toEqual(reply);
  expect(written({ views }).expect).toMatchObject({ id: { format: 'uuid' }, duration: { type: 'number' } });
});

test("a skipped test keeps its routes, in which the server's text is no rule and no variable", () => {
  const request = { path: `/jobs/${randomUUID()}`, body: { $not: '{{a}}' } };
  const [route] = written({
    routes: { api: [{ request, response: { json: { said: '{{a}}' } } }] },
    keys: { skip: 'It did not work.' },
  }).upstreams.api.routes;
  expect(`/jobs/${randomUUID()}`).toMatch(new RegExp(route.request.path.pattern));
  expect(route.request.body).toEqual({ '$["$not"]': { pattern: '^\\{\\{a\\}\\}$' } });
  expect(route.response).toEqual({ json: { said: '{{braces}}a}}' } });
});

test('an argument that is sent in Base64 is pinned, though it looks random', () => {
  const body = { content: btoa('example-content') };
  const received = posted(body);
  const bodyFor = (content) =>
    written({ call: { tool: 't', arguments: { content } }, received }).upstreams.api.received[0].body;
  expect(bodyFor('example-content')).toEqual(body);
  expect(bodyFor('other')).toEqual({ content: { type: 'string' } });
});

test('a time that the server only writes in another form is pinned', () => {
  const body = { day: '2024-01-15T00:00:00.000Z', at: '2024-01-16T09:30:00.000Z', own: '2024-01-17T10:30:00.000Z' };
  const call = { tool: 't', arguments: { day: '2024-01-15', at: '2024-01-16T10:30:00+01:00', bad: '2024-19-39' } };
  const [rule] = written({ call, received: posted(body) }).upstreams.api.received;
  expect(rule.body).toEqual({ ...body, own: { type: 'string' } });
});

test('a long GraphQL query is spelt out in the first test that checks it, unless a part of it may change', () => {
  const query = `query Notes { notes {\n${'  title\n'.repeat(900)}} }`;
  const changing = query.replace('} }', `n_${randomUUID()} } }`);
  const writer = new SuiteWriter({ secrets: new Secrets() });
  const add = (text, keys) => writer.add({ name: 't', call: { tool: 't' }, received: posted({ query: text }), keys });
  add(query, { skip: 'It did not work.' });
  for (const text of [query, query, changing]) add(text);
  const [, ...tests] = writer.suite({}).tests;
  const start = { startsWith: expect.stringMatching(/^query Notes/) };
  expect(tests.map(({ upstreams }) => upstreams.api.received[0].body.query)).toEqual([
    query,
    { ...start, length: query.length },
    start,
  ]);
});

test('the frames of a stack trace are not checked, and the message is', () => {
  const ruleFor = (text) => written({ views: new Views({ result: json({ text }) }) }).expect.text;
  const frames = '    at get (file:///srv/a.js:7:15)\n    at new Promise (<anonymous>)\n    at async /srv/b.js:251:35';
  expect(ruleFor(`Error: down\n${frames}`)).toEqual({ startsWith: 'Error: down\n' });
  const traceback = (file) => `Traceback:\n  File "${file}", line 7, in get\n    fetch()\nOSError: down`;
  const pattern = new RegExp(ruleFor(traceback('/srv/a.py')).pattern);
  expect(traceback('/app/b.py')).toMatch(pattern);
  expect(traceback('/srv/a.py').replace('down', 'up')).not.toMatch(pattern);
  expect(ruleFor('Meet\n  at the door')).toBe('Meet\n  at the door');
});

test('long replies go into files, which equal ones share, beside files that are not ours', () => {
  const files = project({ 'server-replies/a-b.json': 'mine' });
  const testOf = (tool, reply) => ({ tool, upstreams: { api: { routes: [{ response: { json: reply } }] } } });
  const replies = new ReplyFiles(files.path('server.mcp.json'));
  const tests = replies.inFiles([testOf('../A.b', notes), testOf('c', notes), testOf('d', { short: true })]);
  const file = 'server-replies/a-b-2.json';
  expect(tests.map(({ upstreams }) => upstreams.api.routes[0].response)).toEqual([
    { file },
    { file },
    { json: { short: true } },
  ]);
  expect(() => files.read(file)).toThrow();
  replies.save();
  expect(JSON.parse(files.read(file))).toEqual(notes);
  replies.inFiles([]);
  replies.save();
  expect(() => files.read(file)).toThrow();
  expect(files.read('server-replies/a-b.json')).toBe('mine');
});

test('only the field that failed is removed', () => {
  const received = { unordered: [{ body: { at: 1, a: 1 } }, { body: { at: 2 } }] };
  const routes = [{ response: {} }];
  const own = { expect: { $json: { rows: [{ n: 1, m: 2 }] } }, upstreams: { api: { routes, received } } };
  const failures = [
    { path: '$json.rows[0].m', expected: 2 },
    { path: 'upstreams.api.received[1].body.at', expected: 1 },
  ];
  expect(removeChecks(own, failures)).toBe(true);
  expect(own).toEqual({
    expect: { $json: { rows: [{ n: 1 }] } },
    upstreams: {
      api: { routes: [{ response: {} }], received: { unordered: [{ body: { a: 1 } }, { body: { at: 2 } }] } },
    },
  });
  expect(removeChecks(own, [{ path: 'upstreams.api.routes[0]' }])).toBe(false);
});
