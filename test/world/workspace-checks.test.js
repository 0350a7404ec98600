import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync, truncateSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readFileChecks, watchFiles } from '../../src/world/workspace/file-checks.ts';
import { project } from '../support/project.js';
import { keyReader, matchContext, said, written } from './workspace-support.js';

async function failuresOf(folder, keys, act = () => {}) {
  const reader = keyReader();
  const located = Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, written(value)]));
  const watch = await watchFiles(readFileChecks(located, { files: [] }, reader), folder.dir);
  expect(reader.problems).toEqual([]);
  act();
  return (await (await watch.look()).judge(matchContext)).failures;
}

describe('files', () => {
  const folder = project({
    'todo.txt': 'milk\neggs\n',
    'empty.txt': '',
    'crlf.txt': 'milk\r\neggs\r\n',
    'bom.json': '\ufeff{"a": 1}',
    'utf16.txt': Buffer.from('\ufeffthé\r\n', 'utf16le'),
    'latin1.txt': Buffer.from('thé', 'latin1'),
    'zeros.bin': Buffer.from([1, 2, 0, 3]),
    'data.json': { user: { name: 'Ada' }, present: false },
    'list.json': [{ id: 1 }],
    'cut.json': '{"a": 1',
    'sub/huge.txt': '',
  });
  truncateSync(folder.path('sub/huge.txt'), 17 * 2 ** 20);
  symlinkSync('none', folder.path('dangling'));
  execFileSync('mkfifo', [folder.path('pipe')]);

  test.each([
    ['todo.txt', 'milk\neggs\n'],
    ['todo.txt', { contains: 'eggs', not: { contains: 'tea' } }],
    ['todo.txt', { $text: { startsWith: 'milk' } }],
    ['empty.txt', ''],
    ['none.txt', { present: false }],
    ['todo.txt/below', { present: false }],
    ['crlf.txt', 'milk\neggs\n'],
    ['crlf.txt', 'milk\r\neggs\r\n'],
    ['bom.json', { a: 1 }],
    ['utf16.txt', 'thé\n'],
    ['zeros.bin', { present: true }],
    ['sub', { present: true }],
    ['sub/huge.txt', { present: true }],
    ['data.json', { user: { name: 'Ada' }, '$.user.name': 'Ada', password: { present: false } }],
    ['data.json', { contains: '"Ada"' }],
    ['list.json', [{ id: 1 }]],
    ['list.json', { '$[0].id': 1 }],
  ])('%s passes %j', async (name, rule) => {
    expect(await failuresOf(folder, { files: { [name]: rule } })).toEqual([]);
  });

  test.each([
    ['todo.txt', { contains: 'tea' }, /^files\["todo.txt"\]: expected/],
    ['todo.txt', { present: false }, /expected no such file, got one with "milk/],
    ['todo.text', { present: true }, /missing file.*Did you mean "todo.txt"/],
    ['none.txt', '', /missing file/],
    ['none.txt', {}, /missing file/],
    ['none.txt', { not: { contains: 'x' } }, /missing file/],
    ['none.txt', { password: { present: false } }, /missing file/],
    ['crlf.txt', { not: { contains: '\r' } }, /expected not/],
    ['crlf.txt', { not: { pattern: '\\r' } }, /expected not/],
    ['latin1.txt', { not: { contains: 'x' } }, /UTF-8/],
    ['zeros.bin', { not: { contains: 'x' } }, /not UTF-8 or UTF-16 text/],
    ['sub', { present: false }, /got a folder/],
    ['sub/huge.txt', { contains: 'x' }, /limit of 16 MB/],
    ['dangling', { present: false }, /a link to nothing/],
    ['pipe', '', /a pipe/],
    ['data.json', { user: { name: 'Bo' } }, /^files\["data.json"\].user.name: expected "Bo", got "Ada"/],
    ['data.json', { present: false }, /expected no such file/],
    ['cut.json', { a: 1 }, /not a JSON object/],
    ['cut.json', { password: { present: false } }, /not a JSON object/],
    ['cut.json', { not: { a: 2 } }, /expected an object/],
    ['list.json', { id: { present: false } }, /got an array/],
    ['list.json', [{ id: 2 }], /^files\["list.json"\]\[0\].id: expected 2/],
  ])('%s fails %j', async (name, rule, message) => {
    expect(said(await failuresOf(folder, { files: { [name]: rule } }))).toMatch(message);
  });

  test('a failure has a diff of lines', async () => {
    const [{ diff }] = await failuresOf(folder, { files: { 'todo.txt': 'milk\ntea\n' } });
    expect(diff).toMatch(/^- +tea.*\n\+ +eggs/m);
  });

  test('a path may leave the folder only when there is no workspace', () => {
    const [inside, outside] = [true, false].map((hasWorkspace) => {
      const reader = keyReader();
      readFileChecks({ files: written({ '../a': '' }), changedFiles: written([]) }, hasWorkspace, reader);
      return reader.problems.map(({ message }) => message);
    });
    expect(inside).toEqual(['The path "../a" leaves the workspace.']);
    expect(outside).toEqual(['"changedFiles" needs a workspace.']);
  });
});

describe('changedFiles', () => {
  test('lists what was created, changed and removed, and says which', async () => {
    const folder = project({ 'b/old.txt': 'x', 'a.txt': 'one', 'same.txt': 'x' });
    const failures = await failuresOf(folder, { changedFiles: [] }, () => {
      rmSync(folder.path('b'), { recursive: true });
      folder.write({ 'a.txt': 'two', 'Z.txt': '', '.git/HEAD': 'x' });
    });
    expect(failures[0].received).toEqual(['.git/HEAD', 'Z.txt', 'a.txt', 'b/old.txt']);
    expect(said(failures)).toContain('created "Z.txt", changed "a.txt", removed "b/old.txt"');
  });

  test('a list in another order fails, and is shown sorted', async () => {
    const folder = project();
    const failures = await failuresOf(folder, { changedFiles: ['b', 'a'] }, () => folder.write({ a: '', b: '' }));
    expect(said(failures)).toContain('write yours as ["a","b"]');
  });

  test('sees a rewrite with the same size and time, also at the end of a long file', async () => {
    const long = 'x'.repeat(2 ** 20);
    const folder = project({ a: `${long}1` });
    utimesSync(folder.path('a'), 1, 1);
    const rewrite = () => utimesSync(folder.write({ a: `${long}2` }).path('a'), 1, 1);
    expect(await failuresOf(folder, { changedFiles: ['a'] }, rewrite)).toEqual([]);
  });

  test('a touch, the same bytes and a new folder are no change', async () => {
    const folder = project({ a: '1', b: '2' });
    const failures = await failuresOf(folder, { changedFiles: [] }, () => {
      utimesSync(folder.write({ b: '2' }).path('a'), 1, 1);
      mkdirSync(folder.path('empty'));
    });
    expect(failures).toEqual([]);
  });

  test('follows no link and reads no pipe', async () => {
    const [folder, outside] = [project(), project({ a: '1' })];
    for (const name of ['out', 'moved']) symlinkSync(outside.dir, folder.path(name));
    const failures = await failuresOf(folder, { changedFiles: ['moved', 'pipe'] }, () => {
      outside.write({ a: '2' });
      rmSync(folder.path('moved'));
      symlinkSync('.', folder.path('moved'));
      execFileSync('mkfifo', [folder.path('pipe')]);
    });
    expect(failures).toEqual([]);
  });

  test('a workspace that is gone has lost every file', async () => {
    const folder = project({ a: '1' });
    const remove = () => rmSync(folder.dir, { recursive: true });
    expect(await failuresOf(folder, { changedFiles: ['a'] }, remove)).toEqual([]);
  });
});
