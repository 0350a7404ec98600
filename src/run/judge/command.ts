// The checks on what a `run` test's command gave.
import type { Answered } from '../../connection/model.js';
import type { Expectation } from '../../expect/tree.js';
import { Views } from '../../expect/views.js';
import { cut } from '../../json/preview.js';
import { type JsonObject, objectOr } from '../../json/value.js';
import type { Failure } from '../../results.js';
import type { Plan } from '../../suite/model.js';
import { adviceToExpectError } from './outcome.js';
import { shellFailureOf } from './shell-failure.js';

export function viewsOfCommand({ reply }: Answered): Views {
  const result = objectOr('result' in reply ? reply.result : undefined);
  return Views.ofText(String(result.stdout), result);
}

export function judgeExitCode(
  plan: Plan,
  { exitCode, stdout, stderr }: JsonObject,
  expected?: Expectation,
): Failure | undefined {
  const { call, expectError } = plan;
  if (expectError === 'unjudged') return undefined;
  const ofShell =
    call.kind === 'run' ? shellFailureOf(call.command, Number(exitCode), String(stderr), expected) : undefined;
  if (!ofShell && (exitCode !== 0) === (expectError !== undefined)) return undefined;
  if (exitCode === 0) return { message: 'expected the command to fail, but it exited with code 0' };
  const said = String(stderr).trim() || String(stdout).trim();
  const end = cut(said, 1000, Math.max(0, said.length - 1000));
  // Another tool's file cannot hold our keys.
  const advice = ofShell && plan.howToExpectError ? '' : (ofShell?.advice ?? adviceToExpectError(plan));
  return {
    message: ofShell?.message ?? `The command exited with code ${exitCode}.`,
    received: exitCode,
    mend: [end === '' ? '' : end.replace(/^/gm, '│ '), advice].filter(Boolean).join('\n') || undefined,
  };
}
