import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { scripted, suite } from '../support/suites.js';
import { nodeScript } from './workspace-support.js';

const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' });
const saveEnv = (file) => `require('fs').writeFileSync(${JSON.stringify(file)}, JSON.stringify(process.env));`;

/** The environments of `prepare`, of a `run` test and of the server. */
async function environments(inherited, { workspace = true, env, ...more } = {}, moreFiles = {}) {
  const files = project(moreFiles);
  const save = (name) => nodeScript(saveEnv(files.path(name)));
  files.write({
    prepare: '{}',
    'save.cjs': saveEnv(files.path('server')),
    'suite.json': suite([{ run: save('run') }, { tool: 'answer' }], {
      workspace: workspace && { prepare: [save('prepare')] },
      server: { ...scripted, args: ['-r', './save.cjs', ...scripted.args], env },
      ...more,
    }),
  });
  await files.run(0, ['suite.json'], inherited);
  const [prepare, run, server] = ['prepare', 'run', 'server'].map((name) => JSON.parse(files.read(name)));
  return { prepare, run, server, dir: files.dir };
}

test("nothing in a workspace inherits what points at the user's repository or folder", async () => {
  const names = [
    ...git('.', 'rev-parse', '--local-env-vars').trim().split('\n'),
    'GIT_NAMESPACE',
    'INIT_CWD',
    'CDPATH',
  ];
  const inherited = Object.fromEntries([...names, 'PWD', 'UV_PROJECT', 'GIT_AUTHOR_NAME'].map((name) => [name, '/x']));
  const { prepare, run, server, dir } = await environments(inherited);
  for (const env of [prepare, run, server]) {
    expect(names.filter((name) => name in env)).toEqual([]);
    expect(env.GIT_AUTHOR_NAME).toBe('/x');
  }
  expect([run.PWD, server.PWD]).toEqual([expect.stringMatching(/workspace$/), dir]);
  expect([prepare.UV_PROJECT, run.UV_PROJECT, server.UV_PROJECT]).toEqual([undefined, undefined, '/x']);
});

test('what the suite sets is passed on', async () => {
  const keys = { env: { GIT_DIR: 'own' }, setup: './setup.cjs' };
  const setup = { 'setup.cjs': 'module.exports = () => ({ env: { GIT_INDEX_FILE: "set" } });' };
  const { prepare, run, server } = await environments({ GIT_DIR: '/x', GIT_INDEX_FILE: '/x' }, keys, setup);
  expect([server.GIT_DIR, run.GIT_DIR]).toEqual(['own', undefined]);
  expect([prepare, run, server].map((env) => env.GIT_INDEX_FILE)).toEqual(['set', 'set', 'set']);
});

test('with no workspace, everything is inherited', async () => {
  const { run, server } = await environments({ GIT_DIR: '/x' }, { workspace: false });
  expect([run.GIT_DIR, server.GIT_DIR]).toEqual(['/x', '/x']);
});

test.each([
  ['the variables of a hook', (files) => ({ GIT_DIR: files.path('.git'), GIT_INDEX_FILE: files.path('.git/index') })],
  ['a temporary folder inside it', (files) => ({ TMPDIR: files.dir })],
])("git in a workspace does not reach the user's repository through %s", async (_, envOf) => {
  const tests = [{ run: ['git', 'add', '.'], expectError: true }];
  const files = project({ 'suite.json': { workspace: { files: { 'a.txt': 'a' } }, tests } });
  git(files.dir, 'init', '-q');
  await files.run(0, ['suite.json'], envOf(files));
  expect(git(files.dir, 'ls-files')).toBe('');
});
