import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readWorkspace } from '../../src/world/workspace/spec.ts';
import { Workspace } from '../../src/world/workspace/workspace.ts';
import { project } from '../support/project.js';
import { keyReader, nodeScript, said, written } from './workspace-support.js';

const fixture = () => project({ 'notes/a.txt': 'a', 'notes/deep/er/b.txt': 'b', 'secret.txt': 's' });

function problemsOf(value, files = fixture(), reader = keyReader()) {
  readWorkspace(written(value, files.dir), reader);
  return said(reader.problems);
}

async function filled(value, files = fixture(), variables = {}) {
  const workspace = new Workspace({ keeps: false });
  onTestFinished(() => workspace.remove());
  const reader = keyReader({ ...variables, workspace: workspace.path });
  const spec = readWorkspace(written(value, files.dir), reader);
  expect(reader.problems).toEqual([]);
  await workspace.fill(spec, { env: { GREETING: 'hello' } });
  const path = (name) => join(workspace.path, name);
  return { workspace, path, read: (name) => readFileSync(path(name), 'utf8') };
}

describe('reading', () => {
  test.each([
    ['./note', /does not exist.*Did you mean "notes"/],
    [{ from: 'secret.txt' }, /is a file/],
    [{ files: { '../x': '' } }, /leaves the workspace/],
    [{ files: { 'a/../../x': '' } }, /leaves the workspace/],
    [{ files: { '/x': '' } }, /leaves the workspace/],
    [{ files: { '': '' } }, /does not name a file/],
    [{ files: { 'a/': '' } }, /names a folder/],
    [{ files: { a: '', 'a/b': '' } }, /"a" is a file too/],
  ])('refuses %j', (value, message) => expect(problemsOf(value)).toMatch(message));

  test('false is no workspace, and a name may start with two dots', () => {
    expect(readWorkspace(written(false), keyReader())).toBeUndefined();
    expect(problemsOf({ files: { '..a': '', 'a/../b': '' } })).toBe('');
  });

  test('a path with a variable is checked once the variable has a value', () => {
    const value = { from: '{{name}}', files: { '{{name}}/x': '' } };
    expect(problemsOf(value, fixture(), keyReader({}, ['name']))).toBe('');
    expect(problemsOf(value, fixture(), keyReader({ name: '../none' }))).toMatch(/does not exist.*\n.*leaves/);
  });

  test.each(['../secret.txt', '..', '../missing', 'here/../secret.txt'])('refuses a link to %s', (target) => {
    const files = fixture();
    symlinkSync('.', files.path('notes/here'));
    symlinkSync(target, files.path('notes/link'));
    expect(problemsOf('notes', files)).toMatch(/notes\/link points outside/);
  });

  test('refuses a pipe, which would block the copy', () => {
    const files = fixture();
    execFileSync('mkfifo', [files.path('notes/pipe')]);
    expect(problemsOf('notes', files)).toMatch(/notes\/pipe is a pipe/);
  });
});

describe('filling', () => {
  test('copies, then writes, then prepares', async () => {
    const files = { 'a.txt': 'by {{who}}', 'new/{{who}}.json': { by: '{{who}}' }, '{{workspace}}/c.txt': 'c' };
    const prepare = [nodeScript("fs.appendFileSync('a.txt', process.env.GREETING + process.argv[1])", '{{who}}')];
    const { read } = await filled({ from: 'notes', files, prepare }, fixture(), { who: 'me' });
    expect([read('a.txt'), read('deep/er/b.txt'), read('c.txt')]).toEqual(['by mehellome', 'b', 'c']);
    expect(JSON.parse(read('new/me.json'))).toEqual({ by: 'me' });
  });

  test('no link in the copy leads to the original', async () => {
    const files = fixture();
    const links = { absolute: files.path('notes/a.txt'), around: '../notes/a.txt', dangling: files.path('notes/new') };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, files.path(`notes/${name}`));
    symlinkSync(files.path('notes/deep'), files.path('notes/folder'));
    symlinkSync('notes', files.path('alias'));
    const { path, read } = await filled({ from: 'alias', files: { 'folder/er/b.txt': 'new b' } }, files);
    for (const name of Object.keys(links)) writeFileSync(path(name), name);
    expect([read('a.txt'), read('new'), read('deep/er/b.txt')]).toEqual(['around', 'dangling', 'new b']);
    expect([files.read('notes/a.txt'), files.read('notes/deep/er/b.txt')]).toEqual(['a', 'b']);
    expect(existsSync(files.path('notes/new'))).toBe(false);
  });

  test('a read-only source gives a writable copy, with its executable bits and empty folders', async () => {
    const files = fixture();
    chmodSync(files.path('notes/a.txt'), 0o555);
    mkdirSync(files.path('notes/empty'), 0o555);
    const { path } = await filled('notes', files);
    expect(statSync(path('a.txt')).mode & 0o777).toBe(0o755);
    expect(statSync(path('empty')).mode & 0o700).toBe(0o700);
  });

  test('a command that fails gives its place, its exit code and its stderr', async () => {
    const prepare = ['true', 'echo broken >&2; exit 3'];
    const { failure, location } = await filled({ prepare }).catch((error) => error);
    expect(said([failure])).toMatch(/exit 3`.*code 3.*\n│ broken/);
    expect(location.path).toEqual(['prepare', 1]);
  });

  test('one command written as a list of commands is explained', async () => {
    const { failure } = await filled({ prepare: ['false', 'init'] }).catch((error) => error);
    expect(failure.mend).toContain('a list inside the list');
  });

  test('a file in place of a copied folder is explained', async () => {
    await expect(filled({ from: 'notes', files: { deep: '' } })).rejects.toThrow(/"deep" could not be written/);
  });
});

test('a workspace is an empty real folder, and its removal follows no link', async () => {
  const files = fixture();
  const { workspace, path } = await filled(true);
  expect(readdirSync(workspace.path)).toEqual([]);
  expect([realpathSync(workspace.path), basename(workspace.path)]).toEqual([workspace.path, 'workspace']);
  mkdirSync(path('locked/inner'), { recursive: true });
  symlinkSync(files.path('notes'), path('locked/out'));
  for (const name of ['locked', '.']) chmodSync(path(name), 0);
  workspace.remove();
  expect(existsSync(dirname(workspace.path))).toBe(false);
  expect(files.read('notes/a.txt')).toBe('a');
});
