import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inRepo } from './support/project.js';

const read = (path) => readFileSync(inRepo(path), 'utf8');
const ROW = /^\| .+ \| `(\S+)` \| `(\S+)`: "(.+)" \|$/;

test('every file and test that docs/reference/guards.md names exists', () => {
  const rows = read('docs/reference/guards.md')
    .split('\n')
    .filter((line) => line.startsWith('|') && !/^\| (Guard|---) \|/.test(line));
  const wrong = rows.filter((row) => {
    const [, source, testFile, name] = ROW.exec(row) ?? [];
    if (!name || ![`src/${source}`, `test/${testFile}`].every((path) => existsSync(inRepo(path)))) return true;
    return ![`'${name}'`, `"${name}"`].some((quoted) => read(`test/${testFile}`).includes(quoted));
  });
  expect(rows).not.toEqual([]);
  expect(wrong).toEqual([]);
});
