import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasTimeLimit, readLimits } from '../../src/budget/budget.ts';
import { judge, measureTimes, weigh } from '../../src/budget/judge.ts';
import { ascending, fewestSamplesFor, percentile, summarise } from '../../src/budget/statistics.ts';

const oneToHundred = Array.from({ length: 100 }, (_, index) => index + 1);
const PERCENTILES = { p50: 50, p90: 90, p95: 95, p99: 99 };

test('each percentile is measured and reported under its own name', () => {
  expect(measureTimes(oneToHundred)).toEqual({ minDuration: 1, ...PERCENTILES, maxDuration: 100 });
  expect(summarise(oneToHundred)).toMatchObject({ count: 100, min: 1, ...PERCENTILES, max: 100 });
});

test.each(Object.entries(PERCENTILES))('%s passes at %i and fails just below it', (name, ms) => {
  const failuresAt = (limit) => judge({ [name]: limit }, measureTimes(oneToHundred), 100, 1).failures;
  expect(failuresAt(ms)).toEqual([]);
  expect(failuresAt(ms - 1)).toMatchObject([{ expected: ms - 1, received: ms }]);
});

test('a percentile is the least sample that covers its share, and the histogram counts every sample', () => {
  const samples = fc.array(fc.nat(500), { minLength: 1 }).map(ascending);
  fc.assert(
    fc.property(samples, fc.integer({ min: 1, max: 100 }), (sorted, percent) => {
      const covers = (limit) => 100 * sorted.filter((each) => each <= limit).length >= percent * sorted.length;
      expect(percentile(sorted, percent)).toBe(Math.min(...sorted.filter(covers)));
      expect(summarise(sorted).histogram.reduce((sum, count) => sum + count)).toBe(sorted.length);
    }),
    { seed: 2026 },
  );
});

test.each([
  ['maxDuration', 10, 20, 1, 2, undefined],
  ['maxDuration', 10, 21, 1, 2, 'the call took 21 ms, over the budget of 20 ms (scaled by 2)'],
  ['maxDuration', 10, 21, 5, 1, 'the slowest of 5 calls took 21 ms, over the budget of 10 ms'],
  ['maxDuration', 10, 10.01, 1, 1, 'the call took 10.01 ms, over the budget of 10 ms'],
  ['minDuration', 10, 10, 1, 2, undefined],
  ['minDuration', 10, 9, 1, 2, 'the call took 9 ms, under the minimum of 10 ms'],
  ['maxResponseSize', 1024, 2048, 1, 2, 'the result is 2 KB, over the budget of 1 KB'],
  ['maxMemory', 0, 0, 1, 1, undefined],
])('%s of %d, measured %d over %i calls at scale %i', (name, limit, measured, calls, scale, message) => {
  const { failures } = judge({ [name]: limit }, { [name]: measured }, calls, scale);
  expect(failures.map((failure) => failure.message)).toEqual(message ? [`${name}: ${message}`] : []);
});

test('a budget that was not measured fails', () => {
  expect(judge({ maxRss: 1 }, {}, 1, 1, 'it is remote').failures).toEqual([
    { message: 'maxRss cannot be measured: it is remote.' },
  ]);
});

test('too few iterations for a percentile give a warning', () => {
  expect([50, 90, 95, 99].map(fewestSamplesFor)).toEqual([5, 10, 20, 100]);
  expect(judge({ p95: 1 }, { p95: 1 }, 19, 1).warnings).toHaveLength(1);
  expect(judge({ p95: 1 }, { p95: 1 }, 20, 1).warnings).toEqual([]);
});

test('the size of the largest reply is kept, in bytes', () => {
  const measured = {};
  for (const result of ['ééé', 'a']) weigh(result, { maxResponseSize: 1 }, measured);
  expect(measured).toEqual({ maxResponseSize: 8 });
});

test('limits are read in their own units', () => {
  expect(readLimits({ p95: '2s', maxMemory: '1KB', iterations: 5 })).toEqual({ p95: 2000, maxMemory: 1024 });
  expect([{ p95: 1 }, { maxMemory: 1 }].map(hasTimeLimit)).toEqual([true, false]);
});
