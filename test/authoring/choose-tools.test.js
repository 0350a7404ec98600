import { expect, test } from 'vitest';
import { chooseTools } from '../../src/authoring/choose-tools.ts';

const TOOLS = [
  { name: 'delete' },
  { name: 'delete_all' },
  { name: 'soft_delete' },
  { name: 'a.b' },
  { name: 'a_b', annotations: { readOnlyHint: 'true' } },
  { name: 'add', annotations: { readOnlyHint: false, destructiveHint: false } },
  { name: 'list', annotations: { readOnlyHint: true } },
];
const allowed = (choice) => chooseTools(TOOLS, choice).allowed.map(({ name }) => name);

test('only a tool that is marked read-only is called unasked', () => {
  expect(allowed({})).toEqual(['list']);
  expect(allowed({ allTools: true })).toHaveLength(TOOLS.length);
});

test.each([
  ['delete', ['delete']],
  ['a.b', ['a.b']],
  ['delete*', ['delete', 'delete_all']],
  ['*delete', ['delete', 'soft_delete']],
])('--tool %s matches whole names', (pattern, names) => {
  expect(allowed({ tool: [pattern] })).toEqual(names);
  expect(allowed({ tool: [pattern], allTools: true })).toEqual(names);
});
