import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';

const KEY = { API_KEY: 'k3y-of-the-real-api' };
const RECORDING = '__recordings__/server.mcp.json.recording.json';
const INIT = ['init', '--record-upstreams'];

let url;
let asked;
let notes;
async function answer(request) {
  const id = request.url.split('/')[2];
  if (request.headers.authorization !== `Bearer ${KEY.API_KEY}`) return [401, { message: 'Bad key' }];
  if (request.method === 'POST') {
    const note = { id: `n${asked.length}`, title: (await json(request)).title };
    notes.set(note.id, note);
    return [201, note];
  }
  if (id === undefined) return [200, { notes: [...notes.values()] }];
  if (!notes.has(id)) return [404, { message: 'No such note' }];
  return [200, request.method === 'GET' ? notes.get(id) : { deleted: notes.delete(id) }];
}
async function serve(request, response) {
  asked.push(`${request.method} ${request.url}`);
  const [status, body] = await answer(request);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}
const service = createServer(serve);

beforeAll(async () => {
  await once(service.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${service.address().port}`;
});
beforeEach(() => {
  asked = [];
  notes = new Map([['first', { id: 'first', title: 'Buy milk' }]]);
});
afterAll(() => service.close());

const projectWith = (api, env, more) =>
  project({
    'mcp-jest.config.json': {
      server: {
        command: process.execPath,
        args: [inRepo('test/servers/notes-client.js')],
        env: { API_URL: '{{upstreams.api}}', ...env },
      },
      upstreams: { api },
    },
    ...more,
  });
const writes = () => asked.filter((request) => !request.startsWith('GET'));
const resultOf = async (files, args) => JSON.parse((await files.run(0, [...args, '--json'], KEY)).stdout);

async function expectPassesOffline(files, env) {
  asked = [];
  await files.run(0, ['--ci', '--strict'], { API_KEY: 'any-other-key', ...env });
  expect(asked).toEqual([]);
}

test('each write reaches the service once, and the suite passes offline', async () => {
  const files = projectWith({ url });
  const result = await resultOf(files, [...INIT, '--all-tools']);
  expect(result.tools).toMatchObject({ total: 4, called: 4 });
  expect(result.files).toContain(RECORDING);
  expect(writes()).toEqual(['POST /notes', 'DELETE /notes/n1']);
  expect([...notes.keys()]).toEqual(['first']);
  expect(files.read('server.mcp.json') + files.read(RECORDING)).not.toContain(KEY.API_KEY);
  await expectPassesOffline(files);
});

test('what the service already holds is not deleted', async () => {
  const { tools } = await resultOf(projectWith({ url }), [...INIT, '--tool', 'list_notes', '--tool', 'delete_note']);
  expect(tools.skipped).toEqual({ refused: ['delete_note'] });
  expect(asked).toContain('GET /notes');
  expect([...notes.keys()]).toEqual(['first']);
});

test('generate records what init left out, and leaves the first recording as it is', async () => {
  const files = projectWith({ url });
  expect((await files.run(0, INIT, KEY)).stdout).toContain(RECORDING);
  expect(writes()).toEqual([]);
  const before = files.read(RECORDING);
  const { tools } = await resultOf(files, ['generate', '--record-upstreams', '--tool', 'create_note']);
  expect(tools.called).toBe(1);
  expect(writes()).toEqual(['POST /notes']);
  expect(files.read(RECORDING)).toBe(before);
  await expectPassesOffline(files);
});

test.each([
  [[], 0],
  [['body.stamp'], 1],
])('a write that differs each time is still sent once, with ignore: %j', async (ignore, called) => {
  const files = projectWith({ url, ...(called && { ignore }) }, { STAMP: '1' });
  expect((await resultOf(files, [...INIT, '--tool', 'create_note'])).tools.called).toBe(called);
  expect(writes()).toEqual(['POST /notes']);
  if (called) await expectPassesOffline(files);
  else expect(files.read('server.mcp.json')).toContain('ignore');
});

// 127.0.0.1 is reached without the proxy, and only Linux has further loopback addresses.
test.runIf(process.platform === 'linux')(
  'with no config, init finds the host by itself',
  async ({ onTestFinished }) => {
    const other = createServer(serve);
    onTestFinished(() => other.close());
    await once(other.listen(0, '127.0.0.2'), 'listening');
    const API_URL = `http://127.0.0.2:${other.address().port}`;
    const files = project();
    const server = ['--', process.execPath, inRepo('test/servers/notes-client.js')];
    const { stdout } = await files.run(0, [...INIT, '--all-tools', ...server], { ...KEY, API_URL });
    expect(stdout).toContain('Called 4 of 4 tools');
    expect(writes()).toEqual(['POST /notes', 'DELETE /notes/n1']);
    expect(JSON.parse(files.read('mcp-jest.config.json')).upstreams).toEqual({
      api: { url: API_URL, intercept: true },
    });
    await expectPassesOffline(files, { API_URL });

    const { output } = await project().run(2, [...INIT, ...server], { ...KEY, API_URL: url });
    expect(output).toContain('no tool that may be called sent a request');
  },
);

test('nothing is sent with no url, with --fake-apis, or over an earlier recording', async () => {
  expect((await projectWith({ routes: [] }).run(2, INIT, KEY)).output).toContain('no upstream has a "url"');
  expect((await projectWith({ url }).run(2, [...INIT, '--fake-apis'], KEY)).output).toContain('cannot be used with');
  const files = projectWith({ url }, {}, { [RECORDING]: 'earlier' });
  expect((await files.run(2, INIT, KEY)).output).toContain('an earlier suite');
  expect(files.read(RECORDING)).toBe('earlier');
  expect(asked).toEqual([]);
});
