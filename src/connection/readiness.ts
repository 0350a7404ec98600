import { once } from 'node:events';
import { connect } from 'node:net';
import { giveUpAt, happensWithin } from '../deadline.js';
import { hostOf, isLoopback, portOf } from '../text/http.js';
import { Pattern } from '../text/regex.js';
import type { Fault } from './model.js';
import type { TimeLimit } from './rpc.js';
import type { ServerProcess } from './server-process.js';

const REMEMBERED_CHARACTERS = 4096;

/** Waits until stderr matches. */
export async function awaitPattern(
  server: ServerProcess,
  source: string,
  { deadline }: TimeLimit,
  signal?: AbortSignal,
): Promise<Fault | undefined> {
  const pattern = new Pattern(source, 'm');
  const unmatched = {
    message: `The server's stderr did not match the readyPattern ${pattern}.`,
    mend: 'Check "readyPattern", or raise "startupTimeout".',
  };
  let listener = (_text: string) => {};
  const matched = new Promise<Fault | undefined>((resolve) => {
    let seen = '';
    listener = (text) => {
      seen = seen.slice(-REMEMBERED_CHARACTERS) + text;
      try {
        if (pattern.exec(seen, deadline)) resolve(undefined);
      } catch {
        resolve(unmatched);
      }
    };
  });
  server.stderr.listeners.add(listener);
  return giveUpAt(deadline, Promise.race([matched, server.ended]), signal)
    .catch(() => unmatched)
    .finally(() => server.stderr.listeners.delete(listener));
}

/** Whether something on this machine already listens where the server that we are about to start should. */
export async function isTaken(url: string): Promise<boolean> {
  const address = new URL(url);
  if (!isLoopback(address)) return false;
  const socket = connect({ host: hostOf(address), port: portOf(address) });
  return happensWithin(Infinity, once(socket, 'connect')).finally(() => socket.destroy());
}
