import { execFileSync } from 'node:child_process';
import { chmodSync, closeSync, constants, openSync, readFileSync, statSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { writeAtomically } from '../../src/files/write.ts';
import { project } from '../support/project.js';

function open(file, flags) {
  const descriptor = openSync(file, flags);
  onTestFinished(() => closeSync(descriptor));
  return descriptor;
}

test('a file is replaced in one step, so it is never half written', () => {
  const files = project({ 'a.txt': 'old' });
  const earlierReader = open(files.path('a.txt'), 'r');
  writeAtomically(files.path('a.txt'), 'new');
  expect([readFileSync(earlierReader, 'utf8'), files.read('a.txt'), files.files()]).toEqual(['old', 'new', ['a.txt']]);
});

test.each(['600', '777'])('a replaced file keeps the mode %s', (mode) => {
  const file = project({ 'a.txt': 'old' }).path('a.txt');
  chmodSync(file, mode);
  writeAtomically(file, 'new');
  expect((statSync(file).mode & 0o777).toString(8)).toBe(mode);
});

test('a pipe is written to, and not replaced', () => {
  const pipe = project().path('pipe');
  execFileSync('mkfifo', [pipe]);
  const reader = open(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
  writeAtomically(pipe, 'new');
  expect([statSync(pipe).isFIFO(), readFileSync(reader, 'utf8')]).toEqual([true, 'new']);
});
