// The steps around tests. They are written as tests, and reported only when they fail.
import type { TestResult } from '../results.js';
import type { Suite, Test } from '../suite/model.js';
import type { SuiteContext } from './context.js';
import { runTest } from './test.js';

type StepList = 'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll';

/** What a recording calls the step. It must be unique, and steps may share a name. */
function labelOf(suite: Suite, list: StepList, step: Test, test?: Test): string {
  const earlier = suite[list].filter(({ name }) => name === step.name).indexOf(step);
  return `${test ? `${test.name} › ` : ''}${list}: ${step.name}${earlier > 0 ? ` #${earlier + 1}` : ''}`;
}

export const labelsIn = (suite: Suite, list: StepList, test?: Test): string[] =>
  suite[list].map((step) => labelOf(suite, list, step, test));

/** The labels of a test and of the steps around it. */
export const labelsAround = (suite: Suite, test: Test): string[] => [
  ...labelsIn(suite, 'beforeEach', test),
  test.name,
  ...labelsIn(suite, 'afterEach', test),
];

/** Gives the results of the steps that failed. Steps that prepare stop at the first, and those that clean up go on. */
export async function runSteps(list: StepList, context: SuiteContext, test?: Test): Promise<TestResult[]> {
  const { suite, server } = context;
  const isCleanup = list === 'afterEach' || list === 'afterAll';
  const failures: TestResult[] = [];
  for (const step of suite[list]) {
    if (isCleanup && server.failure && step.plan.call.kind !== 'run') continue;
    const result = await runTest(
      step,
      { ...context, coverage: undefined, strength: undefined },
      labelOf(suite, list, step, test),
    );
    if (result.status === 'skipped' && step.skip === undefined)
      context.warn(`The step ${JSON.stringify(step.name)} of ${list} was skipped: ${result.skipReason}.`);
    if (result.status !== 'failed') continue;
    failures.push(result);
    if (!isCleanup) break;
  }
  return failures;
}

const failuresOfStep = (list: StepList, { name, failures }: TestResult) => [
  { message: `The step ${JSON.stringify(name)} of ${list} failed:` },
  ...failures,
];

/** Whether `failuresOfStep` has added to this test's failures. */
export const failedInStep = ({ failures }: TestResult): boolean =>
  failures.some(({ message }) => /^The step ".*" of \w+Each failed:$/s.test(message));

/** A step that fails, fails its test. */
export async function runWithSteps(test: Test, context: SuiteContext): Promise<TestResult> {
  const { server, options } = context;
  if (server.failure) return runTest(test, context);
  const [before] = await runSteps('beforeEach', context, test);
  const result = before
    ? { ...before, name: test.name, failures: failuresOfStep('beforeEach', before) }
    : await runTest(test, context);
  const after = options.signal?.aborted ? [] : await runSteps('afterEach', context, test);
  const [first] = after;
  if (!first) return result;
  const failures = [...result.failures, ...after.flatMap((step) => failuresOfStep('afterEach', step))];
  return { ...(result.status === 'failed' ? result : first), name: test.name, failures };
}
