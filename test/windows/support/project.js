// A user's folder, with a space and brackets in its path, and the built command run there.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

assert.equal(process.platform, 'win32', 'Run these cases with "npm run test:windows".');

export const inRepo = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
export const BIN = inRepo('bin/mcp-jest.js');
export const SCRIPTED = inRepo('test/servers/scripted.js');

export const suite = (tests, more = {}) => ({ server: { command: 'node', args: [SCRIPTED] }, ...more, tests });
/** A test to which the server replies with these arguments. */
export const mirror = (name, args, more = {}) => ({ name, tool: 'mirror', arguments: args, ...more });
export const crlf = (text) => text.replaceAll('\n', '\r\n');
/** A batch file that passes its arguments on to a script. */
export const shim = (script) => crlf(`@echo off\nnode "${script}" %*\n`);

const scratch = realpathSync.native(mkdtempSync(join(tmpdir(), 'mcp-jest-')));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

const ENV = { ...process.env, CI: '', GITHUB_ACTIONS: '', NO_COLOR: '1', XDG_CACHE_HOME: join(scratch, 'cache') };

/** Each file is a string, a Buffer, or a value to be saved as JSON. */
export function project(files = {}) {
  const dir = mkdtempSync(join(scratch, 'my project (x86) '));
  const spawn = (code, command, args, more) => {
    // The limit only ends a hang.
    const run = spawnSync(command, args, { cwd: dir, env: ENV, encoding: 'utf8', timeout: 120_000, ...more });
    assert.equal(run.status, code, `Exit code ${run.status}. ${run.error ?? ''}\n${run.stdout}${run.stderr}`);
    return run;
  };
  const self = {
    dir,
    path: (name) => join(dir, name),
    read: (name) => readFileSync(self.path(name), 'utf8'),
    list: (folder) => readdirSync(self.path(folder)).sort(),
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        mkdirSync(dirname(self.path(name)), { recursive: true });
        const isJson = typeof content !== 'string' && !Buffer.isBuffer(content);
        writeFileSync(self.path(name), isJson ? JSON.stringify(content, null, 2) : content);
      }
      return self;
    },
    /** Runs the command, and checks its exit code. */
    run: (code, args = ['suite.json']) => spawn(code, process.execPath, [BIN, ...args]),
    /** Runs a line as typed into cmd.exe, and checks its exit code. */
    type: (code, line) => spawn(code, line, [], { shell: true }),
    /** The JSON report, with all of its tests in `tests` and their verdicts in `statuses`. */
    report(code, args = ['suite.json']) {
      const report = JSON.parse(self.run(code, ['--json', ...args]).stdout);
      const tests = report.suites.flatMap((each) => each.tests);
      return { ...report, tests, statuses: tests.map(({ status }) => status) };
    },
  };
  return self.write(files);
}
