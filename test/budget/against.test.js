// The versions differ by tens of milliseconds of sleep, so that no verdict depends on the machine.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { eventually, freePort, isRunning } from '../support/servers.js';

const SOURCE = readFileSync(inRepo('test/servers/versioned.js'), 'utf8');
const AGAINST = ['suite.json', '--against', 'base'];
const [FASTER, SLOWER] = [
  [{}, { ms: 60 }],
  [{ ms: 60 }, {}],
];
const timed = (more) => ({ name: 'timed', tool: 'get', performance: { iterations: 16 }, ...more });

function checkouts([here, there], tests = [timed()], { server, ...more } = {}) {
  const files = project({
    'server.mjs': SOURCE,
    'base/server.mjs': SOURCE,
    'version.json': { name: 'here', ...here },
    'base/version.json': { name: 'there', ...there },
  });
  const elsewhere = project({ log: '' });
  const env = { LOG: elsewhere.path('log'), ...server?.env };
  const entries = () => elsewhere.read('log').split('\n').filter(Boolean).map(JSON.parse);
  files.write({
    'suite.json': { server: { command: process.execPath, args: ['server.mjs'], ...server, env }, ...more, tests },
  });
  const log = (event, name) => entries().filter((each) => each.event === event && (!name || each.name === name));
  return { ...files, env, log };
}

const timedIn = (report) => report.tests.find(({ name }) => name === 'timed');
const overHttp = { server: { env: { PORT: '{{port}}' }, url: 'http://127.0.0.1:{{port}}/mcp' } };
const inWorkspace = { workspace: true, server: { env: { WORKSPACE: '{{workspace}}' } } };

test.each([
  ['stdio', {}],
  ['HTTP', overHttp],
])('over %s a slowdown fails, after new processes with their own captures confirm it', async (_, more) => {
  const tests = [{ tool: 'make', capture: { id: 'id' } }, timed({ arguments: { id: '{{id}}' }, snapshot: true })];
  const files = checkouts(SLOWER, tests, more);
  const { status, performance, failures } = timedIn(await files.report(AGAINST));
  expect([status, performance.against.verdict]).toEqual(['failed', 'slower']);
  expect(performance.against.low).toBeGreaterThan(1.1);
  expect(failures[0].mend).toMatch(/^New processes of both servers confirmed it/);
  expect([files.log('make', 'here').length, files.log('make', 'there').length]).toEqual([2, 2]);
  expect(files.files().filter((file) => file.includes('__snapshots__'))).toEqual([]);
});

test('the margin that a failure suggests lets it pass', async () => {
  const files = checkouts([{ ms: 90 }, { ms: 30 }]);
  const { stdout } = await files.run(1, AGAINST);
  const [, margin] = /--baseline-margin (\d+)/.exec(stdout);
  await files.run(0, [...AGAINST, '--baseline-margin', margin]);
});

test('a faster server passes, and only its own replies are judged and stored', async () => {
  const files = checkouts(
    [{}, { ms: 60, says: 'an older and longer reply' }],
    [timed({ expect: 'ok', snapshot: true })],
  );
  const report = await files.report([...AGAINST, '--strict']);
  const { verdict, bytes, tokens } = timedIn(report).performance.against;
  expect([report.success, verdict, report.against]).toEqual([true, 'notSlower', 'base']);
  expect([bytes.other - bytes.here, tokens.other > tokens.here]).toEqual([23, true]);
  expect(report.suites[0].servers.other).toContain(files.path('base'));
  expect(files.log('start')).toHaveLength(2);
  expect((await files.report(['suite.json', '--ci'])).snapshots.matched).toBe(1);
});

test('calls alternate in pairs, in both orders, and carry the same number', async () => {
  const performance = { warmup: 4, iterations: 40 };
  const files = checkouts([{}, { ms: 30 }], [timed({ arguments: { n: '{{iteration}}' }, performance })]);
  await files.run(0, AGAINST);
  const calls = files.log('get');
  expect(calls.map(({ n }) => n)).toEqual(calls.map((_, index) => (index >> 1) + 1));
  const firsts = calls.filter((_, index) => index % 2 === 0).map(({ name }) => name);
  expect(new Set(firsts)).toEqual(new Set(['here', 'there']));
});

