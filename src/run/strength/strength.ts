// Whether a test that passed would notice a wrong answer. Its reply is changed and judged again, with no further call.
import type { Exchange } from '../../connection/model.js';
import type { Views } from '../../expect/views.js';
import type { TestResult, TestStrength } from '../../results.js';
import type { ProbeOutcome } from '../../snapshot/probe.js';
import { type Attempt, matchContextOf } from '../attempt.js';
import { captureValues } from '../judge/capture.js';
import { judgeReply, replyChecksOf } from '../judge/reply.js';
import { snapshotProbeOf } from '../judge/snapshot.js';
import type { Observation } from '../observe.js';
import { lineOf } from '../test-result.js';
import { isEmptyReply } from './empty-reply.js';
import { tally } from './tally.js';
import { wrongReplies } from './wrong-replies.js';

/** Gives a function that tells what the test makes of another reply. */
async function judgeAgain(
  { server }: Observation,
  views: Views,
  attempt: Attempt,
): Promise<(exchange: Exchange) => Promise<ProbeOutcome>> {
  const { captures = [] } = attempt.plan;
  const checks = { ...replyChecksOf(attempt), secrets: undefined, omitsDiff: true };
  const probeSnapshot = await snapshotProbeOf(views, attempt);
  return async (exchange) => {
    const { failures, views: changed, isMalformed } = await judgeReply(exchange, server, checks);
    // Every test refuses a malformed result, so that says nothing about this one.
    if (!changed || isMalformed) return 'ignored';
    if (failures.length > 0) return 'noticed';
    if (captureValues(captures, changed, matchContextOf(attempt).deadline).failures.length > 0) return 'noticed';
    return probeSnapshot ? probeSnapshot(changed) : 'missed';
  };
}

/** Gives nothing when the reply has no data to change. */
async function measureReply(
  observation: Observation,
  views: Views,
  attempt: Attempt,
): Promise<TestStrength | undefined> {
  const { exchange } = observation;
  if (exchange.fault) return undefined;
  const { world } = attempt.context.stage;
  const outcomeOf = await judgeAgain(observation, views, attempt);
  return tally(
    wrongReplies(exchange, views),
    ({ make }) => outcomeOf(make()),
    ({ path, change }) => ({ path: world?.hide(path) ?? path, change }),
  );
}

/** What `--strength` adds to the result of a test. `views` are those of the reply that passed. */
export async function measureStrength(
  observation: Observation,
  views: Views,
  attempt: Attempt,
): Promise<Pick<TestResult, 'strength' | 'requestStrength' | 'emptyReply' | 'line'>> {
  const { call = attempt.plan.call, world } = observation;
  const strength = await measureReply(observation, views, attempt);
  const requestStrength =
    world?.upstreams && (await (await import('./requests.js')).measureRequests(world.upstreams, views, attempt));
  const emptyReply = isEmptyReply(call, views) || undefined;
  const isWeak = strength?.missed.length || requestStrength?.missed.length || emptyReply;
  return { strength, requestStrength, emptyReply, line: isWeak ? lineOf(attempt.test.location) : undefined };
}
