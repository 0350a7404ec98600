// What every reply is held to, whatever its test expects.
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { named, stdio } from '../support/servers.js';
import { answering, json, scripted, suite, text, verdicts } from '../support/suites.js';

const canned = (results) => stdio('canned', JSON.stringify(results));
const reportOf = (tests, more, args = []) =>
  project({ 'suite.json': suite(tests, more) }).report(['suite.json', ...args]);
const NO_TEXT = { content: [{ type: 'text' }] };
const SYSTEM = { messages: [{ role: 'system', content: { type: 'text', text: 'hi' } }] };

verdicts("a tool's result", [
  ['a text block with no text', /content\[0\]\.text: is missing.*\n.*official client refuses/, answering(NO_TEXT)],
  ['an unknown block', /content\[0\]\.type: must be "text", .* not "json"/, answering({ content: [{ type: 'json' }] })],
  [
    'an array as structuredContent',
    /structuredContent: must be an object/,
    answering({ content: [], structuredContent: [] }),
  ],
  ['a malformed error', /content\[0\]\.text/, answering({ ...NO_TEXT, isError: true }, { expectError: true })],
  ['with the check off', 'passed', answering(NO_TEXT, { validateOutput: false })],
  ['content that is no array, with the check off', 'passed', answering({ content: 'a' }, { validateOutput: false })],
  [
    'isError as text, with the check off',
    /"isError" must be/,
    answering({ isError: 'true' }, { validateOutput: false }),
  ],
  ['as a raw request', 'passed', { method: 'tools/call', params: { name: 'answer', arguments: { result: NO_TEXT } } }],
]);

test.each([
  [{ prompt: 'a' }, { 'prompts/get': SYSTEM }, 'messages[0].role'],
  [{ resource: 'a:b' }, { 'resources/read': { contents: [{ text: 'a' }] } }, 'contents[0].uri'],
])('%j fails on a malformed result, unless the check is off', async (call, results, path) => {
  const both = [call, { ...call, name: 'unchecked', validateOutput: false }];
  const { tests, statuses } = await reportOf(both, { server: canned(results) });
  expect([statuses, tests[0].failures[0].path]).toEqual([['failed', 'passed'], path]);
});

test('allowSecrets in the defaults holds for tests and steps', async () => {
  const leak = { tool: 'env', arguments: { name: 'API_KEY' } };
  const more = { server: { ...scripted, env: { API_KEY: 'dummy-key-123' } }, beforeAll: [leak] };
  expect((await reportOf([leak], { ...more, defaults: { allowSecrets: true } }, ['--strict'])).success).toBe(true);
  expect((await reportOf([leak], more, ['--strict'])).success).toBe(false);
});

test('a malformed result is not retried', async () => {
  const { tests } = await reportOf([answering(NO_TEXT, { retry: { attempts: 5, delay: 1 } })]);
  expect(tests[0]).toMatchObject({ status: 'failed', attempts: 1, reply: { result: NO_TEXT } });
});

test('each page of a list is checked, and items are counted through all pages', async () => {
  const tool = { name: 'a', inputSchema: { type: 'object' } };
  const pages = [
    { tools: [tool], nextCursor: '1' },
    { tools: [{ name: 'b' }], nextCursor: null },
  ];
  const { tests } = await reportOf([{ list: 'tools' }], { server: canned({ 'tools/list': pages }) });
  expect(tests[0].failures.flatMap(({ path }) => path ?? [])).toEqual(['tools[1].inputSchema', 'nextCursor']);
});

test.each([
  [{ resultType: 'complete', content: [], structuredContent: [] }, []],
  [{ content: [] }, ['resultType']],
  [{ resultType: 'complete' }, ['content']],
])('on 2026-07-28, %j breaks %j', async (result, paths) => {
  const server = { ...canned({ 'tools/call': result }), protocolVersion: '2026-07-28' };
  const { tests } = await reportOf([{ tool: 'a' }], { server });
  expect(tests[0].failures.flatMap(({ path }) => path ?? [])).toEqual(paths);
});

