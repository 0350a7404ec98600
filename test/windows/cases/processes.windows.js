import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inRepo, project, shim, suite } from '../support/project.js';

const PARENT = inRepo('test/windows/support/parent-server.js');
const direct = (...args) => ({ command: 'node', args: [PARENT, ...args] });
const throughShim = { command: '.\\server.cmd', args: ['stay'] };
const answer = { tool: 'answer' };

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

function assertTreeEnded(folder) {
  const left = JSON.parse(folder.read('pids.json')).filter(isRunning);
  for (const pid of left) process.kill(pid);
  assert.deepEqual(left, []);
}

for (const [name, server, step, failure] of [
  ['a server that ignores the end of its input', direct('stay'), answer],
  ['a server behind a .cmd file', throughShim, answer],
  ['a server that exits and leaves its child', direct(), answer],
  ['a server whose test timed out', throughShim, { tool: 'stall', timeout: 200 }, /200 ?ms/],
  ['a server that crashed', direct(), { tool: 'crash' }, /exited with code 3/],
]) {
  test(`no process is left of ${name}`, () => {
    const folder = project({ 'server.cmd': shim(PARENT), 'suite.json': suite([step], { server }) });
    const { tests } = folder.report(failure ? 1 : 0);
    assertTreeEnded(folder);
    if (failure) assert.match(tests[0].failures[0].message, failure);
  });
}

test('no process is left when the runner exits in the middle of a test', () => {
  const folder = project({
    'server.cmd': shim(PARENT),
    'exit-early.mjs': `
      import { existsSync, statSync } from 'node:fs';
      import { pathToFileURL } from 'node:url';
      const { runSuite } = await import(pathToFileURL(${JSON.stringify(inRepo('dist/index.js'))}));
      setInterval(() => existsSync('pids.json') && statSync('pids.json').size > 0 && process.exit(7), 20);
      await runSuite('suite.json');`,
    'suite.json': suite([{ tool: 'stall', timeout: 100_000 }], { server: throughShim }),
  });
  folder.type(7, 'node exit-early.mjs');
  assertTreeEnded(folder);
});

test('a server is started again after a crash', () => {
  const count = (name) => ({ name, tool: 'count', expect: { count: 1 } });
  const folder = project({ 'suite.json': suite([count('before'), { tool: 'crash' }, count('after')]) });
  const { statuses, tests } = folder.report(1);
  assert.deepEqual(statuses, ['passed', 'failed', 'passed']);
  assert.match(JSON.stringify(tests[1]), /exited with code 3.*the boiler burst/);
});
