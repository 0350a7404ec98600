import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { identityOf } from '../../src/files/identity.ts';
import { encode, positionsIn, readText } from '../../src/files/read.ts';
import { writeAtomically } from '../../src/files/write.ts';
import { visitPlainScalars } from '../../src/files/yaml-scalars.ts';
import { project } from '../support/project.js';

const TEXT = 'café\r\n😀';

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(TEXT, 'utf16le').swap16()],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
])('%s reads as the same text, and is written back as the same bytes', (_, bytes) => {
  const read = readText(project({ file: bytes }).path('file'));
  expect(read.text).toBe(TEXT);
  expect(encode(read)).toEqual(bytes);
});

test('a file is refused one byte past the limit', () => {
  const file = project({ file: 'abcd' }).path('file');
  expect(readText(file, 4).text).toBe('abcd');
  expect(() => readText(file, 3)).toThrow('larger than the limit of 3 B');
});

test.each(['\n', '\r\n', '\r'])('positions with the line end %j', (lineEnd) => {
  const text = ['ab', '', 'cd'].join(lineEnd);
  expect([...'bc'].map((char) => positionsIn(text)(text.indexOf(char)))).toEqual([
    { line: 1, column: 2, excerpt: 'ab' },
    { line: 3, column: 1, excerpt: 'cd' },
  ]);
});

test('a link has the identity of its file, and a write goes through it', () => {
  const { dir, path } = project({ file: 'old', other: 'old' });
  symlinkSync(path('file'), path('link'));
  writeAtomically(path('link'), 'new');
  expect(readFileSync(path('file'), 'utf8')).toBe('new');
  expect(readdirSync(dir).sort()).toEqual(['file', 'link', 'other']);
  expect(identityOf(path('link'))).toBe(identityOf(path('file')));
  expect(identityOf(path('other'))).not.toBe(identityOf(path('file')));
});

test('plain YAML scalars are visited with their paths', () => {
  const seen = [];
  visitPlainScalars('a: &x 1\n"b": [*x, "2", !!str 3, {c: 4}, 5]\nd: 6', ({ text, path, isKey }) =>
    seen.push(`${isKey ? 'key' : 'value'} ${text} at /${path.join('/')}`),
  );
  expect(seen).toEqual([
    'key a at /',
    'value 1 at /a',
    'key c at /b/3',
    'value 4 at /b/3/c',
    'value 5 at /b/4',
    'key d at /',
    'value 6 at /d',
  ]);
});
