// A scratch folder with a user's files in it, and the built command run there as a process.
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';

/** A path in this repository. */
export const inRepo = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'mcp-jest-test-')));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const PLAIN_ENV = {
  CI: '',
  XDG_CACHE_HOME: join(scratch, 'cache'),
  NO_COLOR: '1',
  FORCE_COLOR: undefined,
  GITHUB_ACTIONS: undefined,
  GITHUB_STEP_SUMMARY: undefined,
};

/** Not `recursive: true`, which follows links on some versions of Node.js. */
const filesIn = (folder) =>
  readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (entry.isDirectory()) return filesIn(join(folder, entry.name)).map((path) => join(entry.name, path));
    return entry.isFile() ? [entry.name] : [];
  });

/** Each file is a string, a Buffer, or a value to be saved as JSON. */
export function project(files = {}) {
  // In the fast run, test files share this module, and the first of them has removed the folder.
  mkdirSync(scratch, { recursive: true });
  const dir = mkdtempSync(join(scratch, 'project-'));
  const self = {
    dir,
    path: (name) => join(dir, name),
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        mkdirSync(dirname(self.path(name)), { recursive: true });
        const isJson = typeof content !== 'string' && !Buffer.isBuffer(content);
        writeFileSync(self.path(name), isJson ? JSON.stringify(content, null, 2) : content);
      }
      return self;
    },
    read: (name) => readFileSync(self.path(name), 'utf8'),
    files: () => filesIn(dir).sort(),
    /** The running command. `finished` gives its exit code and output. `wrap` may put another command around it. */
    start(args = ['suite.json'], env = {}, wrap = (words) => words) {
      const options = { cwd: dir, env: { ...process.env, ...PLAIN_ENV, ...env } };
      const [program, ...words] = wrap([process.execPath, inRepo('bin/mcp-jest.js'), ...args]);
      const child = spawn(program, words, options);
      const seen = { stdout: '', stderr: '' };
      for (const name of ['stdout', 'stderr']) {
        child[name].setEncoding('utf8').on('data', (chunk) => {
          seen[name] += chunk;
        });
      }
      const finished = new Promise((resolve) => {
        child.on('close', (code) => resolve({ code, ...seen, output: seen.stdout + seen.stderr }));
      });
      return { child, seen, finished };
    },
    /** Runs the command, and checks its exit code. */
    async run(code, args, env) {
      const run = await self.start(args, env).finished;
      expect(run.code, run.output.slice(0, 3000)).toBe(code);
      return run;
    },
    /** The JSON report, with all of its tests in `tests` and their verdicts in `statuses`. */
    async report(args = ['suite.json'], env = {}) {
      const run = await self.start(['--json', ...args], env).finished;
      expect([0, 1], run.output.slice(0, 3000)).toContain(run.code);
      const report = JSON.parse(run.stdout);
      expect(run.code).toBe(report.success ? 0 : 1);
      const tests = report.suites.flatMap((suite) => suite.tests);
      return { ...report, run, tests, statuses: tests.map(({ status }) => status) };
    },
  };
  return self.write(files);
}
