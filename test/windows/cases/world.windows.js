import assert from 'node:assert/strict';
import { chmodSync, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { test } from 'node:test';
import { crlf, project, shim } from '../support/project.js';

const node = (script, ...args) => ['node', '-e', script, ...args];

test('a read-only fixture is copied, changes have forward slashes, and CRLF reads as a line end', () => {
  const tests = [
    {
      run: node("fs.appendFileSync('deep/todo.txt', 'eggs\\r\\n')"),
      files: { 'deep/todo.txt': 'milk\neggs\n', 'more/new.txt': 'new' },
      changedFiles: ['deep/todo.txt'],
    },
    { run: 'echo hello> said.txt', files: { 'said.txt': 'hello\n' }, changedFiles: ['said.txt'] },
    { run: 'del said.txt', changedFiles: [] },
  ];
  const workspace = { from: '.\\my notes', files: { 'more\\new.txt': 'new' } };
  const folder = project({ 'my notes/deep/todo.txt': crlf('milk\n'), 'suite.json': { workspace, tests } });
  chmodSync(folder.path('my notes/deep/todo.txt'), 0o444);
  assert.deepEqual(folder.report(1).statuses, ['passed', 'passed', 'failed']);
  assert.equal(folder.read('my notes/deep/todo.txt'), crlf('milk\n'));
});

test('Windows paths that leave the workspace are refused', () => {
  const files = { '..\\up.txt': '', 'C:\\top.txt': '', 'D:beside.txt': '', '\\root.txt': '' };
  const { stderr } = project({ 'suite.json': { workspace: { files }, tests: [{ run: 'echo' }] } }).run(2);
  assert.equal(stderr.match(/leaves the workspace/g).length, 4);
});

test('a list runs a batch file, and exit code 1 is not taken for a missing program', () => {
  const folder = project({ 'say.js': 'console.log(JSON.stringify(process.argv.slice(2)))' });
  const tests = [
    { run: [folder.path('say.cmd'), 'two words'], expect: ['two words'] },
    { run: 'exit 1', expectError: true, expect: { exitCode: 1 } },
    { run: ['no-such-program'] },
  ];
  const report = folder.write({ 'say.cmd': shim(folder.path('say.js')), 'suite.json': { tests } }).report(1);
  assert.deepEqual(report.statuses, ['passed', 'passed', 'failed']);
  // A missing program is recognised by exit code 1 from cmd.exe. Wine's exits with 9009 instead.
  assert.match(report.tests[2].failures[0].message, /was not found|exited with code 9009/);
});

test('the workspace is removed after a timeout, with its read-only files', () => {
  const folder = project();
  const lock = "fs.writeFileSync(process.argv[1], process.cwd()); fs.writeFileSync('a', '', { mode: 0o444 })";
  const tests = [{ run: node(lock, folder.path('told')) }, { run: node('setInterval(() => {}, 1000)'), timeout: 500 }];
  const { statuses } = folder.write({ 'suite.json': { workspace: true, tests } }).report(1);
  assert.deepEqual(statuses, ['passed', 'failed']);
  assert.equal(existsSync(dirname(folder.read('told'))), false);
});
