import type { Timing } from '../results.js';
import { round } from '../text/quantity.js';

const HISTOGRAM_STEPS = 12;

export const ascending = (samples: readonly number[]): number[] => samples.toSorted((a, b) => a - b);

/** By nearest rank, so it is always a duration that was really measured. */
export const percentile = (sorted: readonly number[], percent: number): number =>
  sorted[Math.max(0, Math.ceil((percent * sorted.length) / 100) - 1)] as number;

/** With fewer samples than this, the percentile is just the slowest call. */
export const fewestSamplesFor = (percent: number): number => Math.max(5, Math.ceil(100 / (100 - percent)));

export function summarise(sorted: readonly number[]): Timing {
  const [min, max] = [percentile(sorted, 0), percentile(sorted, 100)];
  const histogram: number[] = new Array(HISTOGRAM_STEPS).fill(0);
  for (const sample of sorted) {
    const step = Math.min(HISTOGRAM_STEPS - 1, Math.floor(((sample - min) / (max - min || 1)) * HISTOGRAM_STEPS));
    histogram[step] = (histogram[step] ?? 0) + 1;
  }
  const at = (percent: number) => round(percentile(sorted, percent), 3);
  return {
    count: sorted.length,
    min: at(0),
    p50: at(50),
    p90: at(90),
    p95: at(95),
    p99: at(99),
    max: at(100),
    histogram,
  };
}

/**
 * The Mann-Whitney rank test: how many standard deviations `later` ranks above what chance would give.
 * It assumes nothing about the shape of the two, and one outlier cannot sway it.
 */
export function rankScore(earlier: readonly number[], later: readonly number[]): number {
  const all = [
    ...earlier.map((value) => ({ value, isLater: 0 })),
    ...later.map((value) => ({ value, isLater: 1 })),
  ].sort((a, b) => a.value - b.value);
  const [m, n, total] = [earlier.length, later.length, all.length];
  let rankSum = 0;
  let ties = 0;
  for (let start = 0, end = 0; start < total; start = end) {
    let laterOnes = 0;
    for (; all[end]?.value === all[start]?.value; end++) laterOnes += all[end]?.isLater ?? 0;
    rankSum += (laterOnes * (start + end + 1)) / 2;
    ties += (end - start) ** 3 - (end - start);
  }
  const variance = ((m * n) / 12) * (total + 1 - ties / (total * (total - 1)));
  return variance > 0 ? (rankSum - (n * (total + 1)) / 2 - 0.5) / Math.sqrt(variance) : 0;
}
