import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { runSuite } from '../../src/index.ts';
import { inRepo, project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

const holding = (name, words = 'a') => suite([answering(text(words), { name, snapshot: true })]);
const stored = (files) => files.files().filter((name) => name.startsWith('__snapshots__'));
const untouched = { removed: 0, obsolete: 0 };

test.each([
  ['suite.json', 'suite.json.snap'],
  ['api.mcp.json', 'api.mcp.json.object.snap'],
  ['real.mcp.json', 'real.mcp.json.object.snap'],
])('the command leaves the snapshots of an object that stands for %s', async (file, folder) => {
  const files = project({ 'real.mcp.json': suite([{ tool: 'answer' }]) });
  const options = { file: files.path(file), ci: false };
  await runSuite(holding('api'), options);
  for (const flags of [[], ['-u']]) expect((await files.report(flags)).snapshots).toMatchObject(untouched);
  expect(stored(files)).toEqual([`__snapshots__/${folder}/api.json`]);
  expect((await runSuite(holding('api'), { ...options, ci: true })).success).toBe(true);
  expect((await runSuite(holding('api', 'b'), options)).success).toBe(false);
});

test('an object with the tests of its file shares its snapshots', async () => {
  const files = project({ 'a.mcp.json': holding('a') });
  await runSuite(holding('a'), { file: files.path('a.mcp.json'), ci: false });
  await files.run(0, ['--ci']);
});

test.each([undefined, 'api.mcp.json', 'real.mcp.json'])(
  'what the first release wrote for the file %s is kept and used, while a deleted suite is swept',
  async (file) => {
    const live = `__snapshots__/${file ?? 'suite.json'}.snap/api.json`;
    const files = project({
      'real.mcp.json': suite([{ tool: 'answer' }]),
      [live]: text('a'),
      '__snapshots__/gone.mcp.json.snap/old.json': text('a'),
      'test/api.cjs': `const { runSuite } = require(${JSON.stringify(inRepo('dist/index.cjs'))});
runSuite(${JSON.stringify(holding('api'))}, ${JSON.stringify({ file, ci: true })}).then((report) => console.log(report.success));`,
    });
    expect((await files.report(['-u'])).snapshots.removed).toBe(1);
    expect(stored(files)).toEqual([live]);
    expect(execFileSync(process.execPath, ['test/api.cjs'], { cwd: files.dir, encoding: 'utf8' })).toContain('true');
  },
);

describe('a folder that a script may use', () => {
  const CALL = "await runSuite(object, { file: 'gone.mcp.json' });";
  const FOLDER = 'app-tests/__snapshots__/gone.mcp.json.snap';

  function update(scripts, cwd, path) {
    const files = project({
      'package.json': {},
      'app/keep': '',
      'app-tests/a.mcp.json': { tests: [{ run: 'exit 0' }] },
      [`${FOLDER}/x.json`]: {},
      ...scripts,
    });
    const options = {
      cwd: files.path(cwd),
      encoding: 'utf8',
      env: { ...process.env, CI: '', NO_COLOR: '1', XDG_CACHE_HOME: files.dir },
    };
    const output = execFileSync(process.execPath, [inRepo('bin/mcp-jest.js'), '--strict', path, '-u'], options);
    return { output, isKept: files.files().includes(`${FOLDER}/x.json`) };
  }

  test.each([
    ['app-tests/t.mjs', 'app', '../app-tests'],
    ['scripts/t.mjs', 'app-tests', '.'],
    ['.ci/t.mjs', '.', '.'],
  ])('is kept for %s when the command runs in %s, and the run says so', (script, cwd, path) => {
    const { output, isKept } = update({ [script]: CALL }, cwd, path);
    expect(isKept).toBe(true);
    expect(output).toMatch(/kept unused snapshots in \S*gone\.mcp\.json\.snap, because \S*t\.mjs may use them/);
  });

  test.each([
    [`// ${CALL}`, false],
    [`/**\n * Don't ${CALL}\n */`, false],
    ["runSuite(/* the file */ 'gone.mcp.json', { file });", false],
    [`glob('a /*'); fetch('http://a'); ${CALL} /* end */`, true],
    ["import { runSuite as go } from 'mcp-jest'; go(object, { file: 'gone.mcp.json' });", true],
  ])('with the script %j, is kept: %s', (script, isKept) => {
    expect(update({ 't.mjs': script }, '.', '.').isKept).toBe(isKept);
  });
});

test('the suggested update command does not let a file name pass for a flag', async () => {
  const files = project({
    '-a.mcp.json': holding('a'),
    '__snapshots__/-a.mcp.json.snap/a.json': text('other'),
    'api.cjs': `require(${JSON.stringify(inRepo('dist/index.cjs'))}).runSuite('-a.mcp.json').then((report) => console.log(JSON.stringify(report)));`,
  });
  const report = execFileSync(process.execPath, ['api.cjs'], { cwd: files.dir, encoding: 'utf8' });
  expect(report).toContain('mcp-jest ./-a.mcp.json --update-snapshots=');
});
