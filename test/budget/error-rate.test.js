import { expect, test } from 'vitest';
import { readBudget } from '../../src/budget/budget.ts';
import { project } from '../support/project.js';
import { suite, verdicts } from '../support/suites.js';

let counter = 0;
const flaky = (every, instead, performance, more) => ({
  tool: 'count',
  arguments: { counter: `flaky-${counter++}`, every, instead },
  expect: { count: { min: 1 } },
  performance,
  ...more,
});

verdicts('maxErrorRate', [
  ['as many errors as allowed', 'passed', flaky(10, 'refuse', { iterations: 100, maxErrorRate: '10%' })],
  [
    'one more',
    /maxErrorRate: 10 of 100 calls ended in an error or a timeout, over the budget of 9/,
    flaky(10, 'refuse', { iterations: 100, maxErrorRate: 0.099 }),
  ],
  ['side by side', 'passed', flaky(10, 'refuse', { iterations: 50, concurrency: 5, maxErrorRate: 0.1 })],
  ['without it, the first error fails', /call 10 of 100/, flaky(10, 'refuse', { iterations: 100 })],
  ['a wrong result is no error', /call 3 of 10/, flaky(3, 'mirror', { iterations: 10, maxErrorRate: '90%' })],
  ['warm-ups are not counted', 'passed', flaky(4, 'refuse', { warmup: 4, iterations: 3, maxErrorRate: 0 })],
  ['nothing but errors', /last of 5 calls, which all/, flaky(1, 'refuse', { iterations: 5, maxErrorRate: '99%' })],
  [
    'the last reply that passed is captured from',
    'passed',
    flaky(4, 'refuse', { iterations: 4, maxErrorRate: '25%' }, { capture: { said: 'count' } }),
  ],
  ['a timeout counts', 'passed', flaky(4, 'stall', { iterations: 5, maxErrorRate: '20%' }, { timeout: '1s' })],
  [
    'and ends the calls once the budget is lost',
    /1 of 4 calls/,
    flaky(4, 'stall', { iterations: 100, maxErrorRate: 0 }, { timeout: '1s' }),
  ],
  ['a crash is never allowed', /call 2 of 10/, flaky(2, 'crash', { iterations: 10, maxErrorRate: '90%' })],
]);

test('the reports give the count', async () => {
  const files = project({ 'a.mcp.json': suite([flaky(10, 'refuse', { iterations: 30, maxErrorRate: '20%' })]) });
  const { stdout } = await files.run(0, ['--reporter', 'json=out.json']);
  expect(stdout).toContain('27 calls and 3 errors');
  expect(JSON.parse(files.read('out.json')).suites[0].tests[0].performance).toMatchObject({
    budgets: [{ name: 'maxErrorRate', unit: 'errors', limit: 6, measured: 3, held: true }],
    timing: { count: 27, errors: 3 },
  });
});

test('a rate needs iterations, and must be below 100%', async () => {
  const run = (...rates) =>
    project({ 'a.mcp.json': suite(rates.map((performance) => flaky(2, 'refuse', performance))) }).run(2, []);
  expect((await run({ maxErrorRate: '1%' })).stderr).toContain('"maxErrorRate" needs "iterations"');
  const { stderr } = await run(...[1, '100%', '5', -0.1].map((maxErrorRate) => ({ iterations: 5, maxErrorRate })));
  expect(stderr.match(/must be a share below 100%/g)).toHaveLength(4);
});

test.each([
  [0.29, 100, 29],
  ['7%', 100, 7],
  ['0.5 %', 399, 1],
  ['1%', 99, 0],
])('%s of %i calls is %i', (maxErrorRate, iterations, allowed) => {
  expect(readBudget({ value: { maxErrorRate, iterations } }, []).allowedErrors).toBe(allowed);
});
