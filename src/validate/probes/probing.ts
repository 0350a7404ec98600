// What the probes share. A probe is a harmless request whose answer the specification lays down.
import type { Connection } from '../../connection/connection.js';
import type { Lists } from '../../connection/inventory.js';
import { type Exchange, errorOf, type Request } from '../../connection/model.js';
import { envelope, withMeta } from '../../connection/stateless.js';
import { preview } from '../../json/preview.js';
import type { Find } from '../rules.js';
import type { HttpProber } from './http-prober.js';

export const NO_SUCH_METHOD = 'mcp-jest/no-such-method';
export const NO_SUCH_TOOL = 'mcp-jest-no-such-tool';
export const NO_SUCH_REVISION = '2099-01-01';
export const INVALID_PARAMS = -32602;
/** On the older transport, the reply to a request would come on the connection's own stream. */
export const HARMLESS_NOTIFICATION: Request = {
  method: 'notifications/cancelled',
  params: { requestId: 'mcp-jest-none' },
};

export interface Probing {
  connection: Connection;
  lists: Lists;
  timeout: number;
  find: Find;
  http: HttpProber;
}

export const outcomeOf = (exchange: Exchange): string =>
  exchange.fault?.message ??
  (errorOf(exchange) ? `It answered with the error ${preview(errorOf(exchange), 200)}` : 'It answered with a result.');

/** A request that every server must answer, and that changes nothing. */
export const harmlessRequest = ({ opening }: Connection): Request =>
  opening.isStateless ? withMeta({ method: 'server/discover' }, envelope()) : { method: 'ping', params: {} };

/** Gives nothing when the server has gone, and reports the probe that ended it. */
export async function whileAlive<Result>(
  { connection, find }: Probing,
  place: string,
  send: () => Promise<Result>,
): Promise<Result | undefined> {
  if (!connection.isOpen) return undefined;
  const result = await send();
  if (connection.isOpen) return result;
  find('server-crashed', place, `${connection.ending} The checks after this one were not made.`);
  return undefined;
}

export const ask = (probing: Probing, request: Request): Promise<Exchange | undefined> =>
  whileAlive(probing, request.method, () => probing.connection.request(request, { timeout: probing.timeout }));
