// Starts a server that is an object in this process.
import { ServerFailure, type StartInProcess } from '../../connection/model.js';
import { STATELESS_REVISION } from '../../connection/revisions.js';
import { giveUpAt, OutOfTime } from '../../deadline.js';
import { messageOf } from '../../problem.js';
import { series } from '../../text/words.js';
import { type InProcessServer, isServer } from '../server-config.js';
import { statelessEntryFor } from './stateless.js';
import { ServerEnd } from './transport.js';

const CLOSES_WITHIN_MS = 2000;

type Make = () => InProcessServer | PromiseLike<InProcessServer>;

const failure = (message: string, mend?: string) => new ServerFailure({ message, mend });

/** The values are not shown, since they may be secret. */
function checkEnvironment(env: NodeJS.ProcessEnv): void {
  const names = Object.keys(env).filter((name) => env[name] !== process.env[name]);
  if (names.length === 0) return;
  throw failure(
    `"env" needs a process, and the server runs in this one, which has no such value for ${series(names, 'and')}.`,
    'Put the same values in process.env before the run, or remove them from "env". Or start the server with "command".',
  );
}

/** The first line of the stack that names a place, which for the user's own error is in the user's code. */
function placeOf(error: unknown): string | undefined {
  const frame = /^\s+(at .*:\d+:\d+\)?)$/m.exec(String((error as Error | undefined)?.stack))?.[1];
  return frame && `It was thrown ${frame}`;
}

/** For `runSuite`, where each start must be free of the state that the last one left. */
export function newEachTime(factory: Make): Make {
  const made = new WeakSet<object>();
  return async () => {
    let server: unknown;
    try {
      server = await factory();
    } catch (error) {
      throw failure(`The "server" function threw: ${messageOf(error)}`, placeOf(error));
    }
    if (!isServer(server)) {
      const message = `The "server" function returned ${server === undefined ? 'nothing' : 'something that is not a server'}.`;
      throw failure(message, 'It must return an McpServer or a Server, or a promise of one.');
    }
    if (made.has(server)) {
      const message = 'The "server" function returned the same server again, with the state that it had.';
      throw failure(message, 'Make a new server inside the function: it is called for each start.');
    }
    made.add(server);
    return server;
  };
}

/** Some versions of the SDK would silently take the server away from its first client. */
function checkUnconnected(server: InProcessServer): void {
  const { transport, server: inner } = server as { transport?: unknown; server?: { transport?: unknown } };
  if (!transport && !inner?.transport) return;
  throw failure(
    'It is already connected to a transport, and can have only one.',
    'Disconnect its other client, or make a new server. If its module connects it on import, export a function that only makes it.',
  );
}

/** Gives what must be closed in the end. */
async function serve(server: InProcessServer, end: ServerEnd, revision?: string) {
  const entry = revision === STATELESS_REVISION ? await statelessEntryFor(server) : undefined;
  checkUnconnected(server);
  if (entry) return entry(() => server, { transport: end });
  await server.connect(end as never);
  return server;
}

export const starterFor =
  (make: Make): StartInProcess =>
  async ({ inProcess, maxReplySize, protocolVersion }, inbox, deadline, { signal, warn }) => {
    checkEnvironment(inProcess?.env ?? {});
    const end = new ServerEnd(inbox, maxReplySize);
    try {
      const server = await giveUpAt(deadline, Promise.resolve(make()), signal);
      const served = await giveUpAt(deadline, serve(server, end, protocolVersion), signal);
      const closeServer = async () => served.close();
      const warnOf = (error: unknown) => {
        const reason = error instanceof OutOfTime ? 'did not finish' : `threw: ${messageOf(error)}`;
        warn?.({ kind: 'other', message: `The server's close() ${reason}` });
      };
      const close = async () => {
        await giveUpAt(performance.now() + CLOSES_WITHIN_MS, closeServer()).catch(warnOf);
        await end.close().catch(warnOf);
      };
      return { kind: 'in-process', send: end.deliver, close };
    } catch (error) {
      if (error instanceof ServerFailure) throw error;
      if (!(error instanceof OutOfTime)) throw failure(`Its connect() threw: ${messageOf(error)}`, placeOf(error));
      throw failure(
        'The "server" function, or the connect() of its server, did not finish.',
        'If it needs longer, raise "startupTimeout". If it waits for a fake timer, advance that.',
      );
    }
  };
