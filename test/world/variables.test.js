// Variables in the server and in snapshots, and the world as commands and the API see it.
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { connect } from '../../src/index.ts';
import { placeholderWriter } from '../../src/world/placeholders.ts';
import { project } from '../support/project.js';
import { eventually, startHttp } from '../support/servers.js';
import { answering, scripted, suite, text } from '../support/suites.js';

const WORLD = { workspace: true, upstreams: { api: {} } };
const setupOf = (result) => ({ 'setup.mjs': `export default () => (${JSON.stringify(result)});` });

test.each([
  ['in /tmp/w x/workspace/a.txt', 'in {{workspace}}/a.txt'],
  ['file:///tmp/w%20x/workspace/a', 'file://{{workspace}}/a'],
  ['"\\/tmp\\/w x\\/workspace"', '"{{workspace}}"'],
  ['above: /tmp/w x', 'above: {{workspace}}/..'],
  ['http://127.0.0.1:4000/users http://127.0.0.1:40001', '{{upstreams.a}}/users {{upstreams.b}}'],
  ['next=http%3A%2F%2F127.0.0.1%3A4000%2F', 'next={{upstreams.a}}%2F'],
  ['host localhost:4000', 'host {{upstreams.a}}'],
  ['http://127.0.0.1:40002', 'http://127.0.0.1:40002'],
])('%s is stored as %s', (written, stored) => {
  const addresses = new Map(Object.entries({ a: 'http://127.0.0.1:4000', b: 'http://127.0.0.1:40001' }));
  expect(placeholderWriter('/tmp/w x/workspace', addresses)(written)).toBe(stored);
});

test("variables reach the server's environment and folder, and a secret among them is masked", async () => {
  const env = { ALL: '{{shelf}} {{port}} {{upstreams.api}} {{own}}', API_KEY: '{{key}}' };
  const tests = [
    { tool: 'env', arguments: { name: 'ALL' }, expect: { value: 'fiction 8 {{upstreams.api}} {{own}}' } },
    { tool: 'whoami', expect: { cwd: '{{workspace}}' } },
    { name: 'key', tool: 'env', arguments: { name: 'API_KEY' }, expect: { value: 'other' } },
  ];
  const more = {
    ...WORLD,
    setup: './setup.mjs',
    variables: { shelf: 'fiction' },
    server: { ...scripted, env, cwd: '{{workspace}}' },
  };
  const files = project({
    ...setupOf({ variables: { port: 8, key: 'dummy-key-123' } }),
    'suite.json': suite(tests, more),
  });
  const { statuses, run } = await files.report();
  expect(statuses).toEqual(['passed', 'passed', 'failed']);
  expect(run.output).not.toContain('dummy-key-123');
});

test("setup's variables reach the url, and one that spoils it fails the tests", async () => {
  const { url } = await startHttp('first-sdk', 'resumable');
  const files = project({
    'suite.json': { setup: './setup.mjs', server: { url: '{{address}}' }, tests: [{ list: 'tools' }] },
  });
  await files.write(setupOf({ variables: { address: url } })).run(0, ['suite.json', '--coverage']);
  expect((await files.write(setupOf({ variables: { address: 'nowhere' } })).run(1)).stdout).toContain(
    '"nowhere" is not an HTTP URL',
  );
});

test.each([
  [{ ...scripted, env: { A: '{{upstreams.apii}}' } }, WORLD, 2, /Did you mean "upstreams\.api"/],
  [{ ...scripted, env: { A: '{{workspace}}' } }, {}, 0, /warning .*\{\{workspace\}\} in "server" names no variable/],
  [{ url: 'http://127.0.0.1:{{number}}/mcp' }, {}, 2, /\{\{number\}\} in "server" names no variable/],
])('an unknown variable in the server: %#', async (server, more, code, said) => {
  const files = project({ 'suite.json': suite([{ tool: 'answer' }], { ...more, server }) });
  expect((await files.run(code)).output).toMatch(said);
});

