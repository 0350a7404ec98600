// A test whose calls go out in rounds: one with a list in `as`, or with `sessionPerCall`.
// Each caller is observed as in a test of its own, but leaves the making of its calls to this file.
import type { Connection } from '../connection/connection.js';
import { type Attempt, matchContextOf } from './attempt.js';
import type { ConversationLog } from './conversation.js';
import { judgeSideOutput } from './judge/side-output.js';
import { makeBudgetedCalls, type Observation } from './observe.js';
import type { Calls } from './repeat.js';
import { type Member, Round, type RoundVerdict, underName } from './round.js';

type Seat = Omit<Member, 'planCall'>;
type Observe = (attempt: Attempt, connection: Connection | undefined) => Promise<Observation>;

interface Waiting extends Member {
  /** Ends its observation. */
  finish(calls: Calls): Promise<Observation>;
}

/** Observes a caller up to the point at which it would make its calls. */
function waitAtCall({ attempt, connection }: Seat, observe: Observe): Promise<Waiting> {
  return new Promise((resolve, reject) => {
    attempt.makeCalls = (planCall) =>
      new Promise((goOn) => {
        const finish = (calls: Calls) => {
          goOn(calls);
          return observed;
        };
        resolve({ attempt, connection, planCall, finish });
      });
    const observed = Promise.resolve().then(() => observe(attempt, connection));
    observed.catch(reject);
  });
}

async function makeRounds(members: Member[], attempt: Attempt): Promise<Calls & { verdict?: RoundVerdict }> {
  const { budget } = attempt.test;
  const planRound = (number: number) => new Round(members, number, budget?.sessionPerCall === true);
  if (!budget) {
    const round = planRound(1);
    const exchange = await round.send();
    return { exchange, durationMs: exchange.durationMs, verdict: await round.judge() };
  }
  const calls = await makeBudgetedCalls(planRound, attempt);
  // The calls that `--against` makes on the other server come back with no verdict.
  return { ...calls, verdict: calls.repeats?.verdict as RoundVerdict | undefined };
}

function joinConversations(members: Member[], observations: Observation[]): ConversationLog {
  const logs = observations.map(({ conversation }) => conversation);
  const all = (key: 'failures' | 'unusedAnswers') =>
    logs.flatMap((log, index) => underName(members[index] as Member, members, log[key]));
  return {
    failures: all('failures'),
    unusedAnswers: all('unusedAnswers'),
    sawUnscriptedRequest: logs.some(({ sawUnscriptedRequest }) => sawUnscriptedRequest),
    lateRoots: logs.find(({ lateRoots }) => lateRoots)?.lateRoots,
  };
}

async function judgeSideOutputs(members: Member[], observations: Observation[], verdict?: RoundVerdict) {
  const failures = [];
  for (const [index, member] of members.entries()) {
    const { sideOutput } = observations[index] as Observation;
    if (!sideOutput) continue;
    const views = verdict?.parts.find((part) => part.member === member)?.verdict.views;
    const own = await judgeSideOutput(member.attempt.plan, sideOutput, matchContextOf(member.attempt, views));
    failures.push(...underName(member, members, own));
  }
  return failures;
}

/** `seats` has one for each caller. The first is the test's own attempt. */
export async function observeTogether(seats: [Seat, ...Seat[]], observe: Observe): Promise<Observation> {
  const members = await Promise.all(seats.map((seat) => waitAtCall(seat, observe)));
  // Asking takes a request id, so it cannot wait for the call.
  for (const { attempt, connection } of seats)
    if (attempt.plan.notifications) await connection?.askForLogs(attempt.test.timeout);

  const { verdict, ...calls } = await makeRounds(members, seats[0].attempt);
  const exchangeOf = (member: Member) => verdict?.parts.find((part) => part.member === member)?.exchange;
  const observations = await Promise.all(
    members.map((member) => member.finish({ ...calls, exchange: exchangeOf(member) ?? calls.exchange })),
  );
  for (const member of members.slice(1)) {
    const { server } = member.attempt.context;
    if (exchangeOf(member)?.fault?.unanswered) await server.noteTimeout();
    else server.noteAnswer();
  }

  const worst = verdict?.parts[0].member ?? (members[0] as Member);
  return {
    ...(observations[members.indexOf(worst as Waiting)] as Observation),
    call: worst.attempt.plan.call,
    conversation: joinConversations(members, observations),
    sideOutput: undefined,
    together: {
      verdict,
      caller: verdict?.failures.length ? worst.attempt.test.caller?.name : undefined,
      connection: worst.connection,
      judgeSideOutput: () => judgeSideOutputs(members, observations, verdict),
    },
  };
}
