import { stringifyJson } from '../json/stringify.js';
import type { Json } from '../json/value.js';
import type { BudgetResult, Failure } from '../results.js';
import { formatDuration, formatSize, round } from '../text/quantity.js';
import { type BudgetName, type Limits, PERCENTILES, UNITS } from './budget.js';
import { fewestSamplesFor, percentile } from './statistics.js';
import { countTokens, TOKENIZER } from './tokens.js';

export interface BudgetVerdict {
  budgets: BudgetResult[];
  failures: Failure[];
  warnings: string[];
}

export function formatAmount(amount: number, unit: BudgetResult['unit']): string {
  if (unit === 'tokens' || unit === 'errors') return `${amount} ${unit}`;
  if (unit === 'calls/s') return `${Number(amount.toPrecision(3))} calls/s`;
  return unit === 'ms' ? formatDuration(amount) : formatSize(amount);
}

const SUBJECTS: Partial<Record<BudgetName, string>> = {
  maxDuration: 'the call took',
  minDuration: 'the call took',
  maxMemory: "the server's memory rose by",
  maxResponseSize: 'the result is',
  maxTokens: 'the result is',
  minThroughput: 'the server answered',
  maxStartup: 'the server was ready after',
  maxRss: "the server's memory peaked at",
};

/** Keeps the largest size and token count of the replies, for the limits that ask for them. */
export function weigh(result: Json, limits: Limits, measured: Limits): void {
  if (limits.maxResponseSize === undefined && limits.maxTokens === undefined) return;
  const text = stringifyJson(result);
  measured.maxResponseSize = Math.max(measured.maxResponseSize ?? 0, Buffer.byteLength(text));
  if (limits.maxTokens !== undefined) measured.maxTokens = Math.max(measured.maxTokens ?? 0, countTokens(text));
}

export function measureTimes(sorted: number[]): Limits {
  const measured: Limits = { minDuration: percentile(sorted, 0), maxDuration: percentile(sorted, 100) };
  for (const [name, percent] of Object.entries(PERCENTILES)) measured[name as BudgetName] = percentile(sorted, percent);
  return measured;
}

const NOISY_ADVICE =
  'A single timing is noisy. For a steadier gate use "iterations" with "p95"; on a slow machine, --budget-scale.';

const BUSY_ADVICE =
  'A fixed limit also measures the machine. On a busy one, compare with the base branch in the same run: --against FOLDER.';

const SIZE_ADVICE = 'Make the tool return less, with fewer fields or in pages, or raise the budget.';

function adviceFor(name: string, calls: number): string | undefined {
  if (name === 'maxResponseSize' || name === 'maxTokens') return SIZE_ADVICE;
  if (name === 'maxDuration' && calls === 1) return NOISY_ADVICE;
  return name in PERCENTILES || name === 'maxDuration' || name === 'minThroughput' ? BUSY_ADVICE : undefined;
}

const isMinimum = (name: string) => name === 'minDuration' || name === 'minThroughput';

/** --budget-scale allows for a slow machine, so it changes only the limits that ask for speed. */
function scaleOf(name: string, scale: number): number {
  if (name === 'minThroughput') return 1 / scale;
  return UNITS[name as BudgetName] === 'ms' && name !== 'minDuration' ? scale : 1;
}

function subjectOf(name: string, calls: number): string {
  if (name === 'maxDuration' && calls > 1) return `the slowest of ${calls} calls took`;
  return SUBJECTS[name as BudgetName] ?? `over ${calls} calls it is`;
}

function explain(
  { name, unit, limit, measured, tokenizer }: BudgetResult,
  calls: number,
  scale: number,
  whyMissing: string,
): Failure {
  if (measured === undefined) return { message: `${name} cannot be measured: ${whyMissing}.` };
  const roundAlike = formatAmount(measured, unit) === formatAmount(limit, unit);
  const show = (amount: number) => (roundAlike ? `${amount} ${unit}` : formatAmount(amount, unit));
  const side = isMinimum(name) ? 'under the minimum' : 'over the budget';
  let message = `${name}: ${subjectOf(name, calls)} ${show(measured)}, ${side} of ${show(limit)}`;
  if (tokenizer) message += ` (counted with ${tokenizer})`;
  if (scaleOf(name, scale) !== 1) message += ` (scaled by ${scale})`;
  return { message, expected: limit, received: measured, mend: adviceFor(name, calls) };
}

function compareWithLimit(name: BudgetName, limit: number, measured: number | undefined): BudgetResult {
  const held = measured !== undefined && (isMinimum(name) ? measured >= limit : measured <= limit);
  const result: BudgetResult = { name, unit: UNITS[name], limit, measured: measured && round(measured, 3), held };
  if (name === 'maxTokens') result.tokenizer = TOKENIZER;
  return result;
}

function warnOfFewSamples(name: string, calls: number): string[] {
  const fewest = name in PERCENTILES ? fewestSamplesFor(PERCENTILES[name as keyof typeof PERCENTILES]) : 0;
  return calls < fewest ? [`${name} of only ${calls} iterations says little. Use at least ${fewest}.`] : [];
}

/** Compares each measurement with its limit. A missing measurement fails, with `whyMissing` as the reason. */
export function judge(
  limits: Limits,
  measurements: Limits,
  calls: number,
  scale: number,
  whyMissing = 'the system did not tell',
): BudgetVerdict {
  const budgets = (Object.entries(limits) as [BudgetName, number][]).map(([name, limit]) =>
    compareWithLimit(name, limit * scaleOf(name, scale), measurements[name]),
  );
  return {
    budgets,
    failures: budgets.filter(({ held }) => !held).map((result) => explain(result, calls, scale, whyMissing)),
    warnings: budgets.flatMap(({ name }) => warnOfFewSamples(name, calls)),
  };
}

/** The calls that ended in an error or a timeout. */
export interface Errors {
  count: number;
  first?: Failure;
}

export function judgeErrors({ count, first }: Errors, allowed: number, calls: number): BudgetVerdict {
  const held = count <= allowed;
  const failure = {
    message: `maxErrorRate: ${count} of ${calls} calls ended in an error or a timeout, over the budget of ${allowed}`,
    expected: allowed,
    received: count,
    mend: `The first: ${first?.message}`,
  };
  return {
    budgets: [{ name: 'maxErrorRate', unit: 'errors', limit: allowed, measured: count, held }],
    failures: held ? [] : [failure],
    warnings: [],
  };
}
