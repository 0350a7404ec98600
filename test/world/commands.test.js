// Not in the fast run: nearly all of its tests run commands.
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readCommand, runCommand } from '../../src/world/command.ts';
import { project } from '../support/project.js';
import { eventually, isRunning } from '../support/servers.js';
import { verdicts } from '../support/suites.js';
import { keyReader, nodeScript, said, written } from './workspace-support.js';

const run = (command, options) => runCommand(command, { cwd: project().dir, timeout: 60_000, ...options });

describe('reading', () => {
  test('a list takes variables, each as one word', () => {
    const reader = keyReader({ name: 'a b; c', count: 2 });
    expect(readCommand(written(['x', '{{name}}', '{{count}}', -1]), reader)).toEqual(['x', 'a b; c', '2', '-1']);
    expect(reader.problems).toEqual([]);
  });

  test.each([
    ['echo {{known}}', 1],
    ['echo {{ later }}', 1],
    ['docker ps --format {{.Names}}', 0],
  ])('the line %s has %d problems', (line, count) => {
    const reader = keyReader({ known: 'x' }, ['later']);
    expect(readCommand(written(line), reader)).toBe(line);
    expect(reader.problems).toHaveLength(count);
  });
});

describe('running', () => {
  test('a line runs in the shell, with the environment and no input', async () => {
    const { reply } = await run('cat; echo $WORD | tr a-z A-Z; echo no >&2; exit 4', { env: { WORD: 'yes' } });
    expect(reply.result).toEqual({ exitCode: 4, stdout: 'YES\n', stderr: 'no\n' });
  });

  test('a list runs with no shell', async () => {
    expect((await run(['echo', '$HOME; *'])).reply.result.stdout).toBe('$HOME; *\n');
  });

  test('long output arrives whole', async () => {
    const { reply } = await run(nodeScript("process.stdout.write('€'.repeat(1e6))"));
    expect(reply.result.stdout === '€'.repeat(1e6)).toBe(true);
  });

  test.each([
    [['no-such-program'], /"no-such-program" was not found.*PATH/],
    [['echo hello'], /not found.*no shell/],
    [['./build.sh'], /not found.*A relative one starts at/],
    [['/'], /cannot be run/],
    [['echo', '\0'], /cannot be run/],
    ['echo dying >&2; kill -KILL $$', /killed by SIGKILL.*\n│ dying/],
    [['yes'], /limit of 16 MB on stdout/],
    ['yes >&2', /limit of 16 MB on stderr/],
  ])('%j is a fault', async (command, message) => {
    expect(said([(await run(command)).fault])).toMatch(message);
  });

  test('a folder that is gone is not taken for a missing program', async () => {
    expect((await run(['echo'], { cwd: project().path('gone') })).fault.message).toMatch(/folder does not exist/);
  });

  test('a timeout says what was awaited', async () => {
    const { fault } = await run(['sleep', '600'], { timeout: 50 });
    expect(fault).toMatchObject({ message: 'The command did not finish within 50 ms.', unanswered: 'the command' });
  });

  test('what a command leaves running is ended', async () => {
    const { reply } = await run('sleep 600 & echo $!');
    expect(reply.result.stdout).toMatch(/^\d+\n$/);
    expect(isRunning(reply.result.stdout)).toBe(false);
  });

  test('an interruption ends the tree, even one that ignores SIGTERM', async () => {
    const [folder, stop] = [project(), new AbortController()];
    const line = 'trap "" TERM; sleep 600 & echo $! > new; mv new pid; wait';
    const running = run(line, { cwd: folder.dir, signal: stop.signal });
    await eventually(() => expect(existsSync(folder.path('pid'))).toBe(true));
    stop.abort();
    expect((await running).fault.message).toBe('The command was interrupted.');
    expect(isRunning(folder.read('pid'))).toBe(false);
  });
});

verdicts(
  'in a suite with no server',
  [
    ['stdout is the text', 'passed', { run: ['cat', 'a.txt'], expect: 'from a step\n' }],
    ['other text', /expected "other"/, { run: ['cat', 'a.txt'], expect: 'other' }],
    ['JSON is the payload', 'passed', { run: ['echo', '{"n": 1}'], expect: { n: 1 }, capture: { count: 'n' } }],
    ['a capture is a word', 'passed', { run: ['echo', '{{count}}'], expect: { stdout: '1\n' } }],
    ['an exit code', /code 3/, { run: 'exit 3' }],
    ['an expected exit code', 'passed', { run: 'exit 3', expectError: true, expect: { exitCode: 3 } }],
    ['a missing program', /code 127.*not found/, { run: 'gti log 2>/dev/null', expectError: true }],
    ['a missing program in a pipe', /did not find the program.*gti/, { run: 'gti log | grep a', expectError: true }],
    ['a missing program under sh -c', /code 127/, { run: ['sh', '-c', 'gti'], expectError: true }],
    ['any code but 0', /code 127/, { run: 'gti', expectError: true, expect: { exitCode: { not: 0 } } }],
    ['a file that is no program', /code 126.*cannot be run/, { run: 'echo a > plain; ./plain', expectError: true }],
    ['a killed program', /killed by SIGKILL/, { run: "sh -c 'kill -KILL $$' && true", expectError: true }],
    ['a program that should be missing', 'passed', { run: 'gti', expectError: true, expect: { exitCode: 127 } }],
    ['one in a pipe', 'passed', { run: 'gti | grep a', expectError: true, expect: { stderr: { contains: 'gti' } } }],
    ['a line that exits with 127 itself', 'passed', { run: 'exit 127', expectError: true }],
    ["git's code for a wrong argument", 'passed', { run: 'git --no-such-flag', expectError: true }],
    ['no error', /error|code/, { run: 'exit 0', expectError: true }],
    ['a missing program is no error to expect', /not found/, { run: ['no-such-program'], expectError: true }],
    ['nor is a timeout', /did not finish/, { run: ['sleep', 600], timeout: 50, expectError: true }],
    ['files', 'passed', { run: 'echo b > b.txt', files: { 'b.txt': 'b\n' }, changedFiles: ['b.txt'] }],
  ],
  { server: undefined, workspace: true, beforeAll: [{ run: 'echo from a step > a.txt' }] },
);

test("without a workspace, commands and files start at the suite's folder", async () => {
  const tests = [{ run: ['cat', 'a.txt'], expect: 'here', files: { 'a.txt': 'here' } }];
  const report = await project({ 'sub/a.txt': 'here', 'sub/suite.json': { tests } }).report(['sub/suite.json']);
  expect(report.statuses).toEqual(['passed']);
});

test('a variable in a line for the shell is refused at its place', async () => {
  const files = project({ 'suite.yaml': 'workspace: true\ntests:\n  - run: ls {{workspace}}\n' });
  expect((await files.run(2, ['suite.yaml'])).stderr).toMatch(/suite.yaml:3:10[\s\S]*as a list/);
});
