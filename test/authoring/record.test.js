import { existsSync } from 'node:fs';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, onTestFinished, test } from 'vitest';
import { CallTracker } from '../../src/authoring/record/calls.ts';
import { SuiteFile } from '../../src/authoring/record/suite-file.ts';
import { inRepo, project } from '../support/project.js';
import { eventually, freePort, isRunning, named, official, startHttp, stdio } from '../support/servers.js';

const STATELESS = { versionNegotiation: { mode: { pin: '2026-07-28' } } };

async function recording(files, args, options) {
  const capabilities = { elicitation: { form: {} }, sampling: {}, roots: {} };
  const client = new Client({ name: 'editor', version: '1' }, { capabilities, ...options });
  client.setRequestHandler('elicitation/create', () => ({ action: 'accept', content: { name: 'Ada' } }));
  client.setRequestHandler('roots/list', () => ({ roots: [{ uri: 'file:///books' }] }));
  client.setRequestHandler('sampling/createMessage', () => ({
    role: 'assistant',
    model: 'any',
    content: { type: 'text', text: 'blue' },
  }));
  const command = { command: process.execPath, args: [inRepo('bin/mcp-jest.js'), 'record', ...args] };
  await client.connect(new StdioClientTransport({ ...command, cwd: files.dir, stderr: 'ignore' }));
  onTestFinished(() => client.close());
  return client;
}

async function replayed(files) {
  const report = await files.report(['recorded.mcp.json']);
  expect(report.tests.flatMap(({ failures }) => failures)).toEqual([]);
  expect(new Set(report.statuses)).toEqual(new Set(['passed']));
  return JSON.parse(files.read('recorded.mcp.json'));
}

test('a session with server-everything runs again', async () => {
  const files = project();
  const client = await recording(files, named(official('everything')));
  await client.callTool({ name: 'get-sum', arguments: { a: 1, b: 2 } });
  const stop = new AbortController();
  const slow = { name: 'trigger-long-running-operation', arguments: { duration: 60, steps: 600 } };
  await expect(client.callTool(slow, { signal: stop.signal, onprogress: () => stop.abort() })).rejects.toThrow();
  await client.callTool({ name: 'trigger-elicitation-request', arguments: {} });
  await client.callTool({ name: 'trigger-sampling-request', arguments: { prompt: 'A colour?' } });
  await client.callTool({ name: 'get-roots-list', arguments: {} });
  await client.callTool({ name: 'get-sum', arguments: { a: 'one' } });
  await client.readResource({ uri: 'demo://resource/dynamic/text/1' });
  await client.getPrompt({ name: 'simple-prompt' });
  await client.close();
  const { tests } = await replayed(files);
  expect(tests).toHaveLength(7);
  expect(tests[1].client.elicitation).toEqual([{ reply: { action: 'accept', content: { name: 'Ada' } } }]);
  expect(tests[4].expectError).toBe(true);
});

test.each([
  ['stdio', STATELESS],
  ['http', STATELESS],
  ['http', undefined],
])('over %s with %j, progress and cancellation pass through', async (mode, options) => {
  const files = project();
  const { url } = mode === 'http' ? await startHttp('second-sdk', mode) : {};
  const client = await recording(files, url ? ['--url', url] : named(stdio('second-sdk', mode)), options);
  const call = (name, more, args = {}) => client.callTool({ name, arguments: args }, more);
  let progress = 0;
  await client.listTools();
  await call('count-to-two', { onprogress: () => progress++ });
  expect(progress).toBeGreaterThan(0);
  await call('région', {}, { region: 'north' });
  await expect(call('stall', { timeout: 200 })).rejects.toThrow();
  if (options) await call('interview');
  await client.close();
  const suite = JSON.parse(files.read('recorded.mcp.json'));
  expect(suite.server.protocolVersion).toBe(options && '2026-07-28');
  expect(suite.tests.map(({ tool }) => tool)).toEqual(['count-to-two', 'région', ...(options ? ['interview'] : [])]);
  expect(suite.tests[0].notifications).toEqual({ contains: { method: 'notifications/progress' } });
  const { tests } = await replayed(files);
  if (options) expect(tests[2].expect).toBe('Ada, blue, file:///books');
});

const ODD_REPLY = '{ "id":1,  "jsonrpc":"2.0","result":{"content":[],"n":12345678901234567890, "e":"\\u00e9"}}\r\n';
const CALL =
  '{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"t","arguments":{"password":"hunter2x9"}}}\n';