test('snapshots hold no path and no address, and replacements take variables', async () => {
  const replacements = [
    { pattern: '{{workspace}}/tmp-\\d+', replacement: 'SCRATCH' },
    { pattern: '{{user}}', replacement: '{{user}}' },
  ];
  const sent = { '{{workspace}}': '{{upstreams.api}}/a', scratch: '{{workspace}}/tmp-12', by: 'a.b axb' };
  const tests = [
    { name: 'json', tool: 'mirror', arguments: sent, snapshot: { replacements } },
    answering(text('in {{workspace}}'), { name: 'text', snapshot: { formats: { text: {} } } }),
    {
      name: 'command',
      run: [process.execPath, '-p', 'JSON.stringify({ at: process.cwd(), pid: process.pid })'],
      snapshot: { exclude: ['pid'] },
    },
  ];
  const files = project({ 'suite.json': suite(tests, { ...WORLD, variables: { user: 'a.b' } }) });
  await files.run(0);
  await files.run(0, ['suite.json', '--ci']);
  const stored = (name) => files.read(`__snapshots__/suite.json.snap/${name}`);
  expect(JSON.parse(stored('json.json')).content[0].text.$json).toEqual({
    ...sent,
    scratch: 'SCRATCH',
    by: '{{user}} axb',
  });
  expect(stored('text.txt')).toBe('in {{workspace}}\n');
  expect(JSON.parse(stored('command.json'))).toEqual({
    exitCode: 0,
    stderr: '',
    stdout: { $json: { at: '{{workspace}}' } },
  });
});

test('a suite with no world loads none of it', async () => {
  const spy = "process.on('exit', () => console.error(process.moduleLoadList.join('\\n')));";
  const files = project({
    'spy.cjs': spy,
    'plain.json': suite([{ tool: 'answer' }]),
    'world.json': suite([{ tool: 'answer' }], WORLD),
  });
  const loaded = async (file) =>
    (await files.run(0, [file], { NODE_OPTIONS: `--require "${files.path('spy.cjs')}"` })).stderr;
  expect(await loaded('plain.json')).not.toMatch(/NativeModule http$/m);
  expect(await loaded('world.json')).toMatch(/NativeModule http$/m);
});

describe("the config's setup and world", () => {
  // It starts only when the setup's variable, the workspace's file and the upstream are all there.
  const picky = `import { readFileSync } from 'node:fs';
    readFileSync(process.env.FILE);
    if (!(await fetch(process.env.API + '/up')).ok) process.exit(1);
    await import(${JSON.stringify(scripted.args[0])});`;
  const setup = `import { appendFileSync } from 'node:fs';
    const note = (text) => appendFileSync(new URL('calls.log', import.meta.url), text);
    export default () => (note('+'), { variables: { file: 'a.txt' }, teardown: () => note('-') });`;
  const config = {
    setup: './setup.mjs',
    workspace: { files: { 'a.txt': '' } },
    upstreams: { api: { routes: [{ request: { path: '/up' }, response: {} }] } },
    server: {
      command: process.execPath,
      args: ['server.mjs'],
      env: { FILE: '{{workspace}}/{{file}}', API: '{{upstreams.api}}' },
    },
  };
  const make = (more) =>
    project({ 'server.mjs': picky, 'setup.mjs': setup, 'mcp-jest.config.json': { ...config, ...more } });

  test.each(['query', 'validate', 'generate'])('are there for %s', async (command) => {
    const files = make();
    await files.run(0, [command]);
    expect(files.read('calls.log')).toMatch(/^(\+-)+$/);
  });

  test('are there for contract and diff', async () => {
    const files = make();
    await files.run(0, ['contract', '--output', 'contract.json']);
    await files.run(0, ['diff', 'contract.json']);
  });

  test('a setup that fails stops a command, and so does a missing route', async () => {
    const broken = make().write({ 'setup.mjs': 'export default () => { throw new Error("no database"); };' });
    expect((await broken.run(1, ['query'])).stderr).toContain('setup threw: no database');
    expect((await make({ upstreams: { api: {} } }).run(1, ['query'])).stderr).toMatch(/warning .*\/up/);
  });

  test('are there for the API, until it disconnects', async () => {
    const files = make();
    const client = await connect(files.path('mcp-jest.config.json'));
    const { path } = JSON.parse((await client.callTool('mirror', { path: '{{workspace}}/a.txt' })).content[0].text);
    expect(existsSync(path)).toBe(true);
    await client.disconnect();
    expect([existsSync(path), files.read('calls.log')]).toEqual([false, '+-']);
  });
});

test('watch mode reruns a suite whose fixture changes', async () => {
  const tests = [{ tool: 'answer', files: { 'a.txt': 'old' } }];
  const files = project({ 'fixtures/a.txt': 'old', 'suites/a.mcp.json': suite(tests, { workspace: '../fixtures' }) });
  const { child, seen, finished } = files.start(['--watch']);
  await eventually(() => expect(seen.stdout).toContain('Watching.'));
  files.write({ 'fixtures/a.txt': 'new' });
  await eventually(() => expect(seen.stdout).toContain('1 failed'));
  child.stdin.write('q');
  await finished;
});
