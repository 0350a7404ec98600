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
  if (unit === 'tokens') return `${amount} tokens`;
  return unit === 'ms' ? formatDuration(amount) : formatSize(amount);
}

const SUBJECTS: Partial<Record<BudgetName, string>> = {
  maxDuration: 'the call took',
  minDuration: 'the call took',
  maxMemory: "the server's memory rose by",
  maxResponseSize: 'the result is',
  maxTokens: 'the result is',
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

function explain(
  { name, unit, limit, measured, tokenizer }: BudgetResult,
  calls: number,
  scale: number,
  why: string,
): Failure {
  if (measured === undefined) return { message: `${name} cannot be measured: ${why}.` };
  const isClose = formatAmount(measured, unit) === formatAmount(limit, unit);
  const show = (amount: number) => (isClose ? `${amount} ${unit}` : formatAmount(amount, unit));
  const subject =
    calls > 1 && name === 'maxDuration'
      ? `the slowest of ${calls} calls took`
      : (SUBJECTS[name as BudgetName] ?? `over ${calls} calls it is`);
  const notes = [
    tokenizer && `counted with ${tokenizer}`,
    unit === 'ms' && scale !== 1 && name !== 'minDuration' && `scaled by ${scale}`,
  ].filter(Boolean);
  const isNoisy = name === 'maxDuration' && calls === 1;
  return {
    message: `${name}: ${subject} ${show(measured)}, ${name === 'minDuration' ? 'under the minimum' : 'over the budget'} of ${show(limit)}${notes.length > 0 ? ` (${notes})` : ''}`,
    expected: limit,
    received: measured,
    mend: isNoisy
      ? 'A single timing is noisy. For a steadier gate use "iterations" with "p95"; on a slow machine, --budget-scale.'
      : undefined,
  };
}

/** Holds each measurement to its limit. `why` says why one may be missing. */
export function judge(
  limits: Limits,
  measurements: Limits,
  calls: number,
  scale: number,
  why = 'the system did not tell',
): BudgetVerdict {
  const judgement: BudgetVerdict = { budgets: [], failures: [], warnings: [] };
  for (const [name, written] of Object.entries(limits) as [BudgetName, number][]) {
    const unit = UNITS[name];
    const limit = unit === 'ms' && name !== 'minDuration' ? written * scale : written;
    const exact = measurements[name];
    const held = exact !== undefined && (name === 'minDuration' ? exact >= limit : exact <= limit);
    const result: BudgetResult = { name, unit, limit, measured: exact && round(exact, 3), held };
    if (name === 'maxTokens') result.tokenizer = TOKENIZER;
    judgement.budgets.push(result);
    if (!held) judgement.failures.push(explain(result, calls, scale, why));
    const fewest = name in PERCENTILES ? fewestSamplesFor(PERCENTILES[name as keyof typeof PERCENTILES]) : 0;
    if (calls < fewest)
      judgement.warnings.push(`${name} of only ${calls} iterations says little. Use at least ${fewest}.`);
  }
  return judgement;
}
