// The checks on what a `run` test's command gave.
import type { Answered } from '../../connection/model.js';
import { Views } from '../../expect/views.js';
import { cut } from '../../json/preview.js';
import { type JsonObject, objectOr } from '../../json/value.js';
import type { Failure } from '../../results.js';
import type { Plan } from '../../suite/model.js';
import { adviceToExpectError } from './outcome.js';

export function viewsOfCommand({ reply }: Answered): Views {
  const result = objectOr('result' in reply ? reply.result : undefined);
  return Views.ofText(String(result.stdout), result);
}

export function judgeExitCode(plan: Plan, { exitCode, stdout, stderr }: JsonObject): Failure | undefined {
  const { expectError } = plan;
  if (expectError === 'unjudged' || (exitCode !== 0) === (expectError !== undefined)) return undefined;
  if (expectError) return { message: 'expected the command to fail, but it exited with code 0' };
  const said = String(stderr).trim() || String(stdout).trim();
  const end = cut(said, 1000, Math.max(0, said.length - 1000));
  const advice = adviceToExpectError(plan);
  return {
    message: `The command exited with code ${exitCode}.`,
    received: exitCode,
    mend: end ? `${end.replace(/^/gm, '│ ')}\n${advice}` : advice,
  };
}
