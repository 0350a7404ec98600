import { compareWithBaseline, DEFAULT_MARGIN_PERCENT, FEWEST_SAMPLES } from '../../budget/baseline.js';
import type { Budget, BudgetName, Limits } from '../../budget/budget.js';
import { judgeErrors, judge as judgeLimits, measureTimes } from '../../budget/judge.js';
import { whyUnmeasurable } from '../../budget/memory.js';
import { ascending, summarise } from '../../budget/statistics.js';
import { inside } from '../../files/source.js';
import type { Failure, Performance, TestResult } from '../../results.js';
import type { Suite } from '../../suite/model.js';
import { round } from '../../text/quantity.js';
import type { Attempt } from '../attempt.js';
import type { Compared } from '../context.js';
import type { RunOptions } from '../options.js';
import type { Repeats } from '../repeat.js';
import { failed } from '../test-result.js';

/** Holds a test's calls to its budget, to the baseline, and to the other server. */
export function judgeBudget(
  { durations, amounts, errors }: Repeats,
  { limits, iterations, allowedErrors }: Budget,
  { test, context }: Attempt,
  compared?: Compared,
): { failures: Failure[]; warnings: string[]; performance: Performance } {
  const { suite, server, options } = context;
  const { baseline, saveBaseline, baselineMargin = DEFAULT_MARGIN_PERCENT, budgetScale = 1 } = options;
  const isRepeated = iterations > 1;
  const sorted = ascending(durations);
  const measured = { ...amounts, ...measureTimes(sorted) };
  const verdicts = [judgeLimits(limits, measured, sorted.length, budgetScale, whyUnmeasurable(server.spec))];
  const countsErrors = allowedErrors !== undefined;
  if (countsErrors) verdicts.push(judgeErrors(errors, allowedErrors, sorted.length + errors.count));
  if (baseline && isRepeated) {
    const before = baseline.get(baseline.keyOf(suite.file, test.name, server.spec.protocolVersion));
    verdicts.push(compareWithBaseline(before, sorted, baselineMargin));
  }
  if (compared) verdicts.push({ ...compared, budgets: [] });
  const warnings = verdicts.flatMap((each) => each.warnings);
  if (saveBaseline && isRepeated && iterations < FEWEST_SAMPLES)
    warnings.unshift(`a baseline needs at least ${FEWEST_SAMPLES} iterations.`);
  return {
    failures: verdicts.flatMap(({ failures }) => failures),
    warnings,
    performance: {
      budgets: verdicts.flatMap(({ budgets }) => budgets),
      timing: isRepeated ? { ...summarise(sorted), ...(countsErrors && { errors: errors.count }) } : undefined,
      against: compared?.against,
      notCompared: compared?.notCompared,
    },
  };
}

/** Each of the suite's own budgets is reported as a test. */
export function judgeSuiteBudgets(suite: Suite, measured: Limits, options: RunOptions): TestResult[] {
  const { values, location } = suite.limits;
  const why = measured.maxStartup === undefined ? 'the server did not start' : whyUnmeasurable(suite.server);
  return (Object.keys(values) as BudgetName[]).map((name) => {
    const { budgets, failures } = judgeLimits({ [name]: values[name] }, measured, 1, options.budgetScale ?? 1, why);
    const durationMs = name === 'maxStartup' ? round(measured.maxStartup ?? 0, 3) : 0;
    const more = { durationMs, performance: { budgets } };
    if (failures.length > 0) return failed(name, inside(location, name), failures, more);
    return { name, status: 'passed', failures, ...more };
  });
}
