import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { relativePath } from '../files/read.js';
import { problemAt, readSource } from '../files/source.js';
import { writeAtomically } from '../files/write.js';
import { child, isObject } from '../json/value.js';
import { InputError } from '../problem.js';
import { formatDuration, round } from '../text/quantity.js';
import { percentChange } from './against-words.js';
import type { BudgetVerdict } from './judge.js';
import { ascending, percentile, rankScore } from './statistics.js';

export const DEFAULT_MARGIN_PERCENT = 25;
/** Times from one run need less room than times from two. */
export const AGAINST_MARGIN_PERCENT = 10;

/** The round trip through a pipe alone differs by nearly this much from one run to the next. */
export const LEAST_MARGIN_MS = 0.1;
/** A rank score this high comes by chance once in a thousand runs (one-sided p < 0.001). */
const SIGNIFICANT_SCORE = 3.09;
/** With fewer on each side, no result could be significant. */
export const FEWEST_SAMPLES = 8;

/** The samples of repeated tests, in a file. */
export class Baseline {
  readonly file: string;
  readonly #samples = new Map<string, number[]>();

  /** Throws an InputError. */
  constructor(file: string, mustExist: boolean) {
    this.file = resolve(file);
    if (!mustExist && !existsSync(file)) return;
    const source = readSource(file);
    const tests = child(source.value, 'tests');
    const isSamples = (value: unknown) =>
      Array.isArray(value) && value.length > 0 && value.every((each) => typeof each === 'number');
    if (child(source.value, 'baselineVersion') !== 1 || !isObject(tests) || !Object.values(tests).every(isSamples)) {
      throw new InputError(
        problemAt(
          { source, path: [] },
          'This is not a baseline file of version 1.',
          'Name a file that --save-baseline wrote, or a new one.',
        ),
      );
    }
    for (const [key, samples] of Object.entries(tests)) this.#samples.set(key, samples as number[]);
  }

  /** The suite's path is relative to the baseline file, so that the key is the same wherever the command is run. */
  keyOf(suiteFile: string, test: string, protocolVersion?: string): string {
    return `${relativePath(dirname(this.file), suiteFile)} › ${test}${protocolVersion ? ` (${protocolVersion})` : ''}`;
  }

  get(key: string): number[] | undefined {
    return this.#samples.get(key);
  }

  set(key: string, samples: number[]): void {
    this.#samples.set(
      key,
      samples.map((sample) => round(sample, 4)),
    );
  }

  save(): void {
    const rows = [...this.#samples.keys()]
      .sort()
      .map((key) => `    ${JSON.stringify(key)}: ${JSON.stringify(this.#samples.get(key))}`);
    writeAtomically(this.file, `{\n  "baselineVersion": 1,\n  "tests": {\n${rows.join(',\n')}\n  }\n}\n`);
  }
}

/** Fails only what is slower both significantly and by more than the margin. */
export function compareWithBaseline(
  before: number[] | undefined,
  sorted: number[],
  marginPercent: number,
): BudgetVerdict {
  if (!before)
    return {
      budgets: [],
      failures: [],
      warnings: ['The baseline has no samples of it. Save them with --save-baseline.'],
    };
  const [was, measured] = [percentile(ascending(before), 50), percentile(sorted, 50)];
  const limit = was + Math.max((was * marginPercent) / 100, LEAST_MARGIN_MS);
  const result = { name: 'baseline', unit: 'ms', limit: round(limit, 3) } as const;
  if (Math.min(before.length, sorted.length) < FEWEST_SAMPLES) {
    const message = `baseline cannot be measured: the rank test needs at least ${FEWEST_SAMPLES} iterations, now and in the baseline.`;
    return {
      budgets: [{ ...result, held: false }],
      failures: [{ message, mend: 'Raise "iterations", and save the baseline again.' }],
      warnings: [],
    };
  }
  const held = measured <= limit || rankScore(before, sorted) < SIGNIFICANT_SCORE;
  const slower = `${percentChange(measured / was)} slower than the baseline's ${formatDuration(was)}`;
  const failure = {
    message: `baseline: the median of ${formatDuration(measured)} is ${slower} (margin ${marginPercent}%, p < 0.001)`,
    expected: result.limit,
    received: round(measured, 3),
    mend: 'If that is intended, save a new one: --save-baseline without --baseline.\nA saved time also measures the machine. On a busy one, compare with the base branch in the same run: --against FOLDER.',
  };
  return {
    budgets: [{ ...result, measured: round(measured, 3), held }],
    failures: held ? [] : [failure],
    warnings: [],
  };
}
