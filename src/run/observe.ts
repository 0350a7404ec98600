// The first half of an attempt: make the call, and write down what happened.

import type { Budget } from '../budget/budget.js';
import type { Connection } from '../connection/connection.js';
import { type Exchange, errorOf, type Fault, resultOf, type SideOutput } from '../connection/model.js';
import type { ToolLookup } from '../connection/tool-catalog.js';
import type { Failure } from '../results.js';
import { sendCall, toolNameOf } from '../suite/calls.js';
import type { Call, CommandCall, Sequence, ServerCall } from '../suite/model.js';
import type { Sighting } from '../world/model.js';
import { type Attempt, expectationOf, matchContextOf } from './attempt.js';
import { batchSender, type PlannedCall } from './batch.js';
import type { Compared } from './context.js';
import type { ConversationLog } from './conversation.js';
import { withStatusAsReply } from './judge/http.js';
import { judgeReply, replyChecksOf, type ServerFacts } from './judge/reply.js';
import { type Calls, type Repeats, repeatCall } from './repeat.js';
import type { RoundVerdict } from './round.js';

export interface Observation {
  /** Of a repeated call, the last reply or the first that failed. */
  exchange: Exchange;
  /** Of a sequence, the call at which it ended. */
  call?: Call;
  durationMs: number;
  server: ServerFacts;
  conversation: ConversationLog;
  /** Set when the test checks stderr or notifications. */
  sideOutput?: SideOutput;
  /** Set when the test has a budget. */
  repeats?: Repeats;
  /** Set when `--against` compares the test. */
  compared?: Compared;
  /** Set when an optional error came from something that the server does not list. */
  unlisted?: string;
  /** What happened to files and upstreams. */
  world?: Sighting;
  /** Set when the calls went out in rounds. `exchange` and `call` are then those of the caller that fared worst. */
  together?: {
    /** On all the replies. */
    verdict?: RoundVerdict;
    /** That caller's name, if its reply failed. */
    caller?: string;
    connection?: Connection;
    judgeSideOutput(): Promise<Failure[]>;
  };
}

function factsOf({ opening, tools }: Connection, lookup: ToolLookup | undefined): ServerFacts {
  return {
    revision: opening.protocolVersion,
    tool: lookup?.tool,
    otherTools: lookup && !lookup.tool ? tools.names : undefined,
    listingFault: 'tools' in opening.capabilities ? lookup?.fault : undefined,
  };
}

type Send = (call: Call, session?: Connection | Fault) => Promise<Exchange>;

function planCall(number: number, attempt: Attempt, server: ServerFacts, send: Send): PlannedCall {
  const plan = attempt.planOfCall?.(number);
  const own = plan && !Array.isArray(plan) ? { ...attempt, plan, expect: undefined } : attempt;
  const [fault] = Array.isArray(plan) ? plan : [];
  return {
    send: fault ? async () => ({ fault, durationMs: 0 }) : (session) => send(own.plan.call, session),
    judge: (exchange) => judgeReply(exchange, server, replyChecksOf(own)),
  };
}

/** The other checks of a test that counts its calls go by the call whose reply stands for all of them. */
function keepPlanOf({ number }: Repeats, attempt: Attempt): void {
  const plan = attempt.planOfCall?.(number);
  if (!plan || Array.isArray(plan)) return;
  attempt.plan = plan;
  attempt.expect = undefined;
}

export function makeBudgetedCalls(planOf: (number: number) => PlannedCall, { test, context }: Attempt): Promise<Calls> {
  const send = batchSender(planOf, (test.budget as Budget).concurrency);
  return context.driver?.makeCalls?.(send) ?? repeatCall(test, send, context.server);
}