const stubborn = () =>
  project({
    'server.cjs': `process.on('SIGTERM', () => {}); setInterval(() => {}, 1000);
      require('fs').writeFileSync('started', JSON.stringify([process.pid, process.argv[2]]));
      process.stdin.on('data', () => process.stdout.write(${JSON.stringify(ODD_REPLY)}));`,
    'setup.cjs': "module.exports = () => { console.log('from setup'); }",
    'mcp-jest.config.json': {
      server: { command: process.execPath, args: ['server.cjs', '{{workspace}}'] },
      workspace: {},
      setup: './setup.cjs',
    },
    'recorded.mcp.json': 'mine',
  });

test.each(['end', 'SIGTERM', 'SIGINT', 'SIGKILL'])('%s leaves a suite, and no server or workspace', async (how) => {
  const files = stubborn();
  const { child, seen, finished } = files.start(['record']);
  child.stdin.write(CALL);
  await eventually(() => expect(seen.stdout).toBe(ODD_REPLY));
  if (how === 'end') child.stdin.end();
  else child.kill(how);
  await finished;
  const [pid, workspace] = JSON.parse(files.read('started'));
  await eventually(() => expect([isRunning(pid), existsSync(workspace)]).toEqual([false, false]));
  expect(files.read('recorded.mcp.json')).toBe('mine');
  expect(JSON.parse(files.read('recorded-2.mcp.json')).tests).toMatchObject([{ arguments: { password: '***' } }]);
});

test('a server that is missing or out of reach is explained, and gives no suite', async () => {
  const files = project();
  expect((await files.run(1, ['record', '--', 'no-such-command'])).stderr).toMatch(/was not found/);
  const { child, finished } = files.start(['record', '--url', `http://127.0.0.1:${await freePort()}/mcp`]);
  child.stdin.end(CALL);
  expect(JSON.parse((await finished).stdout)).toMatchObject({ id: 1, error: { code: -32603 } });
  expect(files.files()).toEqual([]);
});

test.each([
  ['tasks/result', { task: { taskId: 'a' } }, { content: [] }],
  ['tasks/get', { resultType: 'task', taskId: 'a' }, { status: 'completed', result: { content: [] } }],
])('a task that ends with %s is one call, unless it was cancelled', (method, created, last) => {
  const calls = [];
  const tracker = new CallTracker((call) => calls.push(call));
  const exchange = (request, params, result) => {
    tracker.fromClient({ id: 1, method: request, params });
    tracker.fromServer({ jsonrpc: '2.0', id: 1, result });
  };
  for (const between of ['tasks/get', 'tasks/cancel']) {
    exchange('tools/call', { name: 'research' }, created);
    exchange(between, { taskId: 'a' }, { status: 'working' });
    exchange(method, { taskId: 'a' }, last);
  }
  expect(calls).toMatchObject([{ call: { tool: 'research' }, reply: { result: { content: [] } } }]);
});

test('the file is exact after every save, and is left alone once someone edits it', () => {
  const files = project();
  const file = new SuiteFile(files.path('a.mcp.json'));
  const tests = [];
  for (let count = 1; count <= 60; count++) {
    tests.push('é'.repeat(count * 3));
    // Now and then an earlier part grows, the last one shrinks, or the first changes without changing its size.
    if (count % 7 === 0) tests[count - 2] += 'x';
    if (count % 11 === 0) tests.splice(-2, 2, '', '');
    const parts = [count % 20 === 0 ? '[' : ' ', ...tests, ']'];
    file.save(parts);
    expect(files.read('a.mcp.json')).toBe(parts.join(''));
  }
  files.write({ 'a.mcp.json': 'edited' });
  file.save(['next']);
  expect(files.files().map(files.read)).toEqual(['next', 'edited']);
});

test('a call is held to its own requests, unless it overlapped another', async () => {
  const server = { ...stdio('notes-api'), env: { API_URL: '{{upstreams.api}}' } };
  const upstreams = { api: { routes: [{ response: { json: {}, delay: '300ms' } }] } };
  const files = project({ 'mcp-jest.config.json': { server, upstreams } });
  const client = await recording(files, []);
  for (const name of ['list_notes', 'get_quietly']) await client.callTool({ name });
  await Promise.all(['get_both', 'get_owner'].map((name) => client.callTool({ name })));
  await client.close();
  const { tests } = JSON.parse(files.read('recorded.mcp.json'));
  const only = (path) => [{ method: 'GET', path, headers: { 'notes-version': '7', authorization: { present: true } } }];
  expect(tests.map((each) => each.upstreams?.api.received)).toEqual([
    only('/notes'),
    only('/quiet'),
    undefined,
    undefined,
  ]);
  await replayed(files);
});
