// Checks of a workspace that would pass whatever the server did.
import { describe, expect, test } from 'vitest';
import { readFileChecks } from '../../src/world/workspace/file-checks.ts';
import { project } from '../support/project.js';
import { scripted, suite, verdicts } from '../support/suites.js';
import { keyReader, said, written } from './workspace-support.js';

function warningsOf(key, value) {
  const reader = keyReader({}, ['workspace']);
  readFileChecks({ [key]: written(value) }, { files: [{ path: 'odd*name' }] }, reader);
  return said(reader.warnings);
}

const without = (path) => ({ not: { contains: path } });
const absent = (path) => ({ [path]: { present: false } });

test.each([
  [without('./a.txt'), 'Write "a.txt"'],
  [without('notes\\a.txt'), 'Write "notes/a.txt"'],
  [without('/notes//a.txt'), 'Write "notes/a.txt"'],
  [without('{{workspace}}/a.txt'), 'Write "a.txt"'],
  [without('notes/'), '{"startsWith":"notes/"}'],
  [without('../a.txt'), 'inside the workspace'],
  [without('.'), '"changedFiles": []'],
  [without('*.tmp'), 'no glob'],
  [without({ startsWith: './notes/' }), 'Write "notes/"'],
  [without({ contains: 'a\\b' }), 'Write "a/b"'],
  [without({ pattern: '^\\./notes' }), '^notes/'],
  [{ allOf: [{ items: { $not: { enum: ['a', './b'] } } }] }, 'Write "b"'],
  [{ not: { anyOf: [['./b'], { contains: 'a' }] } }, 'Write "b"'],
  [{ "$[?@ == './b']": { present: false } }, 'Write "b"'],
])('changedFiles %j gets a warning', (value, advice) => {
  expect(warningsOf('changedFiles', value)).toContain(advice);
});

test.each([
  without('notes/a.txt'),
  without('.env'),
  without('pages/[id].tsx'),
  without('odd*name'),
  without({ startsWith: 'notes/' }),
  without({ startsWith: '.' }),
  without({ endsWith: '/index.js' }),
  without({ contains: '/cache/' }),
  without({ contains: '../' }),
  without({ pattern: '^notes/.*\\.tmp$' }),
  without({ pattern: 'a[\\\\/]b' }),
  { contains: { oneOf: ['a/b', 'a\\b'] } },
])('changedFiles %j gets none', (value) => {
  expect(warningsOf('changedFiles', value)).toBe('');
});

test('a key of files that names no real file gets a warning', () => {
  for (const path of ['*.tmp', '{{workspace}}/**/a', 'a.{js,ts}'])
    expect(warningsOf('files', absent(path))).toContain('no glob');
  expect(warningsOf('files', absent('a\\b'))).toContain('Write "a/b"');
  for (const path of ['[id].tsx', 'why?.txt', 'odd*name']) expect(warningsOf('files', absent(path))).toBe('');
});

verdicts(
  'as the test runs',
  [
    ['a glob that matches', /would match "a.tmp"/, { run: 'echo > a.tmp', files: absent('?.tmp') }],
    ['its advice', /changedFiles/, { run: 'echo > b.tmp', changedFiles: without({ endsWith: '.tmp' }) }],
    ['a name with brackets that is removed', 'passed', { run: ['rm', '[ab].tmp'], files: absent('[ab].tmp') }],
    ['a folder', /"startsWith":"new\/"/, { run: 'mkdir new; echo > new/a', changedFiles: without('new') }],
    ['a folder that did not change', 'passed', { run: 'echo > newer', changedFiles: without('new') }],
    ['a capture', 'passed', { run: 'pwd', capture: { top: { pattern: '(.+)' } } }],
    ['an absolute path', /Write "c"/, { run: 'echo > c', changedFiles: without('{{top}}/c') }],
    ['a path that must be there', /Write "d"/, { run: 'echo > d', changedFiles: ['./d'] }],
  ],
  { workspace: { files: { '[ab].tmp': '' } } },
);

describe('a workspace that the server is not told of', () => {
  const check = { tool: 'answer', changedFiles: [] };
  const load = (code, tests, more) =>
    project({ 'suite.json': suite(tests, { workspace: true, ...more }) }).run(code, [
      'suite.json',
      '--syntax-only',
      '--strict',
    ]);

  test.each([
    ['changedFiles', [check]],
    ['files', [{ tool: 'answer', files: absent('{{workspace}}/a') }], { beforeAll: [{ run: ['git', 'init'] }] }],
    ['a default', [{ tool: 'answer' }], { defaults: { changedFiles: [] } }],
  ])('gets a warning for %s', async (_, tests, more) => {
    expect((await load(1, tests, more)).stdout).toContain('the server is never told');
  });

  test.each([
    ['its folder', [check], { server: { ...scripted, cwd: '{{workspace}}' } }],
    ['an earlier call', [{ name: 'open', tool: 'answer', arguments: { path: '{{workspace}}' } }, check]],
    ['a root', [check], { defaults: { client: { roots: ['file://{{workspace}}'] } } }],
    ['a command that can pass it on', [check], { beforeAll: [{ run: 'register "$PWD"' }] }],
    ['checks after commands only', [{ run: 'exit 0', changedFiles: [] }, { tool: 'answer' }]],
    ['a skipped test', [{ ...check, skip: true }]],
  ])('gets none with %s', (_, tests, more) => load(0, tests, more));
});
