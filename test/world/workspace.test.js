import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { eventually, isRunning, official } from '../support/servers.js';
import { verdicts } from '../support/suites.js';

const server = official('filesystem', '{{workspace}}');
const write = (name, content, more) => ({
  tool: 'write_file',
  arguments: { path: `{{workspace}}/${name}`, content },
  ...more,
});

verdicts(
  'the filesystem server',
  [
    ['text', 'passed', write('a.txt', 'a', { files: { 'a.txt': 'a', 'todo.txt': 'milk\n' }, changedFiles: ['a.txt'] })],
    ['the same bytes', 'passed', write('a.txt', 'a', { changedFiles: [] })],
    ['a change', /changedFiles.*changed "todo.txt"/, write('todo.txt', 'tea\n', { changedFiles: [] })],
    ['JSON', /files\["b.json"\].n: expected 2, got 1/, write('b.json', '{"n":1}', { files: { 'b.json': { n: 2 } } })],
    ['a whole path', 'passed', write('c.txt', 'c', { files: { '{{workspace}}/c.txt': 'c' } })],
    ['a missing file', /missing file/, write('d.txt', '', { files: { 'e.txt': { not: { contains: 'x' } } } })],
    ['after an error', /missing file/, write('no/f', '', { expectError: true, files: { 'no/f': '' } })],
  ],
  { server, workspace: './notes' },
  { 'notes/todo.txt': 'milk\n' },
);

test('the example passes', async () => {
  const { statuses } = await project().report([inRepo('examples/filesystem.mcp.yaml')]);
  expect(new Set(statuses)).toEqual(new Set(['passed']));
});

test('mistakes are load errors, each at its place', async () => {
  const files = project({
    'a.yaml': 'workspace:\n  from: ./none\n  files:\n    ../up: x\ntests:\n  - run: [echo]\n',
    'b.yaml': 'tests:\n  - run: [echo]\n    changedFiles: []\n',
  });
  const { stderr } = await files.run(2, ['a.yaml', 'b.yaml']);
  for (const place of ['a.yaml:2:9', 'a.yaml:4:5', 'b.yaml:3:5']) expect(stderr).toContain(place);
});

test('every reporter shows the diff of a file', async () => {
  const tests = [{ name: 'differs', run: ['true'], files: { 'todo.txt': 'milk\ntea\n' } }];
  const files = project({ 'suite.json': { workspace: { files: { 'todo.txt': 'milk\neggs\n' } }, tests } });
  const reporters = ['json', 'junit', 'tap', 'markdown', 'html', 'github'];
  const outputs = await Promise.all(
    reporters.map(async (name) => {
      await files.run(1, ['suite.json', '--reporter', `${name}=report.${name}`]);
      return files.read(`report.${name}`);
    }),
  );
  for (const output of [...outputs, (await files.run(1)).output]) expect(output).toMatch(/- +tea.*\+ +eggs/s);
});

describe('what is left behind', () => {
  /** A project with a temporary folder of its own, so that all that is left there can be listed. */
  function withTemporaryFolder(tests, workspace = true) {
    const files = project({ 'suite.json': { workspace, tests } });
    mkdirSync(files.path('tmp'));
    const env = { TMPDIR: files.path('tmp'), PID_FILE: files.path('pid') };
    return { ...files, env, left: () => readdirSync(env.TMPDIR).filter((name) => name.startsWith('mcp-jest-')) };
  }

  test.each([
    ['a pass', 0, { run: 'mkdir -p a/b && touch a/b/c && chmod 0 a/b a' }],
    ['a failure', 1, { run: 'exit 1' }],
    ['a timeout', 1, { run: 'sleep 600', timeout: 50 }],
    ['a failed "prepare"', 1, { run: 'true' }, { prepare: ['exit 1'] }],
  ])('nothing after %s', async (_, code, body, workspace) => {
    const files = withTemporaryFolder([body], workspace);
    await files.run(code, ['suite.json'], files.env);
    expect(files.left()).toEqual([]);
  });

  const stubborn = `trap 'touch "$PID_FILE.asked"' TERM; echo $$ > new; mv new "$PID_FILE"; while :; do sleep 1; done`;

  test.each([
    ['Ctrl-C in a test', 1, [{ run: stubborn, timeout: '5m' }]],
    ['Ctrl-C in "prepare"', 1, [{ run: 'true' }], { prepare: [stubborn] }],
    ['a second Ctrl-C', 2, [{ run: stubborn, timeout: '5m' }]],
  ])('nothing after %s', async (_, presses, tests, workspace) => {
    const files = withTemporaryFolder(tests, workspace);
    const { child, finished } = files.start(['suite.json'], files.env);
    await eventually(() => expect(existsSync(files.path('pid'))).toBe(true));
    expect(files.left()).toHaveLength(1);
    child.kill('SIGINT');
    if (presses === 2) {
      await eventually(() => expect(existsSync(files.path('pid.asked')) || child.exitCode !== null).toBe(true));
      child.kill('SIGINT');
    }
    expect((await finished).code).not.toBe(0);
    expect(files.left()).toEqual([]);
    await eventually(() => expect(isRunning(files.read('pid'))).toBe(false));
  });

  test('--keep-workspace keeps it, and prints where', async () => {
    const files = withTemporaryFolder([{ run: 'echo kept > a.txt' }]);
    const { output } = await files.run(0, ['suite.json', '--keep-workspace'], files.env);
    const path = files.path(`tmp/${files.left()[0]}/workspace`);
    expect(output).toContain(path);
    expect(readFileSync(`${path}/a.txt`, 'utf8')).toBe('kept\n');
  });
});
