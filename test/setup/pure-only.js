// Many files test logic directly and through the command. The fast run keeps the first kind: it skips a test at the
// moment that it would start a process or listen on a port.
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { Server } from 'node:net';
import { beforeAll, TestRunner, vi } from 'vitest';

/** Outside a test, a file only looks for a program that it needs. */
function skipAt(owner, name) {
  const real = owner[name];
  if (vi.isMockFunction(real)) return;
  vi.spyOn(owner, name).mockImplementation(function (...args) {
    TestRunner.getCurrentTest()?.context.skip();
    return real.apply(this, args);
  });
}

skipAt(childProcess.ChildProcess.prototype, 'spawn');
for (const name of ['spawnSync', 'execSync', 'execFileSync']) skipAt(childProcess, name);
skipAt(Server.prototype, 'listen');
syncBuiltinESMExports();

/** A `beforeAll` shares one run of the command among tests. It cannot be skipped once begun, so its group is. */
function skipGroupsWithSetup(group) {
  for (const task of group.tasks.filter(({ type }) => type === 'suite')) {
    if (TestRunner.getSuiteHooks(task).beforeAll.length > 0) task.mode = 'skip';
    else skipGroupsWithSetup(task);
  }
}

// biome-ignore lint/correctness/noEmptyPattern: Vitest reads the fixtures that a hook needs from this pattern.
beforeAll(({}, file) => skipGroupsWithSetup(file));
