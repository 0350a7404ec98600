// `performance.sessionPerCall`: a connection that lasts for one call, to the server that is running.
import { setMaxListeners } from 'node:events';
import type { Connection } from '../connection/connection.js';
import { type Fault, ServerFailure } from '../connection/model.js';
import { toolNameOf } from '../suite/calls.js';
import type { Attempt } from './attempt.js';

/** `kept` is the caller's usual connection. Gives a fault when the server opens no further one. */
export async function openSession({ plan, context }: Attempt, kept: Connection): Promise<Connection | Fault> {
  const { server, options } = context;
  // Each open session listens for an interruption, and Node.js warns of more than ten.
  if (options.signal) setMaxListeners(0, options.signal);
  try {
    const session = await server.connect({ ...kept.spec, process: undefined }, server.conversation.answerNewSession);
    // Such a call first lists the tools, for its headers. That must not hold it up while the others go out.
    const toolName = session.opening.isStateless ? toolNameOf(plan.call) : undefined;
    if (toolName !== undefined) await session.tools.find(toolName);
    return session;
  } catch (error) {
    if (!(error instanceof ServerFailure)) throw error;
    const fault = error.refusal ?? error.fault;
    return kept.ending ? { message: kept.ending } : { ...fault, message: `No new session opened. ${fault.message}` };
  }
}
