import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { eventually, isRunning, named, official, stdio } from '../support/servers.js';

const KEY = { SHOP_API_KEY: 'sk-4f9a1c77e2b04d5d' };
const planted = (...tools) => named(stdio('planted', ...tools));
const errorsOf = ({ findings }) => findings.filter(({ level }) => level === 'error');
const logOf = (files, name = 'calls.log') => files.read(name).trim().split('\n').map(JSON.parse);

async function fuzz(files, code, args, env) {
  return JSON.parse((await files.run(code, ['fuzz', '--json', '--seed', '1', ...args], env)).stdout);
}

test('each planted bug gives one small finding, and a test that fails until it is fixed', async () => {
  const files = project();
  const args = ['--tool', 'bug_*', '--runs', '40', '--timeout', '1s', '--output', 'out/found.mcp.json', ...planted()];
  const report = await fuzz(files, 1, args, KEY);
  expect(errorsOf(report).map((each) => [each.tool, each.id, each.arguments, each.valid])).toEqual([
    ['bug_bound', 'crash', { width: 99 }, true],
    ['bug_deep', 'internal-error', { order: { lines: [{ gift: { wrap: 'gold' } }] } }, true],
    ['bug_emoji', 'internal-error', expect.toSatisfy((value) => JSON.stringify(value).length < 30), true],
    ['bug_missing', 'internal-error', {}, false],
    ['bug_hang', 'hang', { size: 5000 }, true],
    ['bug_malformed', 'malformed-reply', { raw: true }, true],
    ['bug_output', 'output-schema', { items: [] }, true],
    ['bug_leak', 'secret-leak', { verbose: true }, true],
  ]);
  expect(JSON.stringify(report) + files.read('out/found.mcp.json')).not.toContain(KEY.SHOP_API_KEY);

  const run = (env) => files.report(['out/found.mcp.json', '--strict'], { ...KEY, ...env });
  const now = await run();
  expect(now.statuses).toEqual([...Array(7).fill('failed'), 'passed']);
  expect(now.run.output).toContain('holds a secret');
  for (const FIX of ['accept', 'refuse']) expect((await run({ FIX })).success, FIX).toBe(true);
}, 120_000);

test('refusals, slow calls, questions and unmatched requests are no errors', async () => {
  const server = { ...stdio('planted'), env: { API: '{{upstreams.api}}' } };
  const files = project({ 'mcp-jest.config.json': { server, upstreams: { api: { routes: [] } } } });
  const report = await fuzz(files, 0, ['--tool', 'fine_*', '--runs', '0', '--timeout', '500ms']);
  expect(report.findings.map(({ tool, id }) => [tool, id])).toEqual([
    ['fine_asking', 'never-accepted'],
    ['fine_calling', 'never-accepted'],
  ]);
  expect(report.tools.flatMap(({ notes = [] }) => notes).join()).toMatch(/slow.*answer from the client.*no route/);
}, 120_000);

test("the SDK's own refusals are no findings", async () => {
  const report = await fuzz(project(), 0, ['--tool', 'get-sum', '--runs', '5', ...named(official('everything'))]);
  expect(report.findings).toEqual([]);
  expect(report.tools[0].accepted).toBeLessThan(report.tools[0].calls);
});

test('a crash that needs earlier calls is a warning, and is not written as a test', async () => {
  const files = project();
  const report = await fuzz(files, 0, ['--runs', '4', '--output', 'found.json', ...planted('worn_out')]);
  expect(report.findings).toMatchObject([{ id: 'crash', level: 'warning', confirmed: false }]);
  expect(files.files()).toEqual([]);
});

test('accepting invalid input fails only under --strict, and the text names the seed and what was left out', async () => {
  const files = project();
  const { stdout } = await files.run(0, ['fuzz', '--runs', '1', ...planted('lax', 'wipe')]);
  expect(stdout).toMatch(/warning invalid-accepted: .*id: missing field.*\n +invalid input: \{\}/);
  expect(stdout).toMatch(/--seed \d+\.\nNot marked read-only, so not called: wipe\./);
  await files.run(1, ['fuzz', '--runs', '0', '--strict', ...planted('lax')]);
});

test('with no read-only tool nothing is called, and an existing file is not overwritten', async () => {
  const files = project({ 'found.json': 'mine' });
  expect((await files.run(2, ['fuzz', ...planted('wipe')], { LOG: 'calls.log' })).stderr).toContain('--all-tools');
  expect((await files.run(2, ['fuzz', '--output', 'found.json', ...planted()])).stderr).toContain('never overwritten');
  expect([files.files(), files.read('found.json')]).toEqual([['found.json'], 'mine']);
});

test('the same seed gives the same inputs, and another gives others', async () => {
  const files = project();
  async function inputs(seed, log) {
    await files.run(0, ['fuzz', '--seed', seed, '--runs', '10', ...planted('lax')], { LOG: log });
    return logOf(files, log).map(({ args }) => args);
  }
  const first = await inputs('7', 'a.log');
  expect(await inputs('7', 'b.log')).toEqual(first);
  expect(await inputs('8', 'c.log')).not.toEqual(first);
});

test('paths stay in the workspace and URLs lead nowhere, also while shrinking', async () => {
  const files = project({ 'mcp-jest.config.json': { workspace: true, server: stdio('planted', 'wipe') } });
  const env = { LOG: files.path('calls.log') };
  const report = await fuzz(files, 1, ['--all-tools', '--runs', '5', '--output', 'found.json'], env);
  expect(errorsOf(report)[0].arguments).toEqual({ path: '{{workspace}}/inner', url: 'https://example.invalid/' });
  const sent = (key) => logOf(files).flatMap(({ args }) => (typeof args[key] === 'string' ? [args[key]] : []));
  expect(sent('path').filter((path) => !/mcp-jest-/.test(path) || path.includes('..'))).toEqual([]);
  expect(sent('url').filter((url) => !url.startsWith('https://example.invalid/'))).toEqual([]);
  expect(files.read('found.json')).toContain('{{workspace}}/inner');
  expect((await files.report(['found.json'])).statuses).toEqual(['failed']);
});

test.skipIf(process.platform === 'win32')('Ctrl-C leaves no server, workspace or file', async () => {
  const server = { ...stdio('planted', 'bug_hang'), cwd: '{{workspace}}' };
  const files = project({ 'mcp-jest.config.json': { workspace: true, server }, 'calls.log': '' });
  const run = files.start(['fuzz', '--timeout', '1h', '--output', 'found.json'], { LOG: files.path('calls.log') });
  await eventually(() => expect(files.read('calls.log')).toContain('"size":5000'));
  run.child.kill('SIGINT');
  expect(await run.finished).toMatchObject({ code: 130, output: '' });
  const { pid, cwd } = logOf(files).at(-1);
  expect([isRunning(pid), existsSync(cwd), existsSync(files.path('found.json'))]).toEqual([false, false, false]);
});
