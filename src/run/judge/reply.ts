// The checks on one reply: its shape, the kind of outcome, `expect`, and the tool's output schema.
import type { Answered, Exchange, Fault } from '../../connection/model.js';
import { evaluate, type MatchContext } from '../../expect/evaluate.js';
import { listFailures, toFailures } from '../../expect/failures.js';
import type { Expectation } from '../../expect/tree.js';
import { Views } from '../../expect/views.js';
import type { JsonObject } from '../../json/value.js';
import type { Failure } from '../../results.js';
import type { Secrets } from '../../secrets/secrets.js';
import type { Plan } from '../../suite/model.js';
import { type Attempt, expectationOf, matchContextOf } from '../attempt.js';
import { judgeExitCode, viewsOfCommand } from './command.js';
import { adviceFor, judgeStatus, withStatusAsReply } from './http.js';
import { judgeOutcome, typoWarning } from './outcome.js';
import { judgeOutputSchema } from './output-schema.js';
import { judgeResultShape, TURN_OFF, unreadableToolResult } from './result-shape.js';

/** What the server had said of itself when the call was made. */
export interface ServerFacts {
  revision: string;
  /** Its listing of the tool that was called. */
  tool?: JsonObject;
  /** The names that it lists, when that tool is not among them. */
  otherTools?: string[];
  /** Why its tools could not be listed. */
  listingFault?: Fault;
}

interface ReplyChecks {
  plan: Plan;
  expect?: Expectation;
  validateOutput: boolean;
  /** Those that the reply must not hold. */
  secrets?: Secrets;
  /** A diff takes time, and is not needed when only the verdict counts. */
  omitsDiff?: boolean;
  matchContext(): MatchContext;
}

export interface ReplyVerdict {
  failures: Failure[];
  warnings: string[];
  /** There is either a reply to look at, or a fault. */
  views?: Views;
  fault?: Fault;
  /** The official client would refuse the result. */
  isMalformed?: boolean;
  /** The reply is an error, and the test expects none. */
  isUnexpectedError?: boolean;
  /** Of calls by several callers that are judged as one: all of them. */
  exchanges?: Exchange[];
}

export const replyChecksOf = (attempt: Attempt): ReplyChecks => ({
  plan: attempt.plan,
  expect: expectationOf(attempt),
  validateOutput: attempt.test.validateOutput,
  secrets: attempt.test.allowSecrets || attempt.plan.call.kind === 'run' ? undefined : attempt.context.options.secrets,
  matchContext: () => matchContextOf(attempt),
});

const withFault = (fault: Fault, mend = fault.mend): ReplyVerdict => ({
  failures: [{ message: fault.message, mend }],
  warnings: [],
  fault,
});

function leakWarning({ reply }: Answered, { secrets }: ReplyChecks): string | undefined {
  const secret = secrets?.leakIn(reply);
  return secret && `The reply holds a secret (${secret}). If the server should send it, add "allowSecrets": true.`;
}

/** The official client checks an error's structuredContent too, and then shows its own complaint instead. */
function hiddenErrorWarning(views: Views, { tool }: ServerFacts, checks: ReplyChecks): string | undefined {
  const isChecked = checks.validateOutput && checks.plan.call.kind === 'tool';
  if (!isChecked || !tool || views.errorKind !== 'tool' || !views.result.structuredContent) return undefined;
  if (judgeOutputSchema(views.result, tool, checks.matchContext).length === 0) return undefined;
  return "The error's structuredContent breaks the tool's outputSchema, so the official client hides the error. Leave it out of errors.";
}

function judgeOutput(views: Views, { tool, listingFault }: ServerFacts, checks: ReplyChecks): Failure[] {
  if (!checks.validateOutput || views.errorKind) return [];
  if (!listingFault) return tool ? judgeOutputSchema(views.result, tool, checks.matchContext) : [];
  const message = 'The result cannot be checked against an outputSchema, because the tools could not be listed.';
  return [{ message: `${message} ${listingFault.message}`, mend: TURN_OFF }];
}

function viewsOf(exchange: Answered, { call }: Plan): Views {
  const { reply, message, isHttp } = exchange;
  if (isHttp) return Views.ofHttp('result' in reply ? reply.result : reply);
  return call.kind === 'run' ? viewsOfCommand(exchange) : new Views(reply, message);
}

function judgeKind(views: Views, { otherTools }: ServerFacts, { plan, expect }: ReplyChecks): Failure | undefined {
  if (views.isHttp) return judgeStatus(plan, views, expect);
  return plan.call.kind === 'run' ? judgeExitCode(plan, views.result, expect) : judgeOutcome(plan, views, otherTools);
}

export async function judgeReply(received: Exchange, server: ServerFacts, checks: ReplyChecks): Promise<ReplyVerdict> {
  const { plan } = checks;
  const exchange = withStatusAsReply(received, plan);
  if (exchange.fault) return withFault(exchange.fault, adviceFor(exchange.fault, plan));
  const unreadable = unreadableToolResult(plan.call, exchange);
  if (unreadable) return withFault(unreadable);

  const views = viewsOf(exchange, plan);
  const shape = checks.validateOutput ? judgeResultShape(plan.call, exchange, server.revision) : undefined;
  const warnings = [
    leakWarning(exchange, checks),
    ...(shape?.warnings ?? []),
    hiddenErrorWarning(views, server, checks),
    typoWarning(plan, views, server.otherTools),
  ].filter((warning) => warning !== undefined);
  if (shape?.failures.length) return { failures: shape.failures, warnings, views, isMalformed: true };

  const wrongOutcome = judgeKind(views, server, checks);
  if (wrongOutcome) return { failures: [wrongOutcome], warnings, views, isUnexpectedError: !plan.expectError };

  // A whole response is matched as it is, without looking into its payload or its text.
  const subject = plan.call.kind === 'message' ? views.message : views;
  const matched = checks.expect && (await evaluate(checks.expect, subject, checks.matchContext()));
  const failures = judgeOutput(views, server, checks);
  if (matched?.mismatches.length)
    failures.unshift(...(checks.omitsDiff ? listFailures(matched.mismatches) : toFailures(matched)));
  return { failures, warnings, views };
}
