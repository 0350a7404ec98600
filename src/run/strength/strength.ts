// Whether a test that passed would notice a wrong answer. Its reply is changed and judged again, with no further call.
import type { Exchange } from '../../connection/model.js';
import type { Views } from '../../expect/views.js';
import type { TestStrength } from '../../results.js';
import type { ProbeOutcome } from '../../snapshot/probe.js';
import { type Attempt, matchContextOf } from '../attempt.js';
import { captureValues } from '../judge/capture.js';
import { judgeReply, replyChecksOf } from '../judge/reply.js';
import { snapshotProbeOf } from '../judge/snapshot.js';
import type { Observation } from '../observe.js';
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

/** Gives nothing when the reply has no data to change. `views` are those of the reply that passed. */
export async function measureStrength(
  observation: Observation,
  views: Views,
  attempt: Attempt,
): Promise<TestStrength | undefined> {
  const { exchange } = observation;
  if (exchange.fault) return undefined;
  const { world } = attempt.context.stage;
  const outcomeOf = await judgeAgain(observation, views, attempt);
  const strength: TestStrength = { noticed: 0, total: 0, missed: [] };
  for (const { path, change, make } of wrongReplies(exchange, views)) {
    const outcome = await outcomeOf(make());
    if (outcome !== 'ignored') strength.total++;
    if (outcome === 'noticed') strength.noticed++;
    if (outcome === 'missed') strength.missed.push({ path: world?.hide(path) ?? path, change });
  }
  return strength.total > 0 ? strength : undefined;
}
