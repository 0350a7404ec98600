// Whether a client could use a result at all, whatever the test expects of it.

import { type Exchange, type Fault, resultOf } from '../../connection/model.js';
import { checkExchange, describeResultMismatch } from '../../connection/results/check.js';
import { formatPath } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import type { Failure } from '../../results.js';
import { requestOf, toolNameOf } from '../../suite/calls.js';
import type { Call } from '../../suite/model.js';

export const TURN_OFF = 'Set "validateOutput": false to test without it.';

interface ResultVerdict {
  failures: Failure[];
  warnings: string[];
}

/** An `isError` of "true" would count as success, so it is refused even where the shape is not checked. */
export function unreadableToolResult(call: Call, exchange: Exchange): Fault | undefined {
  if (toolNameOf(call) === undefined) return undefined;
  const { isError, content } = resultOf(exchange) ?? {};
  if (typeof (isError ?? false) !== 'boolean')
    return { message: `The reply is malformed: "isError" must be true or false, not ${preview(isError)}.` };
  if (call.kind === 'request' && !Array.isArray(content ?? []))
    return { message: `The reply is malformed: "content" must be an array, not ${preview(content)}.` };
  return undefined;
}

/** A raw request is not checked: it is how a test reaches what the rules do not know. */
export function judgeResultShape(call: Call, exchange: Exchange, revision: string): ResultVerdict | undefined {
  if (call.kind === 'request' || call.kind === 'message' || call.kind === 'run') return undefined;
  if (call.kind === 'http' || call.kind === 'server') return undefined;
  const method = String(requestOf(call).method);
  const mismatches = checkExchange(method, exchange, revision);
  if (mismatches.length === 0) return undefined;
  const failures: Failure[] = mismatches
    .filter(({ isTolerated }) => !isTolerated)
    .map(({ path, message }) => ({ path: formatPath(path), message }));
  if (failures.length > 0)
    failures.push({
      message: `The result of ${method} is malformed for revision ${revision}, and the official client refuses it.`,
      mend: `Fix the server. ${TURN_OFF}`,
    });
  const warnings = mismatches
    .filter(({ isTolerated }) => isTolerated)
    .map(
      (each) =>
        `In the result of ${method} on revision ${revision}, ${describeResultMismatch(each)}. Some clients refuse that.`,
    );
  return { failures, warnings };
}
