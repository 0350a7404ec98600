import { execFile } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { answering, json, suite } from '../support/suites.js';

const SLOW = 600_000;
const SOURCES = 'package.json package-lock.json tsconfig.json .gitignore bin src matchers schema scripts'.split(' ');
const BUILT = 'package.json bin dist schema'.split(' ');

const run = (files, command, ...args) =>
  promisify(execFile)(command, args, { cwd: files.dir, env: { ...process.env, XDG_CACHE_HOME: files.path('.cache') } });

function copyOf(paths) {
  const copy = project();
  for (const path of paths) cpSync(inRepo(path), copy.path(path), { recursive: true });
  return copy;
}

async function expectToWork(specifier) {
  const tests = [
    answering(json({ n: 2 }), { name: 'a', expect: { n: { matcher: 'even', schema: { type: 'integer' } } } }),
  ];
  const user = project({
    'package.json': { private: true, type: 'module' },
    'a.mcp.json': suite(tests, { matchers: { even: './even.ts' } }),
    'even.ts':
      "import type { Matcher } from 'mcp-jest';\nconst even: Matcher = (value) => Number(value) % 2 === 0;\nexport default even;",
  });
  await run(user, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  expect((await run(user, user.path('node_modules/.bin/mcp-jest'), '--coverage')).stdout).toContain('1 passed');
  expect(
    (
      await run(
        user,
        process.execPath,
        '--input-type=module',
        '-e',
        "console.log((await import('mcp-jest')).match(1, 1).matches)",
      )
    ).stdout,
  ).toBe('true\n');
  const types = ['--typeRoots', inRepo('node_modules/@types'), '--types', 'node'];
  await run(
    user,
    process.execPath,
    inRepo('node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    ...types,
    'even.ts',
  );
}

test('installed from a tarball, it runs a suite', { timeout: SLOW }, async () => {
  // Packed from a copy without its scripts, since packing here would rebuild dist under the other tests.
  const copy = copyOf(BUILT);
  copy.write({ 'package.json': { ...JSON.parse(readFileSync(inRepo('package.json'))), scripts: {} } });
  const [{ filename }] = JSON.parse((await run(copy, 'npm', 'pack', '--json')).stdout);
  await expectToWork(copy.path(filename));
});

test('installed from a git URL, it builds itself and runs a suite', { timeout: SLOW }, async () => {
  const copy = copyOf(SOURCES);
  await run(copy, 'git', 'init');
  await run(copy, 'git', 'add', '.');
  await run(
    copy,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '-m',
    'Sources',
  );
  await expectToWork(`git+file://${copy.dir}`);
});
