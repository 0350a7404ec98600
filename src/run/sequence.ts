// A test that makes several tool calls in turn.
import type { Connection } from '../connection/connection.js';
import type { Exchange, Fault } from '../connection/model.js';
import { cut } from '../json/preview.js';
import { sendCall, toolNameOf } from '../suite/calls.js';
import type { Sequence, ServerCall } from '../suite/model.js';
import { series } from '../text/words.js';
import type { Attempt } from './attempt.js';
import { judgeReply, replyChecksOf } from './judge/reply.js';
import { lineOf } from './test-result.js';

const MOST_OF_ERROR = 1000;

/** The call at which a sequence ended, and what came of it. */
interface SequenceEnd {
  call?: ServerCall;
  exchange: Exchange;
}

async function missingTools(
  { calls, toolsAdvice }: Sequence,
  { tools, opening }: Connection,
): Promise<Fault | undefined> {
  const missing: string[] = [];
  for (const name of new Set(calls.flatMap(({ call }) => toolNameOf(call) ?? []))) {
    const { tool, fault } = await tools.find(name);
    if (fault && 'tools' in opening.capabilities) return fault;
    if (!tool) missing.push(name);
  }
  if (missing.length === 0) return undefined;
  return { message: `The server lists no tool named ${series(missing)}.`, mend: toolsAdvice };
}

/** Makes one call. An error or a malformed reply comes back as a fault, since no later call can be made. */
async function makeStrictCall(call: ServerCall, attempt: Attempt, connection: Connection): Promise<Exchange> {
  const tool = connection.tools.known(String(toolNameOf(call)))?.tool;
  const exchange = await sendCall(call, connection, tool, { timeout: attempt.test.timeout });
  const { fault, failures, views } = await judgeReply(
    exchange,
    { revision: connection.opening.protocolVersion, tool },
    { ...replyChecksOf(attempt), plan: { call, expectError: 'unjudged' }, expect: undefined },
  );
  const { durationMs } = exchange;
  if (views) attempt.context.coverage?.note(call, { isError: views.errorKind !== undefined, isExpected: false });
  if (views) attempt.context.strength?.note(call, views.errorKind !== undefined);
  if (views?.errorKind) {
    const said = cut(views.text ?? '', MOST_OF_ERROR)
      .trimEnd()
      .replace(/^/gm, '│ ');
    return { fault: { message: 'The server answered with an error.', mend: said }, durationMs };
  }
  const wrong = fault ?? failures.at(-1);
  return wrong ? { fault: wrong, durationMs } : exchange;
}

/** The exchange is that of the last call that was made, with the duration of all. */
export async function runSequence(sequence: Sequence, attempt: Attempt, connection: Connection): Promise<SequenceEnd> {
  const refusal = await missingTools(sequence, connection);
  if (refusal) return { call: sequence.calls[0]?.call, exchange: { fault: refusal, durationMs: 0 } };

  let durationMs = 0;
  let end: SequenceEnd | undefined;
  for (const { call, label, location } of sequence.calls) {
    const exchange = await makeStrictCall(call, attempt, connection);
    durationMs += exchange.durationMs;
    if (exchange.fault) {
      const line = lineOf(location);
      const message = `${label}${line ? `, on line ${line}` : ''}: ${exchange.fault.message}`;
      return { call, exchange: { fault: { ...exchange.fault, message }, durationMs } };
    }
    end = { call, exchange: { ...exchange, durationMs } };
  }
  return end as SequenceEnd;
}
