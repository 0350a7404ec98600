import { existsSync, readFileSync, rmSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { isMadeUp } from '../../src/authoring/retry/own-skips.ts';
import { TestList } from '../../src/authoring/retry/test-list.ts';
import { project } from '../support/project.js';
import { stdio } from '../support/servers.js';

const SUITE = 'server.mcp.json';
const NEW_SUITE = 'generated.mcp.json';
const OLD_WITHHELD =
  'The tool is not marked readOnlyHint, so it was not called. Check the arguments, then remove "skip".';
const OLD_REFUSED = 'The server refused the made-up arguments: no such city';

const config = (TOOLS, { env, ...world } = {}) => ({
  'mcp-jest.config.json': { server: { ...stdio('mending'), env: { TOOLS, ...env } }, ...world },
});
const api = (json) => ({
  env: { API: '{{upstreams.api}}' },
  upstreams: { api: json ? { routes: [{ response: { json } }] } : {} },
});
const testsIn = (files) => JSON.parse(files.read(SUITE)).tests;
const callsIn = (files) =>
  testsIn(files).flatMap(({ name }) => (/^calls \w+( \(\d\))?$/.test(name) ? name.slice(6) : []));

async function started(tools, world, flags = []) {
  const files = project(config(tools, world));
  const { stdout } = await files.run(0, ['init', '--json', ...flags]);
  return { files, skipped: JSON.parse(stdout).tools.skipped };
}

async function expectOneWholeSuite(files) {
  expect(files.files().filter((name) => /\.mcp\.\w+$/.test(name))).toHaveLength(1);
  expect((await files.report(['--ci', '--strict'])).summary).toMatchObject({ failed: 0, skipped: 0 });
}

test.each([
  { cause: 'withheld', tool: 'create_note', flags: ['--all-tools'] },
  { cause: 'unmatched', tool: 'get_thing', before: api(), after: api({ name: 'a' }) },
  { cause: 'reply', tool: 'get_thing', before: api({}), after: api({ name: 'a' }) },
  { cause: 'network', tool: 'get_remote', after: api({ name: 'a' }) },
  { cause: 'timeout', tool: 'get_slow', first: ['--timeout', '1000'], flags: ['--timeout', '20000'] },
  { cause: 'broken', tool: 'get_crash' },
  { cause: 'broken', tool: 'get_typed' },
  { cause: 'fault', tool: 'get_fault' },
  { cause: 'unflagged', tool: 'get_unflagged' },
  { cause: 'refused', tool: 'get_file', after: { workspace: { files: { 'a.txt': 'milk' } } } },
  { cause: 'unsteady', tool: 'get_once', after: { workspace: true, env: { DATA: '{{workspace}}' } } },
])(
  'the advice for $cause ($tool) leads to a test that runs',
  async ({ cause, tool, before, after, first, flags = [] }) => {
    const { files, skipped } = await started(`ping ${tool}`, before, first);
    expect(skipped).toEqual({ [cause]: [tool] });
    files.write({ ...config(`ping ${tool}`, after), fixed: '' });
    expect((await files.run(0, ['generate', ...flags])).stdout).toContain('Called 1 of 1 tool successfully.');
    await expectOneWholeSuite(files);
  },
);

test.each([
  ['refused', 'get_city', { arguments: { city: 'Oslo' } }],
  ['question', 'get_consent', { client: { elicitation: [{ reply: { action: 'decline' } }] } }],
])('the advice to edit a test that is skipped as %s leads to a test that runs', async (cause, tool, change) => {
  const { files, skipped } = await started(tool);
  expect(skipped).toEqual({ [cause]: [tool] });
  const edit = (keys) => ({
    [SUITE]: { tests: testsIn(files).map((each) => (each.skip ? { ...each, ...keys } : each)) },
  });
  expect((await files.write(edit(change)).run(0, ['generate'])).stdout).toContain('Remove "skip" to run such a test');
  await expectOneWholeSuite(files.write(edit({ skip: undefined })));
});

test('a test that is still skipped gets its new reason, and then stays as it is', async () => {
  const { files } = await started('get_thing', api());
  await files.write(config('get_thing', api({}))).run(0, ['generate']);
  expect(testsIn(files).at(-1).skip).toContain('could not use the reply');
  const before = files.read(SUITE);
  const { stdout } = await files.run(0, ['generate']);
  expect(stdout).toMatch(/Nothing has changed[\s\S]*Give the route a "response"/);
  expect(files.read(SUITE)).toBe(before);
});

test('tools that write are put in an order that works, and the list test before them still passes', async () => {
  const { files } = await started('get_note delete_note create_note list_notes');
  const [lists, listsNotes] = testsIn(files);
  expect((await files.run(0, ['generate'])).stdout).toMatch(/2 not marked read-only.*\n.*add --all-tools/);
  await files.run(0, ['generate', '--all-tools']);
  expect(testsIn(files).slice(0, 2)).toEqual([lists, listsNotes]);
  expect(callsIn(files)).toEqual(['list_notes', 'create_note', 'get_note', 'delete_note']);
  await expectOneWholeSuite(files);
});

test("a retried test uses the suite's capture, and goes before the test that deletes", async () => {
  const { files } = await started('create_note get_note_size delete_note', {}, ['--all-tools']);
  await files.write({ fixed: '' }).run(0, ['generate', '--all-tools']);
  expect(callsIn(files)).toEqual(['create_note', 'get_note_size', 'delete_note']);
  await expectOneWholeSuite(files);
});

test('a skipped create moves behind a list test that it would break', async () => {
  const list = { name: 'is empty', tool: 'list_notes', expect: { notes: [] } };
  const tests = [{ name: 'calls create_note', tool: 'create_note', arguments: {}, skip: OLD_WITHHELD }, list];
  const files = project({ ...config('create_note list_notes'), [SUITE]: { tests } });
  await files.run(0, ['generate', '--tool', 'create_note']);
  expect(testsIn(files)).toMatchObject([list, { tool: 'create_note' }]);
  await expectOneWholeSuite(files);
});

test.each([
  ['arguments', { arguments: { city: 'Oslo' } }, true],
  ['check', { expect: { found: true } }, true],
  ['name', { name: 'finds a city' }, true],
  ['reason', { skip: 'Not before the next release' }, false],
])("a test with a person's %s is left alone", async (_, change, isPointedOut) => {
  const own = { name: 'calls get_city', tool: 'get_city', arguments: { city: 'example' }, skip: OLD_REFUSED };
  const files = project({
    ...config('get_city'),
    fixed: '',
    [SUITE]: { tests: [{ list: 'tools' }, { ...own, ...change }] },
  });
  const before = files.read(SUITE);
  const { stdout } = await files.run(0, ['generate']);
  expect(stdout.includes('Remove "skip" to run such a test')).toBe(isPointedOut);
  expect(files.read(SUITE)).toBe(before);
});

test("braces from a schema's default are not taken for a person's variable", () => {
  const isOwn = (text, variables) =>
    isMadeUp({ written: { arguments: { text } } }, [{ arguments: { text: 'Hi {{name}}' } }], new Map(variables));
  expect(isOwn('Hi {{braces}}name}}', [['braces', '{{']])).toBe(true);
  expect(isOwn('{{greeting}}', [['greeting', 'Hi {{name}}']])).toBe(false);
});

test('YAML of an earlier release keeps its comments, line ends and encoding', async () => {
  const head = '# Städte\r\ntests:\r\n  - list: tools # all\r\n  # Later\r\n  - ';
  const own = `name: calls get_city\r\n    tool: get_city\r\n    arguments: { city: example }\r\n    skip: '${OLD_REFUSED}'`;
  const tail = '\r\n\r\n  - {tool:   ping}\r\n# End';
  const bytes = Buffer.from(`\ufeff${head}${own}${tail}`, 'utf16le');
  const files = project({ ...config('get_city ping'), fixed: '', 'a.mcp.yaml': bytes });
  await files.run(0, ['generate']);
  const text = readFileSync(files.path('a.mcp.yaml'), 'utf16le');
  expect([text.slice(1, head.length + 1), text.slice(-tail.length)]).toEqual([head, tail]);
  expect(text).not.toMatch(/[^\r]\n/);
  await expectOneWholeSuite(files);
});

test('the file stays as it was when the suite would not pass', async () => {
  const { files } = await started('get_crash ping');
  files.write({ fixed: '', [SUITE]: files.read(SUITE).replace('"ok": true', '"ok": false') });
  const before = files.read(SUITE);
  expect((await files.run(0, ['generate'])).stdout).toMatch(/would not pass:\n {2}calls ping: /);
  expect(files.read(SUITE)).toBe(before);
  expect(JSON.parse(files.read(NEW_SUITE)).tests).toMatchObject([{ tool: 'get_crash', expect: { ok: true } }]);
});

const WITHHELD_TEST = { name: 'calls create_note', tool: 'create_note', arguments: {}, skip: OLD_WITHHELD };

test.each([
  ['the suite fails', { tests: [WITHHELD_TEST, { tool: 'ping', expect: { ok: false } }] }],
  ['a person changed the test', { tests: [{ ...WITHHELD_TEST, timeout: '9s' }, { tool: 'ping' }] }],
  ['the suite cannot be set up', { setup: 'missing.js', tests: [WITHHELD_TEST, { tool: 'ping' }] }],
])('--all-tools tests a withheld tool in a new suite when %s', async (_, suite) => {
  const files = project({
    ...config('create_note ping'),
    [SUITE]: suite,
    'missing.js': 'export default () => { throw new Error("no database"); };',
    'package.json': { type: 'module' },
  });
  const before = files.read(SUITE);
  const result = JSON.parse((await files.run(0, ['generate', '--all-tools', '--json'])).stdout);
  expect(result).toMatchObject({ success: true, files: [NEW_SUITE], tools: { total: 1, called: 1 } });
  expect(files.read(SUITE)).toBe(before);
});

test("another server's tools are called only when its suite is named", async () => {
  const server = { ...stdio('mending'), env: { TOOLS: 'create_note' } };
  const files = project({
    ...config('ping'),
    [SUITE]: { tests: [{ tool: 'ping' }] },
    'other.mcp.json': { server, tests: [WITHHELD_TEST] },
  });
  const { stdout } = await files.run(0, ['generate', '--all-tools']);
  expect(stdout).toContain('for another server. To try them, run: mcp-jest generate other.mcp.json');
  expect(files.read('other.mcp.json')).toContain('"skip"');
  await files.run(0, ['generate', 'other.mcp.json', '--all-tools']);
  expect(files.read('other.mcp.json')).not.toContain('"skip"');
});

test('an edit that is made meanwhile is kept', async () => {
  const { files } = await started('get_edited');
  const before = files.read(SUITE);
  expect((await files.write({ fixed: '' }).run(0, ['generate'])).stdout).toContain('Something else wrote this file');
  expect(files.read(SUITE).trimEnd()).toBe(before.trimEnd());
});

test.skipIf(process.platform === 'win32')('Ctrl-C leaves the file as it was', async () => {
  const { files } = await started('get_once get_slow', {}, ['--timeout', '1000']);
  const before = files.read(SUITE);
  rmSync(files.path('once'));
  const { child, finished } = files.start(['generate']);
  await vi.waitFor(() => expect(existsSync(files.path('once'))).toBe(true), { timeout: 20_000 });
  child.kill('SIGINT');
  expect((await finished).code).toBe(130);
  expect(files.read(SUITE)).toBe(before);
});

test.skipIf(process.platform === 'win32')('Ctrl-C says that a new suite is unfinished', async () => {
  const files = project(config('get_slow'));
  const { child, finished } = files.start(['init']);
  await vi.waitFor(() => expect(existsSync(files.path(SUITE))).toBe(true), { timeout: 20_000 });
  child.kill('SIGINT');
  expect(await finished).toMatchObject({ code: 130, stderr: expect.stringMatching(/^server.mcp.json is unfinished/) });
});

test.each([
  ['json', '{"tests":[{"a":0},{"a":1},{"a":2}]}'],
  ['json', '{\n\t"tests": [\n\t\t{"a": 0},\n\t\t{"a": 1},\n\t\t{"a": 2}\n\t]\n}'],
  ['yaml', 'tests:\n- a: 0 # x, y\n-\n  a: 1\n- { a: 2 }'],
  ['yaml', 'tests: [\n  { a: 0 }, # x, y\n  { a: 1 },\n  { a: 2 },\n  ]\n'],
])('each test of a list can be kept, followed, replaced or removed: %s %j', (format, text) => {
  const added = [{ b: { c: 'x: #y' } }, { b: [1] }];
  const ways = [true, false].flatMap((isKept) => [[], added].map((some) => ({ isKept, added: some })));
  for (const slots of ways.flatMap((a) => ways.flatMap((b) => ways.map((c) => [a, b, c])))) {
    const tests = slots.flatMap((slot, a) => [...(slot.isKept ? [{ a }] : []), ...slot.added]);
    if (tests.length === 0) continue;
    expect((format === 'json' ? JSON.parse : parse)(new TestList(text, format).with(slots))).toEqual({ tests });
  }
});

test.each([
  ['json', '{"tests": [{"a": "x // y"}, {"a": 1 /* mine */}]}'],
  ['yaml', 'tests:\n  # above\n  - a: "x # y"\n    b: 1\n  - a: 1 # mine\n    b: 1'],
])('a comment inside a test marks it as changed: %s', (format, text) => {
  const list = new TestList(text, format);
  expect([list.isPlain(0), list.isPlain(1)]).toEqual([true, false]);
});