test('one process that is slow for its whole life fails nothing', async () => {
  const files = checkouts([{ firstProcessMs: 120 }, { ms: 40 }]);
  expect(timedIn(await files.report(AGAINST)).performance.against.verdict).toBe('notSlower');
});

test('with concurrency, batches are compared', async () => {
  const files = checkouts(SLOWER, [timed({ performance: { iterations: 32, concurrency: 4 } })]);
  expect(timedIn(await files.report(AGAINST)).performance.against.verdict).toBe('slower');
});

test("further calls are in none of the test's other checks, but their replies are judged", async () => {
  const more = { upstreams: { api: { routes: [{ response: {} }] } }, server: { env: { API: '{{upstreams.api}}' } } };
  const body = { arguments: { fetches: true }, performance: { iterations: 4 } };
  const tests = [timed({ ...body, upstreams: { api: { received: { length: 4 } } } })];
  const { status, performance } = timedIn(await checkouts([{}, { ms: 100 }], tests, more).report(AGAINST));
  expect([status, performance.timing.count]).toEqual(['passed', 4]);
  expect(performance.against.pairs).toBeGreaterThan(4);

  const { stdout } = await checkouts([{ failsAt: 7 }, {}], tests, more).run(1, AGAINST);
  expect(stdout).toMatch(/no such thing[\s\S]*That was call 7\. --against repeats/);
});

test.each([
  ['a new tool', { lacks: 'refuse' }, { tool: 'refuse', expectError: true }, 'has no tool "refuse"'],
  ['an error', { failsAt: 3 }, {}, 'answered with an error: "no such thing"'],
  ['a command', {}, { tool: undefined, run: [process.execPath, '-v'], performance: { iterations: 2 } }, 'a command'],
])('%s is noted as not compared, and fails nothing', async (_, there, body, reason) => {
  const tests = [timed(body), timed({ name: 'another' })];
  const report = await checkouts([{}, { ms: 60, ...there }], tests).report([...AGAINST, '--strict']);
  expect(report.success).toBe(true);
  expect(timedIn(report).performance.notCompared).toContain(reason);
  expect(timedIn(report).note).toMatch(/^not compared/);
});

test.each([
  [{ exitsAt: 17 }, 'gave no reply'],
  [{ failsAt: 17 }, 'answered with an error'],
])('when the other server stops a further round with %j, the warning says so', async (there, cause) => {
  const { output } = await checkouts([{ ms: 40 }, { everyOtherMs: 150, ...there }]).run(0, AGAINST);
  expect(output.replace(/\s+/g, ' ')).toContain(`No more pairs could be made: the other server ${cause}`);
  expect(output).not.toContain('Raise');
});

test('a run that compares nothing is an error', async () => {
  expect((await checkouts([{}, { lacks: 'get' }]).run(2, AGAINST)).output).toContain('No test was compared');
  expect((await checkouts(FASTER, [{ tool: 'get' }]).run(2, AGAINST)).stderr).toContain('nothing to compare');
});

test('a base that does not start fails the run, which says what to run', async () => {
  const files = checkouts(FASTER).write({
    'base/server.mjs': 'console.error("no build here"); process.exit(1)',
    'base/package-lock.json': {},
  });
  const { stdout } = await files.run(1, AGAINST);
  expect(stdout).toMatch(/In base, which --against names: The server did not start[\s\S]*cd base && npm ci/);
  expect(stdout).toContain('no build here');
});

test('a base that is missing, or not built, is refused before anything starts', async () => {
  const files = checkouts(FASTER);
  expect((await files.run(2, ['suite.json', '--against', 'bsae'])).stderr).toContain('git worktree add bsae');
  rmSync(files.path('base/server.mjs'));
  expect((await files.run(2, AGAINST)).stderr).toMatch(/base\/server.mjs does not exist[\s\S]*Install and build/);
  expect(files.log('start')).toEqual([]);
});

