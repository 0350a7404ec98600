import { SSEClientTransport } from '@modelcontextprotocol/sdk/client/sse.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { happensWithin, pause } from '../../deadline.js';
import type { ConnectOptions, Fault, HttpClient, HttpSpec } from '../model.js';
import type { Delivery, Inbox, Transport } from '../transport.js';
import { withCause } from './faults.js';
import { SdkFetch } from './sdk-fetch.js';
import { standInFor, type TrackedRequest, trackRequest } from './tracked-request.js';

// A server that sends no headers until it has an event must not hold up the run.
const STREAM_OPENS_MS = 250;
const SESSION_ENDS_MS = 2000;
const USUAL_RETRY_MS = 1000;
const QUICKEST_RETRY_MS = 10;

function explain(error: unknown, { fault, delivery, lastEventId }: TrackedRequest): Fault {
  if (!fault) return { message: `The HTTP exchange failed: ${withCause(error)}` };
  if (!delivery || !lastEventId) return fault;
  return {
    ...fault,
    errorStatus: undefined,
    message: `The event stream ended before the reply, and could not be resumed. ${fault.message}`,
    mend:
      fault.status === 405 ? 'A server that gives its events ids must answer a GET with Last-Event-ID.' : fault.mend,
  };
}

/** Streamable HTTP, or the older SSE transport, both the SDK's. */
export class HttpTransport implements Transport {
  readonly #sdk: StreamableHTTPClientTransport | SSEClientTransport;
  readonly #sdkFetch: SdkFetch;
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
    this.#sdkFetch = new SdkFetch({ ...options, spec, inbox, limit, hasOneStream: kind === 'sse' });
    const settings = { fetch: this.#sdkFetch.fetch };
    this.#sdk = new (kind === 'sse' ? SSEClientTransport : StreamableHTTPClientTransport)(new URL(spec.url), settings);
  }

  get httpClient(): HttpClient {
    return this.#sdkFetch.client;
  }

  send(delivery: Delivery): Promise<void> {
    const sent = this.#send(delivery);
    if (delivery.isSettled) this.#lastNotice = sent;
    return sent;
  }

  async #send(delivery: Delivery): Promise<void> {
    const ticket = ++this.#tickets;
    const { method } = delivery.message;
    const standIn = standInFor(delivery, ticket);
    let tracked = this.#sdkFetch.stream;
    try {
      this.#started ??= this.#sdk.start();
      await this.#started;
      tracked = trackRequest(delivery);
      delivery.hangUp = () => tracked.stop.abort();
      this.#sdkFetch.trackedRequests.set(ticket, tracked);
      const sent = this.#sdk.send(standIn);
      // We may see the reply before the SDK has seen the session's id, which the next message needs.
      if (method === 'initialize') this.#started = sent.catch(() => {});
      await sent;
      if (method === 'notifications/initialized') await happensWithin(STREAM_OPENS_MS, this.#sdkFetch.streamAnswered);
      while (await tracked.needsResuming) {
        tracked.needsResuming = undefined;
        await pause(Math.max(tracked.retryMs ?? USUAL_RETRY_MS, QUICKEST_RETRY_MS), tracked.stop.signal);
        // SdkFetch sends this as a GET from the last event, so the request does not reach the server twice.
        if (!delivery.isSettled) await this.#sdk.send(standIn);
      }
    } catch (error) {
      delivery.fail(explain(error, tracked));
    } finally {
      this.#sdkFetch.trackedRequests.delete(ticket);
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
    this.#sdkFetch.close();
  }
}
