import type { IncomingMessage } from 'node:http';
import { tryParseJson } from '../../json/parse.js';
import { child, deepEqual } from '../../json/value.js';
import { quote } from '../incoming.js';
import type { ConnectOptions, Fault, HttpSpec } from '../model.js';
import { type Delivery, type Inbox, tooLarge } from '../transport.js';
import { networkFault, statusFault } from './faults.js';
import { fetchForOAuth } from './oauth.js';
import { mediaType, readBody, readEvents, TooLarge, Wire } from './wire.js';

const MOST_ERROR_BYTES = 2 ** 20;

/** One HTTP request that the SDK makes for us, with its retries and resumptions. */
export interface Trip {
  /** Absent for a stream that belongs to no request. */
  delivery?: Delivery;
  /** Why the last try failed. */
  fault?: Fault;
}

export interface TapOptions extends ConnectOptions {
  spec: HttpSpec;
  inbox: Inbox;
  limit: number;
  /** On the older SSE transport, all replies come on one stream. */
  hasOneStream: boolean;
}

function headersOnly(
  response: IncomingMessage,
  body: ReadableStream | null = null,
  status = response.statusCode,
): Response {
  const headers = Object.entries(response.headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Response(body, { status, headers });
}

/**
 * The `fetch` under the SDK's transports. They see statuses, headers and event ids, and so keep the session, sign in,
 * follow redirects and resume streams. Bodies go round them: they would round long integers and drop malformed replies.
 */
export class Tap {
  /** By the stand-in body that the SDK was given. */
  readonly trips = new Map<unknown, Trip>();
  readonly stream: Trip = {};
  /** The server has answered the request for its own stream. */
  readonly streamAnswered: Promise<void>;
  readonly #options: TapOptions;
  readonly #wire = new Wire();
  readonly #resumable = new Map<string | undefined, Trip>();
  #onStreamAnswered = () => {};

  constructor(options: TapOptions) {
    this.#options = options;
    this.streamAnswered = new Promise((resolve) => {
      this.#onStreamAnswered = resolve;
    });
  }

  fetch = async (target: string | URL, init: RequestInit = {}): Promise<Response> => {
    const headers = Object.fromEntries(new Headers(init.headers));
    const resumed = this.#resumable.get(headers['last-event-id']);
    const isStream = headers.accept === 'text/event-stream';
    const trip =
      this.trips.get(init.body) ?? resumed ?? (isStream || init.method === 'DELETE' ? this.stream : undefined);
    // What is left is the SDK's talk with the authorization server, which gets none of the suite's headers.
    if (!trip) return fetchForOAuth(target, init);
    const url = new URL(target);
    try {
      return await this.#travel(trip, url, init, headers);
    } catch (error) {
      trip.fault = networkFault(error, url);
      throw error;
    } finally {
      if (isStream) this.#onStreamAnswered();
      if (resumed?.fault) resumed.delivery?.fail(resumed.fault);
    }
  };

  close(): void {
    this.#wire.close();
  }

  async #travel(
    trip: Trip,
    url: URL,
    { method = 'GET' }: RequestInit,
    sdkHeaders: Record<string, string>,
  ): Promise<Response> {
    const { spec, debug, secrets, hasOneStream } = this.#options;
    const { delivery } = trip;
    const stop = new AbortController();
    const body = method === 'POST' ? delivery?.text : undefined;
    trip.fault = undefined;
    if (delivery) delivery.hangUp = () => stop.abort();
    if (delivery && body) delivery.sentAt = performance.now();
    const headers = { 'user-agent': 'mcp-jest', ...sdkHeaders, ...delivery?.headers, ...spec.headers };
    const response = await this.#wire.send(url, { method, headers, body, signal: stop.signal });
    const status = response.statusCode ?? 0;
    debug?.(secrets.mask(`· ${method} ${url.pathname}: ${status} ${mediaType(response)}`));
    if (status >= 300) return this.#takeFailure(trip, url, response, 'mcp-session-id' in sdkHeaders);
    const awaitsReply = delivery !== undefined && !delivery.isSettled && !hasOneStream;
    if (mediaType(response) === 'text/event-stream' && (awaitsReply || method === 'GET')) {
      return headersOnly(response, this.#takeEvents(trip, url, response), 200);
    }
    if (awaitsReply) await this.#takeBody(delivery, response);
    else response.on('error', () => {}).resume();
    return headersOnly(response, null, 202);
  }

  async #takeFailure(trip: Trip, url: URL, response: IncomingMessage, hasSession: boolean): Promise<Response> {
    const { inbox, spec } = this.#options;
    const body = (await readBody(response, MOST_ERROR_BYTES)).toString();
    const isSessionGone = response.statusCode === 404 && hasSession && trip.delivery?.isSettled === false;
    // The stateless revision sends some JSON-RPC errors with these statuses.
    const mayBeReply = response.statusCode === 400 || (response.statusCode === 404 && !hasSession);
    const parsed = mayBeReply ? tryParseJson(body) : undefined;
    const id = child(parsed, 'error') ? child(parsed, 'id') : undefined;
    if (id !== undefined && deepEqual(id, trip.delivery?.message.id)) {
      inbox.receive(body, performance.now());
      return headersOnly(response, null, 202);
    }
    trip.fault = statusFault(response, body, url, spec);
    if (isSessionGone) inbox.end({ ...trip.fault, mend: 'The server has ended the session.' });
    return headersOnly(response);
  }

  async #takeBody(delivery: Delivery, response: IncomingMessage): Promise<void> {
    const { inbox, limit } = this.#options;
    const bytes = await readBody(response, limit);
    const arrivedAt = performance.now();
    if (bytes.length > limit) return delivery.fail(tooLarge(limit));
    const body = bytes.toString().replace(/^\ufeff/, '');
    if (/^\s*[[{]/.test(body)) inbox.receive(body, arrivedAt);
    const what =
      body.trim() === '' ? 'an empty body' : `${mediaType(response) || 'a body'} that is not the reply: ${quote(body)}`;
    if (!delivery.isSettled)
      delivery.fail({ message: `The server answered HTTP ${response.statusCode} with ${what}.` });
  }

  /** Reads the messages here, and gives the SDK a stream of only what it needs to go on. */
  #takeEvents(trip: Trip, url: URL, response: IncomingMessage): ReadableStream {
    const { inbox, limit, hasOneStream } = this.#options;
    const { readable, writable } = new TransformStream();
    const forSdk = writable.getWriter();
    const tell = (text: string) => void forSdk.write(Buffer.from(text)).catch(() => {});
    let lastId: string | undefined;
    const finish = (fault: Fault, mayResume: boolean) => {
      const { delivery } = trip;
      if (hasOneStream) inbox.end(fault);
      else if (mayResume && lastId && !delivery?.isSettled) {
        this.#resumable.set(lastId, trip);
        tell(`id: ${lastId}\ndata:\n\n`);
      } else delivery?.fail(fault);
      forSdk.close().catch(() => {});
    };
    readEvents(response, limit, {
      onRetry: (ms) => tell(`retry: ${ms}\n\n`),
      onEvent({ event = 'message', id, data }, arrivedAt) {
        lastId = id ?? lastId;
        if (event === 'endpoint') tell(`event: endpoint\ndata: ${data}\n\n`);
        else if (event === 'message' && data !== '') inbox.receive(data, arrivedAt);
      },
    }).then(
      () => finish({ message: 'The server closed the event stream before it replied.' }, true),
      (error) => (error instanceof TooLarge ? finish(tooLarge(limit), false) : finish(networkFault(error, url), true)),
    );
    return readable;
  }
}
