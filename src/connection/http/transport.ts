import { SSEClientTransport } from '@modelcontextprotocol/sdk/client/sse.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { JSONRPCMessage } from '@modelcontextprotocol/sdk/types.js';
import { happensWithin } from '../../deadline.js';
import { causeOf, messageOf } from '../../problem.js';
import type { ConnectOptions, Fault, HttpSpec } from '../model.js';
import type { Delivery, Inbox, Transport } from '../transport.js';
import { credentialsProvider } from './oauth.js';
import { Tap, type Trip } from './tap.js';

// A server that sends no headers until it has an event must not hold up the run.
const STREAM_OPENS_MS = 250;
const SESSION_ENDS_MS = 2000;

/** Streamable HTTP, or the older SSE transport, both the SDK's. */
export class HttpTransport implements Transport {
  readonly #sdk: StreamableHTTPClientTransport | SSEClientTransport;
  readonly #tap: Tap;
  readonly #spec: HttpSpec;
  #started?: Promise<void>;
  #lastNotice?: Promise<void>;
  #tickets = 0;

  constructor(
    readonly kind: 'streamable-http' | 'sse',
    spec: HttpSpec,
    inbox: Inbox,
    limit: number,
    options: ConnectOptions,
  ) {
    this.#spec = spec;
    this.#tap = new Tap({ ...options, spec, inbox, limit, hasOneStream: kind === 'sse' });
    const settings = {
      fetch: this.#tap.fetch,
      authProvider: spec.auth && credentialsProvider(spec.auth, options.secrets),
    };
    this.#sdk = new (kind === 'sse' ? SSEClientTransport : StreamableHTTPClientTransport)(new URL(spec.url), settings);
  }

  send(delivery: Delivery): Promise<void> {
    const sent = this.#send(delivery);
    if (delivery.isSettled) this.#lastNotice = sent;
    return sent;
  }

  async #send(delivery: Delivery): Promise<void> {
    const ticket = ++this.#tickets;
    const method = String(delivery.message.method);
    // The tap swaps this for the real text, which JSON.stringify could not write with its long integers.
    const standIn: JSONRPCMessage = {
      jsonrpc: '2.0',
      method,
      ...(delivery.isSettled ? { params: { ticket } } : { id: ticket }),
    };
    const key = JSON.stringify(standIn);
    let trip = this.#tap.stream;
    try {
      this.#started ??= this.#sdk.start();
      await this.#started;
      trip = { delivery };
      this.#tap.trips.set(key, trip);
      const sent = this.#sdk.send(standIn);
      // We may see the reply before the SDK has seen the session's id, which the next message needs.
      if (method === 'initialize') this.#started = sent.catch(() => {});
      await sent;
      if (method === 'notifications/initialized') await happensWithin(STREAM_OPENS_MS, this.#tap.streamAnswered);
    } catch (error) {
      delivery.fail(this.#explain(error, trip));
    } finally {
      this.#tap.trips.delete(key);
    }
  }

  agree(protocolVersion: string): void {
    this.#sdk.setProtocolVersion(protocolVersion);
  }

  async close(): Promise<void> {
    // It may be the cancellation of the last test's request.
    if (this.#lastNotice) await happensWithin(STREAM_OPENS_MS, this.#lastNotice);
    if (this.#sdk instanceof StreamableHTTPClientTransport)
      await happensWithin(SESSION_ENDS_MS, this.#sdk.terminateSession());
    await this.#sdk.close();
    this.#tap.close();
  }

  #explain(error: unknown, { fault }: Trip): Fault {
    const cause = [messageOf(error), causeOf(error) && messageOf(causeOf(error))].filter(Boolean).join(': ');
    if (!fault) return { message: `The HTTP exchange failed: ${cause}` };
    if (fault.status !== 401 || !this.#spec.auth) return fault;
    const code = (error as { errorCode?: string }).errorCode;
    return { ...fault, message: `OAuth failed (${[code, cause].filter(Boolean).join(': ')}). ${fault.message}` };
  }
}
