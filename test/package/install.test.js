import { execFile } from 'node:child_process';
import { cpSync, existsSync, lstatSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { answering, json, suite } from '../support/suites.js';

const SLOW = 600_000;
const MAX_INSTALL_BYTES = 60_000_000;
const DISK_BLOCK = 4096;
const MANIFEST = JSON.parse(readFileSync(inRepo('package.json')));
const SOURCES = 'package.json package-lock.json tsconfig.json .gitignore bin src matchers schema scripts'.split(' ');

async function run(files, command, ...args) {
  const options = { cwd: files.dir, env: { ...process.env, XDG_CACHE_HOME: files.path('.cache') } };
  try {
    return await promisify(execFile)(command, args, options);
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

const node = (files, ...args) => run(files, process.execPath, ...args);

function copyOf(paths) {
  const copy = project();
  for (const path of paths) cpSync(inRepo(path), copy.path(path), { recursive: true });
  return copy;
}

async function install(specifier) {
  const tests = [
    answering(json({ n: 2 }), {
      name: 'a',
      expect: { n: { matcher: 'even', schema: { type: 'integer' } } },
      performance: { maxTokens: 100 },
    }),
  ];
  const user = project({
    'package.json': { private: true, type: 'module' },
    'a.mcp.json': suite(tests, { matchers: { even: './even.ts' } }),
    'even.ts':
      "import type { Matcher } from 'mcp-jest';\nconst even: Matcher = (value) => Number(value) % 2 === 0;\nexport default even;",
  });
  await run(user, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  return user;
}

async function expectToRunSuite(user) {
  expect((await run(user, user.path('node_modules/.bin/mcp-jest'), '--coverage')).stdout).toContain('1 passed');
}

describe('installed from a tarball', { timeout: SLOW }, () => {
  let user;
  const shipped = (path) => user.path(join('node_modules/mcp-jest', path));

  beforeAll(async () => {
    // Packed from a copy without its scripts, since packing here would rebuild dist under the other tests.
    const copy = copyOf(['README.md', 'LICENSE', ...MANIFEST.files]);
    copy.write({ 'package.json': { ...MANIFEST, scripts: {} } });
    const [{ filename }] = JSON.parse((await run(copy, 'npm', 'pack', '--json')).stdout);
    user = await install(copy.path(filename));
  }, SLOW);

  test('it runs a suite', () => expectToRunSuite(user));

  test('the ESM entry runs a suite', async () => {
    const code = "console.log((await (await import('mcp-jest')).runSuite('a.mcp.json')).success)";
    expect((await node(user, '--input-type=module', '-e', code)).stdout).toBe('true\n');
  });

  test("the CommonJS entry runs a suite under Jest's loader", async () => {
    user.write({
      'tokens.json': suite([answering(json({ n: 2 }), { name: 'a', performance: { maxTokens: 100 } })]),
      'a.test.cjs':
        "test('a', async () => expect((await require('mcp-jest').runSuite('tokens.json')).success).toBe(true), 120_000);",
    });
    const { stderr } = await node(user, inRepo('node_modules/jest/bin/jest.js'), '--config', '{"transform":{}}');
    expect(stderr).toContain('1 passed');
  });

  test.each(['node16', 'nodenext'])('its types work for require and import under --module %s', async (module) => {
    const use = `import { type Matcher, match } from 'mcp-jest';
      export const always: Matcher = () => true;
      // @ts-expect-error This compiles only if the types are missing.
      export const wrong: string = match(1, 1).matches;`;
    user.write({ 'use.cts': use, 'use.mts': use });
    const flags = ['--noEmit', '--strict', '--typeRoots', inRepo('node_modules/@types'), '--types', 'node'];
    const tsc = inRepo('node_modules/typescript/bin/tsc');
    expect((await node(user, tsc, ...flags, '--module', module, 'use.cts', 'use.mts')).stdout).toBe('');
  });

  test('it takes at most 60 MB on disk, with its dependencies', () => {
    const bytes = readdirSync(user.path('node_modules'), { recursive: true })
      .map((path) => Math.ceil(lstatSync(user.path(join('node_modules', path))).size / DISK_BLOCK) * DISK_BLOCK)
      .reduce((sum, size) => sum + size);
    expect(bytes).toBeLessThanOrEqual(MAX_INSTALL_BYTES);
  });

  test('it has the licences of the code that is bundled in it', () => {
    const notices = readFileSync(shipped('dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    for (const name of ['cac', 'picocolors', 'fast-json-stable-stringify', 'parse5', 'entities', 'gpt-tokenizer']) {
      expect(notices).toContain(`\n${name} `);
    }
    expect(notices).toContain(readFileSync(inRepo('node_modules/gpt-tokenizer/LICENSE'), 'utf8').trim());
  });

  test('every link in its docs leads to a file that is shipped', () => {
    const pages = readdirSync(shipped('.'), { recursive: true }).filter((path) =>
      /^(?!node_modules).*\.md$/.test(path),
    );
    const targets = pages.flatMap((page) =>
      [...readFileSync(shipped(page), 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) =>
        join(dirname(page), target),
      ),
    );
    expect(targets).toContain('LICENSE');
    expect(targets.filter((target) => !existsSync(shipped(target)))).toEqual([]);
  });
});

test('installed from a git URL, it builds itself and runs a suite', { timeout: SLOW }, async () => {
  const copy = copyOf(SOURCES);
  const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'];
  await run(copy, 'git', 'init');
  await run(copy, 'git', 'add', '.');
  await run(copy, 'git', ...settings.flatMap((setting) => ['-c', setting]), 'commit', '-m', 'Sources');
  await expectToRunSuite(await install(`git+file://${copy.dir}`));
});