test('a server is never compared with itself', async () => {
  const refuses = async (files, against = 'base') =>
    expect((await files.run(2, ['suite.json', '--against', against])).stderr).toContain('compared with itself');
  const files = checkouts(FASTER);
  symlinkSync(files.dir, files.path('link'));
  await refuses(files, '.');
  await refuses(files, 'link');
  await refuses(checkouts(FASTER, undefined, { server: { args: [files.path('server.mjs')] } }));
  await refuses(checkouts(FASTER, undefined, { server: { cwd: files.dir, command: 'npm', args: ['start'] } }));
  const remote = { server: { url: 'http://127.0.0.1:9/mcp' }, tests: [timed()] };
  await refuses(files.write({ 'suite.json': remote }));
  await refuses(files, 'http://localhost:9/mcp/');
});

test('a fixed port is an error that shows the form with a free one', async () => {
  const files = checkouts(FASTER, undefined, { server: { env: { PORT: '9' }, url: 'http://127.0.0.1:9/mcp' } });
  expect((await files.run(2, AGAINST)).stderr).toContain('http://127.0.0.1:{{port}}/mcp');
});

test('a URL is the other server, and is cleaned up by the steps', async () => {
  const files = checkouts(SLOWER, undefined, { ...overHttp, afterAll: [{ tool: 'make' }] });
  const port = await freePort();
  const other = spawn(process.execPath, [files.path('base/server.mjs')], { env: { ...files.env, PORT: port } });
  onTestFinished(() => other.kill());
  await once(other.stdout, 'data');
  const report = await files.report(['suite.json', '--against', `http://127.0.0.1:${port}/mcp`]);
  expect(timedIn(report).performance.against.verdict).toBe('slower');
  expect([files.log('start').length, files.log('make', 'there').length]).toEqual([2, 1]);
});

function expectNothingLeft(files) {
  const starts = files.log('start');
  expect(new Set(starts.map(({ workspace }) => workspace)).size).toBe(starts.length);
  expect(starts.filter(({ pid, workspace }) => isRunning(pid) || existsSync(workspace))).toEqual([]);
}

test.each([
  ['a pass', FASTER, 0],
  ['a failure', SLOWER, 1],
])('each server has its own workspace, and all go after %s', async (_, versions, code) => {
  const files = checkouts(versions, undefined, inWorkspace);
  await files.run(code, AGAINST);
  expectNothingLeft(files);
});

test('all go after Ctrl-C', async () => {
  const files = checkouts(SLOWER, [timed({ performance: { iterations: 10_000 } })], inWorkspace);
  const { child, finished } = files.start(AGAINST);
  await eventually(() => expect(files.log('get', 'there').length).toBeGreaterThan(2));
  child.kill('SIGINT');
  expect((await finished).code).toBe(130);
  expectNothingLeft(files);
});

test('a command runs once without a workspace, and once in each workspace', async () => {
  const count = async (more) => {
    const files = project({ count: '' });
    const run = [process.execPath, '-e', 'fs.appendFileSync(process.argv[1], "x")', files.path('count')];
    await checkouts(FASTER, undefined, { ...more, beforeAll: [{ run }] }).run(0, AGAINST);
    return files.read('count');
  };
  expect([await count({}), await count(inWorkspace)]).toEqual(['x', 'xx']);
});

test('the figures survive shards and merge, and a shard may have nothing to compare', async () => {
  const files = checkouts(FASTER);
  files.write({ 'plain.json': { ...JSON.parse(files.read('suite.json')), tests: [{ tool: 'get' }] } });
  for (const index of [1, 2])
    await files.run(0, [...AGAINST, 'plain.json', '--shard', `${index}/2`, '--reporter', `json=${index}.json`]);
  const { stdout } = await files.run(0, ['merge', '1.json', '2.json', '--reporter', 'markdown']);
  expect(stdout).toMatch(/\|.*timed.*% faster/);
});
