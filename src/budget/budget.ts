import { inside, type Located, problemAt } from '../files/source.js';
import { child, isString, type Json, type JsonObject } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { BudgetResult } from '../results.js';
import { parseDuration, parseRate, parseSize } from '../text/quantity.js';

export const PERCENTILES = { p50: 50, p90: 90, p95: 95, p99: 99 } as const;

export const UNITS = {
  maxDuration: 'ms',
  minDuration: 'ms',
  p50: 'ms',
  p90: 'ms',
  p95: 'ms',
  p99: 'ms',
  maxMemory: 'bytes',
  maxResponseSize: 'bytes',
  maxTokens: 'tokens',
  minThroughput: 'calls/s',
  maxStartup: 'ms',
  maxRss: 'bytes',
} as const satisfies Record<string, BudgetResult['unit']>;

export type BudgetName = keyof typeof UNITS;
export type Limits = Partial<Record<BudgetName, number>>;

export interface Budget {
  limits: Limits;
  iterations: number;
  warmup: number;
  concurrency: number;
  /** How many of the iterations may end in an error or a timeout. Set by `maxErrorRate`. */
  allowedErrors?: number;
  /** Each call is made on a connection of its own. */
  sessionPerCall?: boolean;
}

export const once = (limits: Limits): Budget => ({ limits, iterations: 1, warmup: 0, concurrency: 1 });

export const hasTimeLimit = (limits: Limits): boolean =>
  Object.keys(limits).some((name) => UNITS[name as BudgetName] === 'ms' || name === 'minThroughput');

/** `test` is as a suite writes it. */
export const hasIterations = (test: JsonObject): boolean => child(test.performance, 'iterations') !== undefined;

const PARSERS = { ms: parseDuration, bytes: parseSize, tokens: parseSize, 'calls/s': parseRate };

/** The suite's schema has already checked that each value is a duration, a size or a rate. */
export function readLimits(value: JsonObject): Limits {
  const limits: Limits = {};
  for (const name of Object.keys(value) as BudgetName[]) {
    if (name in UNITS) limits[name] = PARSERS[UNITS[name]](value[name]);
  }
  return limits;
}

/** Rounded down. `rate` is a fraction, or a text such as "1%". */
function shareOf(calls: number, rate: Json): number {
  const fraction = isString(rate) ? Number.parseFloat(rate) / 100 : Number(rate);
  // In floating point, 0.29 * 100 is just below 29.
  return Math.floor(Number((fraction * calls).toPrecision(12)));
}

export function readBudget({ value, location }: Located<JsonObject>, problems: Problem[]): Budget {
  const { iterations, warmup = 0, concurrency = 1, maxErrorRate } = value;
  for (const key of iterations === undefined ? Object.keys(value) : []) {
    if (key in PERCENTILES || ['concurrency', 'maxErrorRate', 'minThroughput'].includes(key)) {
      problems.push(
        problemAt(
          inside(location, key),
          `"${key}" needs "iterations".`,
          'A call is never repeated unless asked: add "iterations": 100, say.',
          'key',
        ),
      );
    }
  }
  return {
    limits: readLimits(value),
    iterations: Number(iterations ?? 1),
    warmup: Number(warmup),
    concurrency: Number(concurrency),
    sessionPerCall: value.sessionPerCall === true || undefined,
    allowedErrors: maxErrorRate === undefined ? undefined : shareOf(Number(iterations ?? 1), maxErrorRate),
  };
}