test.each([
  ['no content', answering({}), /content is missing/],
  ['no content, unchecked', answering({}, { validateOutput: false })],
  [
    'an error that breaks the outputSchema',
    {
      tool: 'typed',
      arguments: { result: { content: [], isError: true, structuredContent: { a: 1 } } },
      expectError: true,
    },
    /official client hides the error/,
  ],
  [
    'an error with no structuredContent',
    { tool: 'typed', arguments: { result: { content: [], isError: true } }, expectError: true },
  ],
  ['a secret', { tool: 'env', arguments: { name: 'API_KEY' } }, /holds a secret \(API_KEY\).*"allowSecrets": true/],
  [
    'a secret in an error',
    { tool: 'refuse', arguments: { error: { code: 1, message: 'bad dummy-key-123' } }, expectError: true },
    /holds a secret/,
  ],
])('a passing reply with %s', async (_, body, warning) => {
  const { statuses, suites, run } = await reportOf([body], {
    server: { ...scripted, env: { API_KEY: 'dummy-key-123' } },
  });
  expect(statuses).toEqual(['passed']);
  expect(suites[0].warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  expect(run.output).not.toContain('dummy-key-123');
});

test('query shows a malformed result, says why and fails', async () => {
  const server = named(canned({ 'tools/call': NO_TEXT, 'prompts/get': SYSTEM }));
  const files = project();
  expect((await files.run(1, ['query', 'a', ...server])).stderr).toMatch(/^error .*content\[0\]\.text is missing/);
  expect((await files.run(1, ['query', 'a', '--as-test', ...server])).stdout).toBe('');
  expect((await files.run(0, ['query', '--method', 'prompts/get', ...server])).stderr).toMatch(/^warning .*role/);
  expect((await files.run(0, ['query', ...server])).stderr).toBe('');
  const badList = named(canned({ 'tools/list': { tools: [{ name: 'a' }] } }));
  expect((await files.run(1, ['query', ...badList])).stderr).toMatch(/tools\[0\]\.inputSchema is missing/);
});

test('init skips a call whose result is malformed, and says why', async () => {
  const files = project();
  await files.run(0, ['init', ...named(canned({ 'tools/call': NO_TEXT }))]);
  expect(JSON.parse(files.read('server.mcp.json')).tests[1].skip).toMatch(/client refuses.*content\[0\]\.text/);
  await files.run(0, []);
});

test('a passing run over stdio does not load the SDK', async () => {
  const spy = "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));";
  const files = project({ 'spy.cjs': spy, 'suite.json': suite([answering(json({ a: 1 })), { list: 'tools' }]) });
  const loaded = async (...flags) =>
    (await files.run(0, ['suite.json', ...flags], { NODE_OPTIONS: `--require "${files.path('spy.cjs')}"` })).stderr;
  expect(await loaded()).not.toContain('@modelcontextprotocol');
  expect(await loaded('--coverage')).toContain('@modelcontextprotocol');
});

test("a failure shows its own test's stderr, with long lines cut, and a crash shows all", async () => {
  const logging = (name, stderr, more) => ({ name, tool: 'answer', arguments: { result: text('a'), stderr }, ...more });
  const { tests } = await reportOf([
    // Its check waits until its stderr has been read.
    logging('first', 'from the first\n', { stderr: { contains: 'first' } }),
    logging('second', `short\n${'x'.repeat(25_000)}\nlast\n`, { expect: 'b' }),
    logging('third', '', { expect: 'b' }),
    { tool: 'crash' },
  ]);
  expect(tests[1].stderr).toBe(`short\n${'x'.repeat(300)}…\nlast`);
  expect(tests[2].stderr).toBeUndefined();
  expect(tests[3].stderr).toMatch(/^from the first\n[\s\S]*boiler burst$/);
});
