import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { compareWithBaseline } from '../../src/budget/baseline.ts';
import { MemoryWatch, samplingGauge } from '../../src/budget/memory.ts';
import { percentile, rankScore } from '../../src/budget/statistics.ts';
import { project } from '../support/project.js';
import { stdio } from '../support/servers.js';
import { answering, scripted, suite, text, verdicts } from '../support/suites.js';

// Each budget here is either far beyond what the call needs or below what the server is told to take.
const takes = (delay, performance) => ({ tool: 'answer', arguments: { delay }, performance });
const series = (from, count) => Array.from({ length: count }, (_, index) => from + index / 100);

verdicts('budgets', [
  ['a percentile that holds', 'passed', takes(0, { iterations: 20, p95: '1m' })],
  ['one that does not', /p50: over 5 calls it is .* over the budget of 5 ms/, takes(20, { iterations: 5, p50: 5 })],
  [
    'warm-ups and iterations are all made',
    'passed',
    { tool: 'count', performance: { warmup: 3, iterations: 10, concurrency: 4 } },
  ],
  ['and no others', 'passed', { tool: 'count', expect: { count: 14 } }],
  [
    'a warm-up must pass too',
    /warm-up call 2 of 3/,
    { tool: 'count', expect: { count: 15 }, performance: { warmup: 3 } },
  ],
  ['size in bytes, within', 'passed', answering(text('é'), { performance: { maxResponseSize: 41 } })],
  [
    'size in bytes, over',
    /41 B, over the budget of 40 B/,
    answering(text('é'), { performance: { maxResponseSize: 40 } }),
  ],
  ['tokens, within', 'passed', answering(text('<|endoftext|>'), { performance: { maxTokens: 50 } })],
  [
    'tokens, over',
    /counted with o200k_base\) Make the tool return less/,
    answering(text('x'.repeat(200_000)), { performance: { maxTokens: 50 } }),
  ],
]);

const { command, args } = stdio('unruly');
const uses = (tool, megabytes, maxMemory) => ({ tool, arguments: { megabytes }, performance: { maxMemory } });

verdicts(
  'memory',
  [
    ['held', /memory rose by/, uses('hold', 100, '50MB')],
    ['held from before', 'passed', uses('hold', 1, '50MB')],
    ...(process.platform === 'linux' ? [['freed before the reply', /memory rose by/, uses('spike', 100, '50MB')]] : []),
    ['an earlier spike', 'passed', uses('hold', 1, '50MB')],
    ['in a child process', /memory rose by/, uses('holdInChild', 100, '90MB')],
  ],
  { server: { command, args: ['--expose-gc', ...args] } },
);

test('start-up and peak memory are reported as tests', async () => {
  const run = (performance) =>
    project({ 'suite.json': suite([{ name: 'a', tool: 'answer' }], { performance }) }).report();
  expect((await run({ maxStartup: '1m', maxRss: '4GB' })).tests).toMatchObject([
    { name: 'a' },
    { name: 'maxStartup', status: 'passed' },
    { name: 'maxRss', status: 'passed' },
  ]);
  expect((await run({ maxStartup: 1, maxRss: '1MB' })).statuses).toEqual(['passed', 'failed', 'failed']);
});

test('sampling, as on other systems, sees memory that a child holds', async () => {
  const child = spawn('sh', [
    '-c',
    '"$0" -e "$1"; true',
    process.execPath,
    'console.log(); process.stdin.on("data", () => console.log((globalThis.kept = Buffer.alloc(1e8, 1)).length))',
  ]);
  onTestFinished(() => child.stdin.end());
  await once(child.stdout, 'data');
  const watch = new MemoryWatch(child.pid, samplingGauge());
  const end = await watch.mark();
  child.stdin.write('go');
  await once(child.stdout, 'data');
  const rise = await end();
  expect(rise).toBeGreaterThan(9e7);
  expect(await watch.stop()).toBeGreaterThan(rise);
});

test('a failure shows the figures, the report carries them, and few iterations get a warning', async () => {
  const files = project({ 'suite.json': suite([takes(10, { iterations: 5, p99: 1 })]) });
  const { stdout } = await files.run(1, ['suite.json', '--budget-scale', '2']);
  for (const part of [
    /budget of 2 ms \(scaled by 2\)/,
    /5 calls: min .* p50 .* p95 .* max .* [▁-█·]{12}/,
    /p99 of only 5 iterations/,
    /scaled by 2\.\n/,
  ])
    expect(stdout).toMatch(part);
  const { tests, budgetScale } = await files.report(['suite.json', '--budget-scale', '60000']);
  expect({ budgetScale, ...tests[0].performance }).toMatchObject({
    budgetScale: 60_000,
    budgets: [{ name: 'p99', limit: 60_000, held: true }],
    timing: { count: 5 },
  });
});

test('percentiles are by nearest rank', () => {
  const twenty = Array.from({ length: 20 }, (_, index) => index + 1);
  expect([0, 50, 90, 95, 99, 100].map((percent) => percentile(twenty, percent))).toEqual([1, 10, 18, 19, 20, 20]);
});

test('the rank test gives the textbook score', () => {
  // U = 9 of 9, so z = (9 - 4.5 - 0.5) / sqrt(5.25).
  expect(rankScore([1, 2, 3], [4, 5, 6])).toBeCloseTo(1.7457, 4);
  expect(rankScore([4, 5, 6], [1, 2, 3])).toBeLessThan(0);
  expect(rankScore([1, 1], [1, 1])).toBe(0);
});

test('a baseline fails only what is slower both significantly and by the margin', () => {
  const holds = (before, now, margin = 25) => compareWithBaseline(before, now, margin).failures.length === 0;
  expect(holds(series(10, 30), series(15, 30))).toBe(false);
  expect(holds(series(10, 30), series(15, 30), 60)).toBe(true);
  expect(holds(series(10, 30), series(11, 30))).toBe(true);
  expect(holds(Array(30).fill(0.05), Array(30).fill(0.14))).toBe(true);
  expect(holds(Array(30).fill(0.05), Array(30).fill(0.16))).toBe(false);
  expect(holds([...series(1, 6), ...series(20, 4)], [...series(1, 4), ...series(20, 6)])).toBe(true);
  expect(compareWithBaseline(series(1, 3), series(9, 3), 25).failures[0].message).toMatch(/cannot be measured/);
});

test('--save-baseline and --baseline', async () => {
  const files = project({
    'suite.json': suite([{ name: 'a', ...takes(10, { iterations: 10 }) }], { server: scripted }),
  });
  await files.run(0, ['suite.json', '--save-baseline', 'saved/base.json']);
  const saved = JSON.parse(files.read('saved/base.json'));
  expect(saved.tests['../suite.json › a']).toHaveLength(10);
  const against = (code, tests) =>
    files.write({ 'saved/base.json': { ...saved, tests } }).run(code, ['suite.json', '--baseline', 'saved/base.json']);
  await against(0, { '../suite.json › a': series(60_000, 10) });
  expect((await against(1, { '../suite.json › a': series(1, 10) })).stdout).toMatch(/slower than the baseline/);
  expect((await against(2, { '../suite.json › b': series(1, 10) })).stderr).toMatch(/none of the selected tests/);
  expect((await files.run(2, ['suite.json', '--save-baseline', 'suite.json'])).stderr).toMatch(/not a baseline file/);
});
