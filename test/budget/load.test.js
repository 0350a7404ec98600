import { expect, test } from 'vitest';
import { parseRate } from '../../src/text/quantity.ts';
import { project } from '../support/project.js';
import { suite, verdicts } from '../support/suites.js';

const counting = (counter, performance, more) => ({
  tool: 'count',
  arguments: { counter },
  expect: { count: '{{iteration}}' },
  performance,
  ...more,
});
const mirrored = (expected, performance) => ({
  tool: 'mirror',
  arguments: { text: 'call {{iteration}}' },
  expect: { text: expected },
  performance,
});

verdicts('{{iteration}}', [
  ['counts from 1, warm-up included', 'passed', counting('a', { warmup: 3, iterations: 5 })],
  [
    'finds a reply that belongs to another call',
    /expected 1, got 9[\s\S]*call 1 of 5/,
    counting('a', { iterations: 5 }),
  ],
  ['each pending call has its own', 'passed', mirrored('call {{iteration}}', { iterations: 40, concurrency: 8 })],
  ['a fixed reply fails on the second', /call 2 of 3/, mirrored('call 1', { iterations: 3 })],
  ['stays text without iterations', 'passed', mirrored({ pattern: '^call .{2}iteration.{2}$' })],
]);

test('a declared variable or a row of that name wins', async () => {
  const tests = [
    mirrored('call x', { iterations: 3 }),
    { ...mirrored('call y', { iterations: 3 }), each: [{ iteration: 'y' }] },
  ];
  const report = await project({ 'suite.json': suite(tests, { variables: { iteration: 'x' } }) }).report();
  expect(report.statuses).toEqual(['passed', 'passed']);
});

test('a failure shows the request of the call that failed', async () => {
  const report = await project({ 'suite.json': suite([mirrored('call 1', { iterations: 3 })]) }).report();
  expect(report.tests[0].request.params.arguments).toEqual({ text: 'call 2' });
});

test('a mistyped name is pointed out', async () => {
  const tests = [{ tool: 'mirror', arguments: { n: '{{iterations}}' }, performance: { iterations: 2 } }];
  const { stdout } = await project({ 'suite.json': suite(tests) }).run(1, ['suite.json', '--strict']);
  expect(stdout).toContain('Did you mean {{iteration}}?');
});

/** Each call takes at least 20 ms, so two at a time make at most 100 a second. */
const slowCalls = (minThroughput) => ({
  tool: 'answer',
  arguments: { delay: 20 },
  performance: { iterations: 6, concurrency: 2, minThroughput },
});

verdicts('minThroughput', [
  ['met', 'passed', slowCalls('1/m')],
  [
    'missed',
    /minThroughput: the server answered [\d.]+ calls\/s, under the minimum of 200 calls\/s/,
    slowCalls('200/s'),
  ],
]);

test('--budget-scale divides minThroughput', async () => {
  const report = await project({ 'suite.json': suite([slowCalls(200)]) }).report([
    'suite.json',
    '--budget-scale',
    '1000',
  ]);
  expect(report.tests[0].performance.budgets).toMatchObject([{ unit: 'calls/s', limit: 0.2, held: true }]);
});

test.each([
  [{ minThroughput: '5/s' }, 'needs "iterations"'],
  [{ iterations: 5, minThroughput: '0/s' }, 'a rate above 0'],
  [{ iterations: 5, minThroughput: '5ms' }, 'a rate above 0'],
])('%j is a load error', async (performance, message) => {
  const { stderr } = await project({ 'suite.json': suite([{ tool: 'mirror', performance }]) }).run(2);
  expect(stderr).toContain(message);
});

test('a rate is read as calls in a second', () => {
  expect([200, '200/s', '30 / m', '1800/h'].map(parseRate)).toEqual([200, 200, 0.5, 0.5]);
});