/** Makes the call once, or as often as its budget says. */
export async function makeCall(attempt: Attempt, server: ServerFacts, send: Send): Promise<Calls> {
  if (attempt.test.budget || attempt.makeCalls) {
    const planOf = (number: number) => planCall(number, attempt, server, send);
    const calls = await (attempt.makeCalls?.(planOf) ?? makeBudgetedCalls(planOf, attempt));
    if (calls.repeats) keepPlanOf(calls.repeats, attempt);
    return calls;
  }
  const pending = send(attempt.plan.call);
  // Compiling now costs no time, since the server is working anyway.
  expectationOf(attempt);
  const exchange = await pending;
  return { exchange, durationMs: exchange.durationMs };
}

export async function observeServer(call: ServerCall, attempt: Attempt, connection: Connection): Promise<Observation> {
  const { test, plan, context } = attempt;
  const { conversation } = context.server;
  const { tools, opening } = connection;

  const toolName = toolNameOf(call);
  const lookup = toolName === undefined ? undefined : (tools.known(toolName) ?? (await tools.find(toolName)));
  const server = factsOf(connection, lookup);
  const options = { timeout: test.timeout, wantsNotifications: plan.notifications !== undefined };

  if (plan.client?.roots) await conversation.offerRoots(plan.client.roots, connection);
  const endWatching = plan.stderr || plan.notifications ? await connection.watchSideOutput() : undefined;
  const calls = test.budget ? test.budget.warmup + test.budget.iterations : 1;
  conversation.begin(plan.client, calls, () => matchContextOf(attempt), opening.isStateless);

  const { exchange, durationMs, repeats } = await makeCall(attempt, server, async (planned, session = connection) => {
    const sent =
      'opening' in session
        ? await sendCall(planned as ServerCall, session, server.tool, options)
        : { fault: session, durationMs: 0 };
    return withStatusAsReply(sent, plan);
  });
  const observation: Observation = {
    exchange,
    durationMs,
    repeats,
    server,
    conversation: conversation.end(),
    sideOutput: endWatching && (await endWatching()),
  };
  if (observation.conversation.lacksRoots) await confirmRoots(observation, attempt, connection);
  if (plan.expectError === 'unjudged' && !server.tool && (errorOf(exchange) || resultOf(exchange)?.isError)) {
    const { unlistedWarning } = await import('./unlisted.js');
    observation.unlisted = await unlistedWarning(call, connection, test.timeout);
  }
  return observation;
}

export async function observeSequence(
  sequence: Sequence,
  attempt: Attempt,
  connection: Connection,
): Promise<Observation> {
  const { runSequence } = await import('./sequence.js');
  const { conversation } = attempt.context.server;
  conversation.begin(attempt.plan.client, 1, () => matchContextOf(attempt), connection.opening.isStateless);
  const { call, exchange } = await runSequence(sequence, attempt, connection);
  const server = factsOf(connection, undefined);
  const observation = { call, exchange, durationMs: exchange.durationMs, server, conversation: conversation.end() };
  if (observation.conversation.lacksRoots) await confirmRoots(observation, attempt, connection);
  return observation;
}

function confirmRoots({ conversation, exchange }: Observation, { context }: Attempt, { opening }: Connection) {
  const mayStillAsk = !opening.isStateless && Boolean(resultOf(exchange) ?? errorOf(exchange));
  return context.server.conversation.confirmRoots(conversation, mayStillAsk, context.options.signal);
}

/** A suite with no world runs its commands in the current folder. */
async function sendCommand({ command }: CommandCall, { test, context }: Attempt): Promise<Exchange> {
  if (context.stage.world) return context.stage.world.run(command, test.timeout);
  const { runCommand } = await import('../world/command.js');
  return runCommand(command, { cwd: process.cwd(), timeout: test.timeout, signal: context.options.signal });
}

export async function observeCommand(attempt: Attempt): Promise<Observation> {
  const server = { revision: '' };
  const made = await makeCall(attempt, server, (planned) => sendCommand(planned as CommandCall, attempt));
  const stderr = String(resultOf(made.exchange)?.stderr ?? '');
  return {
    ...made,
    server,
    conversation: { failures: [], unusedAnswers: [], sawUnscriptedRequest: false },
    sideOutput: { stderr, notifications: [], overflowed: [] },
  };
}
