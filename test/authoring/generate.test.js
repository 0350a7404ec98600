import { expect, test } from 'vitest';
import { carriedOver } from '../../src/authoring/carried-over.ts';
import { candidatesFor } from '../../src/authoring/generate/candidates.ts';
import { loosenFailed } from '../../src/authoring/generate/loosen.ts';
import { roleOf } from '../../src/authoring/generate/roles.ts';
import { project } from '../support/project.js';
import { named, official, stdio } from '../support/servers.js';

const SHOP = {
  server: { ...stdio('shop'), env: { API: '{{upstreams.api}}' } },
  workspace: true,
  upstreams: { api: { routes: [{ request: { path: '/stock' }, response: { json: { left: 3 } } }] } },
};

const testsIn = (files, name = 'server.mcp.json') =>
  Object.fromEntries(JSON.parse(files.read(name)).tests.map((each) => [each.name, each]));

const toolsOf = async (files, args) =>
  JSON.parse((await files.run(0, [args[0], '--json', ...args.slice(1)])).stdout).tools;

test('it finds an order that works, and says truly why the rest is skipped', async () => {
  const files = project({ 'mcp-jest.config.json': SHOP });
  expect(await toolsOf(files, ['init', '--all-tools'])).toEqual({
    total: 11,
    called: 7,
    skipped: { refused: ['get_pod'], network: ['get_rate'], unmatched: ['get_news'], broken: ['get_crash'] },
  });
  const tests = testsIn(files);
  expect(tests).toMatchObject({
    'calls set_working_dir': { arguments: { path: '{{workspace}}' }, changedFiles: [] },
    'calls checkout': { capture: { id: 'id' }, changedFiles: ['orders.log'] },
    'calls get_order': { arguments: { order_id: '{{id}}' }, expect: { id: '{{id}}', state: 'new' } },
    'calls get_stock': { upstreams: { api: { received: [{ method: 'GET', path: '/stock', query: { all: '1' } }] } } },
    'get_stock reports success when the API fails': { expect: { message: 'Internal Server Error' } },
    'calls get_pod': { skip: expect.stringMatching(/arguments: no such pod$/) },
  });
  expect(Object.keys(tests).filter((name) => name.includes(' needs '))).toEqual([
    'set_working_dir needs path',
    'get_order needs order_id',
    'delete_order needs order_id',
  ]);
  expect(JSON.stringify(tests['get_order needs order_id'].expect)).toContain('order_id is required');
  expect((await files.report(['--ci'], { DAYS: '40', START: '5' })).summary).toMatchObject({ failed: 0, passed: 12 });
});

test("generate takes a suite's world along, and calls its tools again where a new one needs them", async () => {
  const tests = [{ tool: 'set_working_dir', arguments: { path: '{{workspace}}' } }];
  const files = project({ 'a.mcp.json': { ...SHOP, tests } });
  const { stdout } = await files.run(0, ['generate', '--tool', 'set_*', '--tool', 'checkout', '-o', 'more/b.mcp.json']);
  expect(stdout).toContain('Called 2 of 2 tools successfully.');
  expect(JSON.parse(files.read('more/b.mcp.json'))).toMatchObject({ ...SHOP, server: { cwd: '..' } });
  await files.run(0, ['more', '--ci']);
});

test('with a sample workspace, every tool of the official filesystem server is called', async () => {
  const files = project();
  const args = ['init', '--all-tools', ...named(official('filesystem', '{{workspace}}'))];
  expect(await toolsOf(files, args)).toEqual({ total: 14, called: 14, skipped: {} });
  expect(JSON.parse(files.read('mcp-jest.config.json')).workspace.files).toHaveProperty(['notes.txt']);
  expect(testsIn(files)['calls edit_file'].changedFiles).toEqual(['notes.txt']);
  await files.run(0, ['--ci']);
});

test('every tool of the official memory server is called', async () => {
  const server = { ...official('memory'), env: { MEMORY_FILE_PATH: '{{workspace}}/memory.jsonl' } };
  const files = project({ 'mcp-jest.config.json': { server, workspace: true } });
  expect(await toolsOf(files, ['init', '--all-tools'])).toEqual({ total: 9, called: 9, skipped: {} });
  await files.run(0, ['--ci']);
});

test.each([
  ['git_set_working_dir', 'prepares'],
  ['API-post-page', 'creates'],
  ['listOrders', 'lists'],
  ['frobnicate', 'changes'],
  ['delete_post', 'deletes'],
  ['clear_working_dir', 'ends'],
])('%s %s', (name, role) => {
  expect(roleOf({ name })).toBe(role);
});

test('with no world, an id from a list is read but never deleted', () => {
  const facts = [{ key: '', value: 'real', words: ['id'], context: [], from: { role: 'lists' } }];
  const schema = { properties: { id: { type: 'string' } }, required: ['id'] };
  const ids = (role, bounds) => [...candidatesFor({ role, schema }, { facts, bounds })()].map(({ args }) => args.id);
  expect(ids('reads', {})).toEqual(['real', 'example-id', 'example']);
  expect(ids('deletes', {})).toEqual(['example-id', 'example']);
  expect(ids('deletes', { upstream: 'http://up' })).toEqual(['example-id', 'example']);
  facts[0].isFromApi = true;
  expect(ids('deletes', { upstream: 'http://up' })).toEqual(['real', 'example-id', 'example']);
});

test('an optional list of paths is filled in later tries, and a default of "." is always the workspace', () => {
  const workspace = project({ 'a.txt': 'a' }).path('.');
  const schema = { properties: { path: { default: '.' }, paths: { type: 'array', default: [] } } };
  const tries = candidatesFor({ role: 'creates', subject: 'add', schema }, { facts: [], bounds: { workspace } });
  expect([...tries()].map(({ args }) => args)).toEqual([
    { path: workspace },
    { path: workspace, paths: [`${workspace}/add.txt`] },
    { path: workspace, paths: [`${workspace}/a.txt`] },
  ]);
});

test('a check that fails is removed, and a test with none to remove is skipped', () => {
  const tests = [
    { name: 'field', expect: { a: 1, b: 2 }, changedFiles: [] },
    { name: 'error', expectError: true, expect: 'no' },
  ];
  const failed = (name, path) => ({ name, status: 'failed', failures: [{ path }] });
  const generated = { tests, causes: new Map() };
  expect(loosenFailed(generated, [{ name: 'field', status: 'passed' }], false)).toBe(false);
  expect(loosenFailed(generated, [failed('field', 'b'), failed('error')], false)).toBe(true);
  expect(tests[0]).toEqual({ name: 'field', expect: { a: 1 }, changedFiles: [] });
  expect(tests[1]).toMatchObject({ expect: 'no', skip: expect.stringMatching(/second time/) });
});

test('paths are rewritten for a suite in another folder', () => {
  const suite = { server: { url: 'http://a' }, workspace: 'notes', setup: './up.js#go', tests: [] };
  expect(carriedOver(suite, 'a.json', 'more/b.json')).toEqual({
    server: { url: 'http://a' },
    workspace: '../notes',
    setup: '../up.js#go',
  });
});
