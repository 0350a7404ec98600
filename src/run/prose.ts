// The steps of a Markdown spec that have no block, and so need an agent's judgement.
import type { RunEvent, SuiteResult, TestResult } from '../results.js';
import type { Secrets } from '../secrets/secrets.js';
import type { Suite } from '../suite/model.js';
import { plural } from '../text/words.js';
import type { RunState } from './context.js';
import type { Recorder } from './recorder.js';
import type { Selected } from './select.js';
import { lineOf, skipped } from './test-result.js';

const NO_AGENT = 'it needs --agent, or an mcp-jest block';

interface ProseRun extends Selected {
  state: RunState;
  recorder: Recorder;
  obstacle?: string;
}

async function resultsOf(run: ProseRun): Promise<TestResult[]> {
  const { suite, prose = [], passedOver, state, recorder, obstacle } = run;
  const skipAll = (reason: string) => prose.map(({ name }) => skipped(name, reason));
  const stopReason = passedOver ? 'another test has "only"' : state.stopReason();
  if (stopReason) return skipAll(stopReason);
  if (!suite.askAgent) return skipAll(NO_AGENT);
  if (obstacle) {
    const failures = [{ message: `Not run: ${obstacle}.` }];
    return prose.map(({ name, line }) => ({
      ...{ name, line, failures, durationMs: 0 },
      ...({ status: 'failed', errored: true, blocked: true } as const),
    }));
  }
  const { results, warnings } = await suite.askAgent(prose);
  if (state.options.signal?.aborted) return skipAll('interrupted');
  recorder.result.warnings.push(...warnings);
  return results;
}

export async function judgeProse(run: ProseRun): Promise<void> {
  if (run.prose?.length) for (const result of await resultsOf(run)) run.recorder.add(result);
}

export const countUnjudged = (suites: SuiteResult[]): number =>
  suites.flatMap(({ tests }) => tests).filter(({ skipReason }) => skipReason === NO_AGENT).length;

export function unjudgedErrors(suites: SuiteResult[]): string[] {
  const count = countUnjudged(suites);
  if (count === 0) return [];
  return [`With --strict, ${plural(count, 'step')} that nobody judged ${count === 1 ? 'fails' : 'fail'} the run.`];
}

/** A spec's blocks run before its agent does. This holds the results back, and passes them on in the file's order. */
export function inFileOrder(suite: Suite, secrets: Secrets, emit: (event: RunEvent) => void): typeof emit {
  const steps = [
    ...suite.tests.map(({ name, location }) => ({ name, line: lineOf(location) })),
    ...(suite.prose ?? []),
  ];
  const lines = new Map(steps.map(({ name, line }) => [secrets.mask(name), line]));
  // What is no step, such as a failed "beforeAll", comes first.
  const rankOf = ({ name }: TestResult) => lines.get(name) ?? 0;
  return (event) => {
    if (event.type === 'suite-end') {
      const { name, file, protocolVersion, tests } = event.suite;
      tests.sort((a, b) => rankOf(a) - rankOf(b));
      for (const test of tests) emit({ type: 'test-end', suite: { name, file, protocolVersion }, test });
    }
    if (event.type !== 'test-end') emit(event);
  };
}
