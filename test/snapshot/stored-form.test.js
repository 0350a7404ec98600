// Users' snapshot files depend on these choices, so they must not drift.
import { expect, test } from 'vitest';
import { compileSelector } from '../../src/json/path.ts';
import { unfold } from '../../src/snapshot/unfold.ts';
import { sortUnordered } from '../../src/snapshot/unordered.ts';

test('an unordered array has its numbers first, by size, and then the rest by their JSON', () => {
  const sorted = sortUnordered({ list: ['b', 10, null, 9, 'a'] }, [compileSelector('list')], Infinity);
  expect(sorted).toEqual({ list: [9, 10, 'a', 'b', null] });
});

test('a binary is stored whole up to 1 KB, and as a digest beyond that', () => {
  const image = (bytes) => ({ data: Buffer.alloc(bytes).toString('base64') });
  expect(unfold(image(1024))).toEqual(image(1024));
  expect(unfold(image(1025))).toMatchObject({ data: { $binary: { bytes: 1025 } } });
});
