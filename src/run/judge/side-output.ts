import type { SideOutput } from '../../connection/model.js';
import { evaluate, type MatchContext } from '../../expect/evaluate.js';
import { toFailures } from '../../expect/failures.js';
import type { Failure } from '../../results.js';
import type { Plan } from '../../suite/model.js';

/** Checks `stderr` and `notifications`. */
export async function judgeSideOutput(
  plan: Plan,
  sideOutput: SideOutput,
  matchContext: MatchContext,
): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const name of ['stderr', 'notifications'] as const) {
    const [expectation, value] = [plan[name], sideOutput[name]];
    if (!expectation) continue;
    if (value === undefined && sideOutput.isInProcess) {
      failures.push({
        path: name,
        message: 'cannot be checked: the server runs in this process, and has no stderr of its own',
        mend: 'Spy on console.error in your test, or start the server with "command".',
      });
    } else if (value === undefined) {
      failures.push({
        path: name,
        message: 'cannot be checked: the server is remote',
        mend: 'Add "command" to "server", so that it runs here.',
      });
    } else if (sideOutput.overflowed.includes(name)) {
      failures.push({
        path: name,
        message: 'cannot be checked: more came during the test than is kept (16 MB of stderr, 100,000 notifications)',
      });
    } else failures.push(...toFailures(await evaluate(expectation, value, matchContext), [name]));
  }
  return failures;
}
