import { expect, test } from 'vitest';
import { cacheMismatches } from '../../src/validate/shapes.ts';

test.each([
  [{ ttlMs: 0 }, []],
  [{ cacheScope: 'private' }, []],
  [{ ttlMs: -1 }, ['ttlMs']],
  [{ ttlMs: '1' }, ['ttlMs']],
  [{ resultType: 'task', cacheScope: 'shared' }, ['resultType', 'cacheScope']],
])('a cacheable result with %j is wrong in %j', (fields, names) => {
  const mismatches = cacheMismatches({ resultType: 'complete', ttlMs: 1, cacheScope: 'public', ...fields });
  expect(mismatches.map((text) => text.split(' ')[0])).toEqual(names);
});
