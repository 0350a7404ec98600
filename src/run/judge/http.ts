// The checks on an HTTP status.
import type { Exchange, Fault } from '../../connection/model.js';
import type { Expectation } from '../../expect/tree.js';
import type { Views } from '../../expect/views.js';
import { preview } from '../../json/preview.js';
import { mentions } from '../../json/template.js';
import { objectOr } from '../../json/value.js';
import type { Failure } from '../../results.js';
import type { Plan } from '../../suite/model.js';

/** What a gateway answers when the server behind it is dead or silent. */
const GATEWAY_STATUSES: unknown[] = [502, 503, 504];

/** For a test that expects an error status, that status is the reply. */
export function withStatusAsReply(exchange: Exchange, { expectError }: Plan): Exchange {
  const error = expectError === 'http' && (exchange.fault ?? exchange).errorStatus;
  return error ? { reply: { error }, message: { error }, durationMs: exchange.durationMs, isHttp: true } : exchange;
}

function statusAdvice({ status, errorStatus }: Fault, plan: Plan): string | undefined {
  // Another tool's file cannot hold our keys.
  if (!status || plan.howToExpectError) return undefined;
  if (errorStatus)
    return `If HTTP ${errorStatus.status} is what should happen, write "expectError": "http" and "expect": {"error": {"status": ${errorStatus.status}}}.`;
  if (plan.expectError !== 'http') return undefined;
  return '"expectError": "http" takes only a status of 400 or more that is surely the answer of the server to the call or to its opening.';
}

/** The fault's own advice, and how to expect its status if it has one. */
export const adviceFor = (fault: Fault, plan: Plan): string | undefined =>
  [fault.mend, statusAdvice(fault, plan)].filter(Boolean).join('\n') || undefined;

export function judgeStatus({ expectError }: Plan, views: Views, expect?: Expectation): Failure | undefined {
  const { status, body } = objectOr(views.payload);
  const got = `HTTP ${status}${body === '' ? '.' : `: ${preview(body, 300)}`}`;
  if (!views.errorKind) {
    if (!expectError || expectError === 'unjudged') return undefined;
    const mend = 'If the request should fail, fix the server. If it should succeed, remove "expectError".';
    return { message: `expected an HTTP status of 400 or more, got ${got}`, mend };
  }
  if (!expectError) {
    const mend = `If that is what should happen, add "expectError": true and "expect": {"status": ${status}}.`;
    return { message: `The server answered ${got}`, mend };
  }
  if (!GATEWAY_STATUSES.includes(status) || mentions(expect?.root.source, 'status')) return undefined;
  return {
    message: `The answer may be that of a gateway whose server is down. It is ${got}`,
    mend: `If the server itself should answer so, name the status: "expect": {"error": {"status": ${status}}}.`,
  };
}
