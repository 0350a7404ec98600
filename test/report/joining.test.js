import { expect, test } from 'vitest';
import { mergeReports } from '../../src/report/merge.ts';
import { emptyReport } from '../../src/run/totals.ts';
import { project } from '../support/project.js';

function covering(errorTested, unsentArguments) {
  const tools = [{ name: 'add', called: true, errorTested, unsentArguments }];
  return { ...emptyReport([]), coverage: { servers: [{ server: 's', tools, resources: [], prompts: [] }] } };
}

test('what one report covers of a tool is covered in the merge', () => {
  const files = project({ '1.json': covering(true, ['a', 'b']), '2.json': covering(false, ['b', 'c']) });
  const { coverage } = mergeReports(['1.json', '2.json'].map(files.path));
  expect(coverage.servers[0].tools).toMatchObject([{ errorTested: true, unsentArguments: ['b'] }]);
});
