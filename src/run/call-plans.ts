// A test's plan with the values that are known only as it runs.
import type { Variables } from '../json/template.js';
import { InputError } from '../problem.js';
import type { Failure } from '../results.js';
import { ITERATION, type Plan, type Test } from '../suite/model.js';

/** Gives the plan of the call with this number, or why those values make no plan. */
export type PlanOfCall = (number: number) => Plan | Failure[];

export function fillPlan(test: Test, variables: Variables): Plan | Failure[] {
  try {
    return test.replan?.(variables) ?? test.plan;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.problems.map(({ message, mend }) => ({ message: `With its variables put in: ${message}`, mend }));
  }
}

/** Gives nothing when all the calls of the test are the same. */
export function numberedPlans(test: Test, variables: Variables): PlanOfCall | undefined {
  if (!test.countsCalls || variables.has(ITERATION)) return undefined;
  const known = new Map(variables);
  return (number) => fillPlan(test, known.set(ITERATION, number));
}
