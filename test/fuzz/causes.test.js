import { expect, test } from 'vitest';
import { fewestCalls } from '../../src/fuzz/after-writes.ts';
import { project } from '../support/project.js';
import { stdio } from '../support/servers.js';

const serving = (...tools) =>
  project({
    'mcp-jest.config.json': {
      server: { ...stdio('blamed', ...tools), env: { API: '{{upstreams.api}}' } },
      upstreams: { api: { routes: [{ request: { path: '/thing' }, response: { json: { name: 'a' } } }] } },
    },
  });
const FUZZ = ['fuzz', '--seed', '1', '--runs', '3'];
const fuzz = async (files, code, ...args) => JSON.parse((await files.run(code, [...FUZZ, '--json', ...args])).stdout);
const errorsOf = ({ findings }) => findings.filter(({ level }) => level === 'error');

test("an SDK's report of a broken result is an error, and its test fails", async () => {
  const files = serving('bad_output');
  const report = await fuzz(files, 1, '--output', 'found.json');
  expect(report.findings).toMatchObject([{ id: 'output-schema', tool: 'bad_output', confirmed: true }]);
  expect((await files.report(['found.json'])).statuses).toEqual(['failed']);
});

test('an unusable reply, the network and an error without isError get notes', async () => {
  const report = await fuzz(serving('quiet', 'offline', 'misreads'), 0);
  expect(report.tools.map(({ accepted, notes }) => [accepted, notes.join()])).toEqual([
    [0, expect.stringContaining('without isError')],
    [0, expect.stringContaining('network')],
    [0, expect.stringContaining('reply of a fake API')],
  ]);
});

test("a validator's honest no gets no warning, unlike an error's text", async () => {
  const { findings } = await fuzz(serving('quiet', 'not_ok', 'not_valid'), 0);
  expect(findings.map(({ id, tool, alsoIn = [] }) => [id, tool, ...alsoIn])).toEqual([['never-accepted', 'quiet']]);
});

test('an exception is an error when other inputs could use the same reply', async () => {
  const report = await fuzz(serving('trips'), 1);
  expect(errorsOf(report)).toMatchObject([{ id: 'internal-error', arguments: { mode: 'loud' } }]);
});

test('tools with one cause share a finding, and each gets its test', async () => {
  const files = serving('throws', 'first', 'second');
  const report = await fuzz(files, 1, '--output', 'found.json');
  expect(errorsOf(report).map(({ tool }) => tool)).toEqual(['throws', 'first']);
  expect(errorsOf(report)[1].alsoIn.map(({ tool }) => tool)).toContain('second');
  expect(JSON.parse(files.read('found.json')).tests.map(({ tool }) => tool)).toContain('second');
  expect((await files.run(1, FUZZ)).stdout).toMatch(/same cause in 1 other tool: second\n✗ second.*\n.*see first/);
});

test('a result that breaks after another tool wrote is an error, with a suite that repeats it', async () => {
  const files = serving('throws', 'read', 'set');
  const { stdout } = await files.run(1, [...FUZZ, '--all-tools', '--output', 'found.mcp.json']);
  expect(stdout).toMatch(/error output-schema: .*\n +after set with: \{"to":"many"\}\n +valid input: \{\}/);
  expect(stdout).toContain('mcp-jest found.mcp.json found-2.mcp.json');
  expect((await files.report(['found-2.mcp.json'])).statuses).toEqual(['failed']);
  expect((await files.report(['found-2.mcp.json'], { FIX: '1' })).statuses).toEqual(['passed']);
  await serving('read', 'set').run(0, [...FUZZ, '--all-tools'], { FIX: '1' });
});

test.each([
  ['read', 'tamper'],
  ['tamper', 'reread'],
])('a tool that writes although it is marked read-only is found out: %s, %s', async (...tools) => {
  const report = await fuzz(serving(...tools), 1);
  expect(errorsOf(report)).toMatchObject([{ id: 'output-schema', after: [{ tool: 'tamper', arguments: {} }] }]);
});

test('only the writes that matter are kept', async () => {
  const calls = [1, 2, 3, 4, 5, 6, 7, 8];
  expect(await fewestCalls(calls, async (some) => some.includes(2) && some.includes(7))).toEqual([2, 7]);
  expect(await fewestCalls(calls, async () => false)).toBeUndefined();
});
