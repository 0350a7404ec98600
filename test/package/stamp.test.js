import { renameSync, rmSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildIfStale, saveStamp, stampOfSources } from '../../scripts/stamp.js';
import { project } from '../support/project.js';

function built(buildScript = '') {
  const files = project({
    'scripts/build.js': buildScript,
    'src/a/b.ts': 'one',
    'src/suite/validators.js': '',
    'dist/cli.cjs': '',
  });
  saveStamp(stampOfSources(files.dir), files.dir);
  return files;
}

test.each([
  ['an edit of the same length', true, (files) => files.write({ 'src/a/b.ts': 'two' })],
  ['a new schema', true, (files) => files.write({ 'schema/a.json': {} })],
  ['a new lock file', true, (files) => files.write({ 'package-lock.json': {} })],
  ['a rename', true, (files) => renameSync(files.path('src/a/b.ts'), files.path('src/a/c.ts'))],
  ['the loss of dist/', true, (files) => rmSync(files.path('dist'), { recursive: true })],
  ['the loss of the generated source', true, (files) => rmSync(files.path('src/suite/validators.js'))],
  ['a new file time', false, (files) => utimesSync(files.path('src/a/b.ts'), 4e9, 4e9)],
  ['an edit to a test', false, (files) => files.write({ 'test/a.test.js': '' })],
])('%s leads to a build: %s', (_, builds, change) => {
  const files = built("require('node:fs').writeFileSync('ran', '');");
  change(files);
  expect(buildIfStale(files.dir)).toBe(builds);
  expect(files.files().includes('ran')).toBe(builds);
});

test('a failed build stops the tests', () => {
  const files = built('process.exit(1);').write({ 'src/a/b.ts': 'two' });
  expect(() => buildIfStale(files.dir)).toThrow('The build failed');
});
