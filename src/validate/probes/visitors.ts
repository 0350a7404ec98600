// Further clients of an HTTP server. They come after the other checks, since a new client may break the server.
import { connect } from '../../connection/connect.js';
import type { Connection } from '../../connection/connection.js';
import { isDeclared, LIST_KINDS } from '../../connection/inventory.js';
import {
  type ConnectOptions,
  type Exchange,
  type Request,
  ServerFailure,
  type ServerSpec,
} from '../../connection/model.js';
import { LIST_METHODS } from '../../connection/pages.js';
import { toMessage } from '../../connection/rpc.js';
import { envelope, mirroredHeaders, withMeta } from '../../connection/stateless.js';

/** A rate limit, or a server or gateway that is overloaded. */
const BUSY_STATUSES = [408, 429, 502, 503, 504];

export interface Visiting {
  /** With the transport that the first connection found. */
  spec: ServerSpec;
  options: ConnectOptions;
  timeout: number;
}

/** The connections of one probe, which end together. */
export class Visitors {
  /** The server said that it is busy, so a failure proves nothing. */
  wasBusy = false;
  readonly #visiting: Visiting;
  readonly #connections: Connection[] = [];

  constructor(visiting: Visiting) {
    this.#visiting = visiting;
  }

  /** What these clients hear goes to `listeners` alone, so that it is not reported a second time. */
  async open(
    spec: ServerSpec,
    listeners: Pick<ConnectOptions, 'warn' | 'onHttpExchange'> = {},
  ): Promise<Connection | ServerFailure> {
    try {
      const connection = await connect(spec, {
        ...this.#visiting.options,
        warn: listeners.warn,
        onHttpExchange: (exchange) => {
          this.wasBusy ||= BUSY_STATUSES.includes(exchange.response.statusCode ?? 0);
          listeners.onHttpExchange?.(exchange);
        },
      });
      this.#connections.push(connection);
      return connection;
    } catch (error) {
      if (error instanceof ServerFailure) return error;
      throw error;
    }
  }

  ask(connection: Connection, request: Request, id: number): Promise<Exchange> {
    const { isStateless } = connection.opening;
    const whole = isStateless ? withMeta(request, envelope()) : request;
    const { timeout } = this.#visiting;
    return connection.sendMessage(toMessage(whole, id), { timeout }, isStateless ? mirroredHeaders(whole) : undefined);
  }

  /** The first goes last, since it may own the server's process. */
  async close(): Promise<void> {
    for (const connection of this.#connections.reverse()) await connection.close();
  }
}

export async function withVisitors<Result>(
  visiting: Visiting,
  probe: (visitors: Visitors) => Promise<Result>,
): Promise<Result> {
  const visitors = new Visitors(visiting);
  try {
    return await probe(visitors);
  } finally {
    await visitors.close();
  }
}

/** Reaches the same server without starting another. */
export const besides = ({ spec }: Connection): ServerSpec => ({ ...spec, process: undefined });

/** A request for the first list that the server declares. */
export function listRequest(connection: Connection): Request | undefined {
  const kind = LIST_KINDS.find((each) => isDeclared(each, connection));
  return kind && { method: LIST_METHODS[kind], params: {} };
}
