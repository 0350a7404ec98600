// The second half of an attempt: from what was observed to a verdict. Its only side effect is to write snapshots.
import type { Fault } from '../../connection/model.js';
import type { Json } from '../../json/value.js';
import type { Failure, Performance } from '../../results.js';
import type { SnapshotVerdict } from '../../snapshot/store.js';
import type { WorldVerdict } from '../../world/model.js';
import { type Attempt, matchContextOf } from '../attempt.js';
import type { Observation } from '../observe.js';
import { judgeBudget } from './budget.js';
import { captureValues } from './capture.js';
import { judgeReply, type ReplyVerdict, replyChecksOf } from './reply.js';
import { judgeSideOutput } from './side-output.js';
import { judgeSnapshot } from './snapshot.js';

export interface TestVerdict {
  failures: Failure[];
  warnings: string[];
  reply: ReplyVerdict;
  /** The server sent a request that no route of its upstream matches. */
  sawUnmatchedRequest?: boolean;
  captured?: Map<string, Json>;
  performance?: Performance;
  note?: string;
  snapshot?: SnapshotVerdict;
}

const NO_WORLD: WorldVerdict = { unexpected: [], failures: [] };

/** An unscripted question is the cause of whatever the reply then got wrong, so it comes first. */
function failuresOfCall({ conversation, repeats }: Observation, reply: ReplyVerdict, world: WorldVerdict): Failure[] {
  // A call that went wrong may have ended before its questions, so unused answers then say nothing.
  if (reply.failures.length === 0) return [...conversation.failures, ...conversation.unusedAnswers];
  const stop = repeats?.stoppedAt ? [{ message: `That was ${repeats.stoppedAt}.` }] : [];
  const advice = reply.fault?.unanswered && world.timeoutAdvice;
  const ofReply = advice ? reply.failures.map((failure) => ({ ...failure, mend: advice })) : reply.failures;
  return [...conversation.failures, ...ofReply, ...stop, ...(conversation.lateRoots ? [conversation.lateRoots] : [])];
}

export async function judge(observation: Observation, attempt: Attempt): Promise<TestVerdict> {
  const { exchange, server, sideOutput, repeats, compared, world, together } = observation;
  const { test, plan } = attempt;

  const reply = together?.verdict ?? repeats?.verdict ?? (await judgeReply(exchange, server, replyChecksOf(attempt)));
  const { views, warnings } = reply;
  const ofWorld = world ? await world.judge(() => matchContextOf(attempt, views)) : NO_WORLD;
  const { unexpected } = ofWorld;
  const failures = [...unexpected, ...failuresOfCall(observation, reply, ofWorld)];
  const verdict: TestVerdict = { failures, warnings: [...warnings], reply, sawUnmatchedRequest: unexpected.length > 0 };
  if (!views) return verdict;

  if (observation.unlisted) verdict.warnings.push(observation.unlisted);
  failures.push(...ofWorld.failures);
  if (sideOutput) failures.push(...(await judgeSideOutput(plan, sideOutput, matchContextOf(attempt, views))));
  if (together) failures.push(...(await together.judgeSideOutput()));

  if (repeats && test.budget && reply.failures.length === 0) {
    const budget = judgeBudget(repeats, test.budget, attempt, compared);
    failures.push(...budget.failures);
    verdict.warnings.push(...budget.warnings);
    verdict.performance = budget.performance;
    verdict.note = compared?.notCompared && `not compared: ${compared.notCompared}`;
  }

  if (plan.captures && (!views.errorKind || plan.expectError)) {
    const capture = captureValues(plan.captures, views, matchContextOf(attempt).deadline);
    failures.push(...capture.failures);
    verdict.captured = capture.values;
  }

  // A reply that failed another check must not be stored.
  if (!test.snapshot || failures.length > 0) return verdict;
  const snapshot = await judgeSnapshot(test.snapshot, views, attempt);
  return {
    ...verdict,
    failures: snapshot.failures,
    note: snapshot.note ?? verdict.note,
    snapshot,
  };
}

const mayBeBrief = (fault: Fault) => Boolean(fault.unanswered || fault.status || fault.isUnreachable);

/** A malformed reply, an unscripted question and an unmatched request are bugs, which waiting must not hide. */
export function isWorthRetrying({ conversation }: Observation, { reply, sawUnmatchedRequest }: TestVerdict): boolean {
  if (conversation.sawUnscriptedRequest || sawUnmatchedRequest || reply.isMalformed) return false;
  return !reply.fault || mayBeBrief(reply.fault);
}
