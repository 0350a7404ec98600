// The first half of an attempt: make the call, and write down what happened.
import type { Connection } from '../connection/connection.js';
import type { Exchange, SideOutput } from '../connection/model.js';
import type { ToolLookup } from '../connection/tool-catalog.js';
import { sendCall, toolNameOf } from '../suite/calls.js';
import { type Attempt, expectationOf, matchContextOf } from './attempt.js';
import type { ConversationLog } from './conversation.js';
import { judgeReply, replyChecksOf, type ServerFacts } from './judge/reply.js';
import { type Repeats, repeatCall } from './repeat.js';

export interface Observation {
  /** Of a repeated call, the last reply or the first that failed. */
  exchange: Exchange;
  durationMs: number;
  server: ServerFacts;
  conversation: ConversationLog;
  /** Set when the test checks stderr or notifications. */
  sideOutput?: SideOutput;
  /** Set when the test has a budget. */
  repeats?: Repeats;
}

function factsOf({ opening, tools }: Connection, lookup: ToolLookup | undefined): ServerFacts {
  return {
    revision: opening.protocolVersion,
    tool: lookup?.tool,
    otherTools: lookup && !lookup.tool ? tools.names : undefined,
    listingFault: 'tools' in opening.capabilities ? lookup?.fault : undefined,
  };
}

export async function observe(attempt: Attempt, connection: Connection): Promise<Observation> {
  const { test, plan, context } = attempt;
  const { budget } = test;
  const { conversation } = context.server;
  const { tools, opening } = connection;

  const toolName = toolNameOf(plan.call);
  const lookup = toolName === undefined ? undefined : (tools.known(toolName) ?? (await tools.find(toolName)));
  const server = factsOf(connection, lookup);
  const options = { timeout: test.timeout, wantsNotifications: plan.notifications !== undefined };
  const send = () => sendCall(plan.call, connection, server.tool, options);

  if (plan.client?.roots) await conversation.offerRoots(plan.client.roots, connection);
  const endWatching = plan.stderr || plan.notifications ? await connection.watchSideOutput() : undefined;
  const calls = budget ? budget.warmup + budget.iterations : 1;
  conversation.begin(plan.client, calls, () => matchContextOf(attempt), opening.isStateless);

  const judgeEach = (reply: Exchange) => judgeReply(reply, server, replyChecksOf(attempt));
  const repeats = budget && (await repeatCall(budget, { send, judge: judgeEach }, context.server));
  const pending = repeats?.exchange ?? send();
  // Compiling now costs no time, since the server is working anyway.
  expectationOf(attempt);
  const exchange = await pending;

  return {
    exchange,
    durationMs: (repeats ?? exchange).durationMs,
    server,
    conversation: conversation.end(),
    sideOutput: endWatching && (await endWatching()),
    repeats,
  };
}
