// Calls with made-up arguments, which belong to no test. `generate` and `fuzz` make them.
import { type Exchange, METHOD_NOT_FOUND } from '../connection/model.js';
import type { JsonObject } from '../json/value.js';
import type { Failure } from '../results.js';
import { sendCall } from '../suite/calls.js';
import type { ServerCall, Surroundings } from '../suite/model.js';
import type { UpstreamChecks } from '../world/upstreams/spec.js';
import type { UpstreamSighting } from '../world/upstreams/traffic.js';
import { judgeReply, type ReplyVerdict } from './judge/reply.js';
import { connectAlone, type StagedConnection, type StandaloneOptions } from './standalone.js';

const JUDGES_WITHIN_MS = 10_000;

export interface JudgedCall {
  exchange: Exchange;
  /** On the reply's shape and the tool's output schema. An error reply is no failure. */
  verdict: ReplyVerdict;
  /** The server asked the client a question, and was refused. */
  wasAsked: boolean;
  /** The first upstream request that no route matched. */
  unmatched?: Failure;
  traffic?: UpstreamSighting;
}

export interface CallableServer extends StagedConnection {
  /** `label` names the call in a recording of upstreams. The routes of `checks` answer first, as a test's own do. */
  call(
    call: ServerCall,
    options: { label: string; tool?: JsonObject; timeout: number; checks?: UpstreamChecks },
  ): Promise<JudgedCall>;
}

/** Throws a ServerFailure. */
export async function startCallable(surroundings: Surroundings, options: StandaloneOptions): Promise<CallableServer> {
  let wasAsked = false;
  async function answer() {
    wasAsked = true;
    return { error: { code: METHOD_NOT_FOUND, message: 'This client answers no questions' } };
  }
  const { connection, stage, close } = await connectAlone(surroundings, { ...options, answer });
  const matchContext = () => ({ deadline: performance.now() + JUDGES_WITHIN_MS, matchers: surroundings.matchers });

  const call: CallableServer['call'] = async (call, { label, tool, timeout, checks }) => {
    wasAsked = false;
    const watch = stage.world?.upstreams?.watch(label, checks);
    const exchange = await sendCall(call, connection, tool, { timeout });
    const traffic = await watch?.look();
    watch?.end?.();
    const unmatched = (await traffic?.judge(matchContext))?.unexpected[0];
    const verdict = await judgeReply(
      exchange,
      { revision: connection.opening.protocolVersion, tool },
      { plan: { call, expectError: 'unjudged' }, validateOutput: true, matchContext },
    );
    return { exchange, verdict, wasAsked, unmatched, traffic };
  };
  return { connection, stage, close, call };
}
