import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { suite } from '../support/suites.js';

test('warm-up calls are made, but are not among the samples', async () => {
  const tests = [
    { name: 'repeated', tool: 'count', performance: { warmup: 3, iterations: 8 } },
    { name: 'next', tool: 'count', expect: { count: 12 } },
  ];
  const report = await project({ 'suite.json': suite(tests) }).report();
  expect([report.statuses, report.tests[0].performance.timing.count]).toEqual([['passed', 'passed'], 8]);
});

test('the samples of a test that broke its budget are not saved as a baseline', async () => {
  const sized = (name, maxResponseSize) => ({ name, tool: 'answer', performance: { iterations: 8, maxResponseSize } });
  const files = project({ 'suite.json': suite([sized('within', '1KB'), sized('over', 1)]) });
  await files.run(1, ['suite.json', '--save-baseline', 'saved.json']);
  expect(Object.keys(JSON.parse(files.read('saved.json')).tests)).toEqual(['suite.json › within']);
});
