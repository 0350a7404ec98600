import { expect, test } from 'vitest';
import { blameFor } from '../../src/authoring/blame/blame.ts';
import { countTools, serverFaults } from '../../src/authoring/generate/count.ts';
import { skipFor } from '../../src/authoring/generate/skips.ts';
import { Views } from '../../src/expect/views.ts';
import { project } from '../support/project.js';
import { named, stdio } from '../support/servers.js';
import { text } from '../support/suites.js';

function blame(said, { isError = false, args = {}, tool = 'get', requests = [] } = {}) {
  const views = new Views({ result: { ...text(typeof said === 'string' ? said : JSON.stringify(said)), isError } });
  const traffic = { received: new Map([['api', requests]]) };
  return blameFor({ verdict: { views, failures: [] }, traffic }, args, tool);
}

test.each([
  ['Input validation error: Invalid arguments for tool get', 'arguments'],
  ['1 validation error for getArguments', 'arguments'],
  ['validating "arguments": missing id', 'arguments'],
  ['TypeError: fetch failed', 'network'],
  ['checker.read is not a function', 'server'],
  ['MCP error -32602: Output validation error: Tool get has an output schema', 'server'],
  ['MCP error -32602: Invalid tools/call result: []', 'server'],
  ['Unexpected return type from tool: NoneType', 'server'],
  ['Error executing tool get: 1 validation error for getOutput', 'server'],
  ["Error calling tool 'get': structured_content must be a dict or None.", 'server'],
  ['validating tool output: type: 1 has type "integer"', 'server'],
])('the error %j is blamed on: %s', (said, on) => expect(blame(said, { isError: true }).on).toBe(on));

test.each([
  ['Client does not support form elicitation', 'question'],
  ['No such client', 'refused'],
])('a tool that says %j is skipped for the cause %s', (said, cause) => {
  const views = new Views({ result: { ...text(said), isError: true } });
  expect(skipFor({ verdict: { views, failures: [] } }, { kind: 'tools', subject: 'get' }, {}).cause).toBe(cause);
});

test('an exception is not blamed on the server after a fake reply, or when it only repeats an argument', () => {
  const said = 'x is not a function';
  expect(blame(said, { isError: true, requests: [{ path: '/' }] }).on).toBe('reply');
  expect(blame(`No page "${said}"`, { isError: true, args: { title: said } }).on).toBe('arguments');
});

test.each([
  'Error: no such pod',
  '❌ Failed to list pods',
  'Error fetching pods: 401',
  'Shop API error (401): bad key',
  `Error: [{"path": "${'a'.repeat(500)}"}]`,
  { error: 'no such pod' },
  { error: { message: 'no' }, status: 404 },
  { success: false },
  { ok: false, error: 'no', pod: 'a' },
])('%j is an error without isError', (said) => expect(blame(said).isUnflagged).toBe(true));

test.each([
  'Error handling in Go',
  'Errors: 0',
  'Failed jobs: none',
  'Standard error: 0.3',
  '# Error: what it means',
  `Error: one\n${'and then a line of the log\n'.repeat(30)}`,
  { error: null, items: [1] },
  { error: 0.02 },
  { id: 7, status: 'error', error: 'out of memory' },
  { build: 7, success: false },
])('%j is a successful result', (said) => expect(blame(said)).toBeUndefined());

test('an error that was asked for is a successful result', () => {
  expect(blame('Error: Operation failed', { args: { messageType: 'error' } })).toBeUndefined();
  expect(blame('Error: disk full', { tool: 'get_last_error' })).toBeUndefined();
});

test('the count is of tools, and a fault is told even when another call succeeded', () => {
  const tests = [
    { name: 'a', tool: 'a' },
    { name: 'a again', tool: 'a' },
    { name: 'a with more', tool: 'a', skip: 'It threw' },
    { name: 'b', tool: 'b', skip: 'No' },
    { name: 'b again', tool: 'b', skip: 'No' },
  ];
  const causes = new Map(Object.entries({ 'a with more': 'fault', b: 'refused', 'b again': 'refused' }));
  expect(countTools({ tests, causes })).toEqual({ total: 2, called: 1, skipped: { refused: ['b'] } });
  expect(serverFaults({ tests, causes })).toEqual([{ tool: 'a', cause: 'fault', message: 'It threw' }]);
});

const config = (...tools) => ({
  'mcp-jest.config.json': {
    server: { ...stdio('blamed', ...tools), env: { API: '{{upstreams.api}}' } },
    upstreams: { api: { routes: [{ request: { path: '/thing' }, response: { json: { name: 'a' } } }] } },
  },
});

test('each skip names its cause, and the faults of the server come first', async () => {
  const tools = ['picky', 'throws', 'bad_output', 'quiet', 'offline', 'unrouted', 'misreads'];
  const report = JSON.parse((await project(config(...tools)).run(0, ['init', '--json'])).stdout);
  expect(report.tools.skipped).toEqual({
    fault: ['throws', 'bad_output'],
    unflagged: ['quiet'],
    refused: ['picky'],
    network: ['offline'],
    unmatched: ['unrouted'],
    reply: ['misreads'],
  });
  expect(report.serverFaults.map(({ tool }) => tool)).toEqual(['throws', 'bad_output']);
  const { stdout } = await project(config(...tools)).run(0, ['init']);
  expect(stdout).toMatch(/successfully\.\n.*2 FAILED through a fault of the server.*\n +throws: .*not a function/);
  expect(stdout).toContain('{ "request": { "method": "GET", "path": "/nowhere" }, "response": { "json": {} } }');
});

test('a server that needs the network or a key is pointed to --fake-apis', async () => {
  const { stdout } = await project().run(0, ['init', '--all-tools', ...named(stdio('blamed', 'offline'))]);
  expect(stdout).toMatch(/mcp-jest generate --fake-apis --all-tools\n/);
  const { stderr } = await project().run(1, ['init', '--tool', 'read', ...named(stdio('blamed', 'locked', 'read'))]);
  expect(stderr).toMatch(/mcp-jest init --fake-apis --tool read -- .*blamed\.js'? locked read/);
  const other = await project().run(1, ['init', '--', process.execPath, '-e', 'process.exit(1)']);
  expect(other.stderr).not.toContain('--fake-apis');
});

test('a tool that allows one call a second gets tests that wait for it', async () => {
  const files = project();
  const { stdout } = await files.run(0, ['init', '--all-tools', ...named(stdio('blamed', 'paced'))]);
  expect(stdout).toContain('Called 1 of 1 tool successfully.');
  expect((await files.report(['--ci'])).statuses).toEqual(['passed', 'passed', 'passed']);
});
