import type { MatchContext } from '../expect/evaluate.js';
import type { Expectation } from '../expect/tree.js';
import type { Views } from '../expect/views.js';
import type { Plan, Test } from '../suite/model.js';
import type { PlannedCall } from './batch.js';
import type { PlanOfCall } from './call-plans.js';
import type { SuiteContext } from './context.js';
import type { Calls } from './repeat.js';

/** One try at a test. `observe` makes its call, and `judge` gives its verdict. */
export interface Attempt {
  test: Test;
  /** The test's plan, with its variables put in. */
  plan: Plan;
  /** Set when the test uses `{{iteration}}`. */
  planOfCall?: PlanOfCall;
  context: SuiteContext;
  /** No retry can follow. */
  isLast: boolean;
  /** Set when the calls go out in rounds, which `together.ts` makes. */
  makeCalls?(planCall: (number: number) => PlannedCall): Promise<Calls>;
  /** Set by `expectationOf`. */
  expect?: Expectation;
}

/** Compiles it on first need. It is kept on the attempt, so that a large suite does not hold every tree. */
export function expectationOf(attempt: Attempt): Expectation | undefined {
  const { expect } = attempt.plan;
  attempt.expect ??= typeof expect === 'function' ? expect() : expect;
  return attempt.expect;
}

/** Each check gets the whole of the test's timeout, from now. */
export function matchContextOf({ test, context }: Attempt, views?: Views): MatchContext {
  const { suite, matcherOptions, options, warn } = context;
  const deadline = performance.now() + test.timeout;
  return { deadline, matchers: suite.matchers, matcherOptions, signal: options.signal, views, warn };
}
