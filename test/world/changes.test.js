import { expect, test } from 'vitest';
import { changesBetween, scanFolder } from '../../src/world/workspace/changes.ts';
import { project } from '../support/project.js';

const CHUNK = 2 ** 18;

test.each([1, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK])('any change to a file of %i bytes is seen', async (size) => {
  const text = 'a'.repeat(size);
  const rewritten = {
    same: text,
    first: `b${text.slice(1)}`,
    last: `${text.slice(1)}b`,
    longer: `${text}a`,
    empty: '',
  };
  const files = project(Object.fromEntries(Object.keys(rewritten).map((name) => [name, text])));
  const before = await scanFolder(files.dir);
  const after = await scanFolder(files.write(rewritten).dir);
  expect([...changesBetween(before, after).keys()]).toEqual(['empty', 'first', 'last', 'longer']);
});
