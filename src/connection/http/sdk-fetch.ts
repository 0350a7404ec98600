import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { looksLikeCollection, tryParseJson } from '../../json/parse.js';
import { preview } from '../../json/preview.js';
import { child, deepEqual, descend } from '../../json/value.js';
import { quote } from '../incoming.js';
import { type ConnectOptions, type Fault, type HttpSpec, UNSUPPORTED_VERSION } from '../model.js';
import { STATELESS_REVISION } from '../revisions.js';
import { type Delivery, type Inbox, tooLarge } from '../transport.js';
import { mediaType, readBody, readEvents, withoutBom } from './body.js';
import { oauthFault, statusFault, transferFault, UnreadableBody } from './faults.js';
import { SignIn } from './oauth.js';
import { newTrip, type Trip, ticketIn } from './trip.js';
import { Wire } from './wire.js';

const MOST_ERROR_BYTES = 2 ** 20;
const EVENT_STREAM = 'text/event-stream';
const CLOSED_EARLY = { message: 'The server closed the event stream before it replied.' };

export interface SdkFetchOptions extends ConnectOptions {
  spec: HttpSpec;
  inbox: Inbox;
  limit: number;
  /** On the older SSE transport, all replies come on one stream. */
  hasOneStream: boolean;
}

/** An HTTP request as the SDK made it. */
interface SdkRequest {
  url: URL;
  method: string;
  headers: Record<string, string>;
}

function headersOnly(
  response: IncomingMessage,
  body: ReadableStream | null = null,
  status = response.statusCode,
): Response {
  const headers = Object.entries(response.headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Response(body, { status, headers });
}

/** Streamable HTTP resumes a stream with a GET, also when a POST opened it. */
function resuming({ url, headers }: SdkRequest, lastEventId: string): SdkRequest {
  const { 'content-type': _, ...rest } = headers;
  return { url, method: 'GET', headers: { ...rest, accept: EVENT_STREAM, 'last-event-id': lastEventId } };
}

/** Whether an error body answers the message. A server that refuses a revision may do so before it reads the id. */
function isErrorReply(body: string, { message }: Delivery): boolean {
  const parsed = tryParseJson(body);
  const id = child(parsed, 'id');
  if (!child(parsed, 'error')) return false;
  if (id !== undefined && deepEqual(id, message.id)) return true;
  return (id ?? null) === null && descend(parsed, 'error', 'code') === UNSUPPORTED_VERSION;
}

/**
 * The `fetch` under the SDK's transports. They see statuses and headers, and so keep the session, follow redirects and
 * keep the server's own stream open. Bodies go round them: they would round long integers and drop malformed replies.
 */
export class SdkFetch {
  /** By the ticket in the stand-in that the SDK was given. */
  readonly trips = new Map<unknown, Trip>();
  readonly stream = newTrip();
  /** The server has answered the request for its own stream. */
  readonly streamAnswered: Promise<void>;
  readonly #options: SdkFetchOptions;
  readonly #wire = new Wire();
  readonly #signIn?: SignIn;
  #onStreamAnswered = () => {};

  constructor(options: SdkFetchOptions) {
    const { spec, secrets } = options;
    this.#options = options;
    this.#signIn = spec.auth && new SignIn(spec.url, spec.auth, secrets);
    this.streamAnswered = new Promise((resolve) => {
      this.#onStreamAnswered = resolve;
    });
  }

  fetch = async (target: string | URL, { method = 'GET', headers, body }: RequestInit = {}): Promise<Response> => {
    const trip = await this.#tripFor(method, body);
    const request = { url: new URL(target), method, headers: Object.fromEntries(new Headers(headers)) };
    try {
      return await this.#travelSignedIn(trip, trip.lastEventId ? resuming(request, trip.lastEventId) : request);
    } catch (error) {
      trip.fault = transferFault(error, request.url);
      throw error;
    } finally {
      if (trip === this.stream) this.#onStreamAnswered();
    }
  };

  close(): void {
    for (const trip of [this.stream, ...this.trips.values()]) trip.stop.abort();
    this.#wire.close();
  }

  async #tripFor(method: string, body: RequestInit['body']): Promise<Trip> {
    if (method === 'GET') return this.stream;
    if (method === 'DELETE') return newTrip();
    const trip = this.trips.get(await ticketIn(body));
    if (!trip) throw new Error('the MCP SDK sent a message that mcp-jest did not give it');
    return trip;
  }

  async #travelSignedIn(trip: Trip, request: SdkRequest): Promise<Response> {
    for (let tries = 1; ; tries++) {
      const token = this.#signIn?.token;
      const response = await this.#travel(trip, request, token);
      const isRefused = response.status === 401 || response.status === 403;
      if (!this.#signIn || !trip.fault || !isRefused || request.method === 'DELETE') return response;
      try {
        if (await this.#signIn.renew(response, token, tries)) continue;
        if (response.status === 401) trip.fault = oauthFault('the server refused a new token', trip.fault);
      } catch (error) {
        trip.fault = oauthFault(error, trip.fault);
      }
      return response;
    }
  }

  async #travel(trip: Trip, request: SdkRequest, token?: string): Promise<Response> {
    const { spec, debug, secrets, hasOneStream } = this.#options;
    const { url, method } = request;
    const { delivery } = trip;
    const body = method === 'POST' ? delivery?.text : undefined;
    trip.fault = undefined;
    if (delivery && body) delivery.sentAt = performance.now();
    const headers = {
      'user-agent': 'mcp-jest',
      ...(token && { authorization: `Bearer ${token}` }),
      ...request.headers,
      ...delivery?.headers,
      ...spec.headers,
    };
    const response = await this.#wire.send(url, { method, headers, body, signal: trip.stop.signal });
    const status = response.statusCode ?? 0;
    debug?.(secrets.mask(`· ${method} ${url.pathname}: ${status} ${mediaType(response)}`));
    if (status >= 300) return this.#takeFailure(trip, request, response);
    const isStream = mediaType(response) === EVENT_STREAM;
    if (isStream && trip === this.stream) return headersOnly(response, this.#takeOwnStream(url, response), 200);
    if (!delivery || delivery.isSettled || hasOneStream) response.on('error', () => {}).resume();
    else if (isStream) trip.needsResuming = this.#takeReplyStream(trip, delivery, url, response);
    else await this.#takeBody(delivery, response);
    return headersOnly(response, null, 202);
  }

  async #takeFailure(trip: Trip, { url, headers }: SdkRequest, response: IncomingMessage): Promise<Response> {
    const { inbox, spec } = this.#options;
    const delivery = trip.delivery?.isSettled ? undefined : trip.delivery;
    // The status matters more than the body, so a body that cannot be read is only described.
    const bytes = await readBody(response, MOST_ERROR_BYTES).catch((error) => {
      if (error instanceof UnreadableBody) return Buffer.from(error.message);
      throw error;
    });
    const body = withoutBom(bytes.toString());
    const hasSession = 'mcp-session-id' in headers;
    // The stateless revision sends some JSON-RPC errors with these statuses.
    const mayBeReply = response.statusCode === 400 || (response.statusCode === 404 && !hasSession);
    if (delivery && mayBeReply && isErrorReply(body, delivery)) {
      inbox.receive(body, performance.now());
      this.#noteBends(response, bytes);
      if (delivery.isSettled) return headersOnly(response, null, 202);
    }
    trip.fault = statusFault(response, body, url, spec);
    if (response.statusCode === 404 && hasSession && delivery)
      inbox.end({ ...trip.fault, mend: 'The server has ended the session.' });
    return headersOnly(response);
  }

  async #takeBody(delivery: Delivery, response: IncomingMessage): Promise<void> {
    const { inbox, limit } = this.#options;
    const bytes = await readBody(response, limit);
    const arrivedAt = performance.now();
    if (bytes.length > limit) return delivery.fail(tooLarge(limit));
    const body = withoutBom(bytes.toString());
    if (looksLikeCollection(body)) inbox.receive(body, arrivedAt);
    if (delivery.isSettled) return this.#noteBends(response, bytes);
    const what =
      body.trim() === '' ? 'an empty body' : `${mediaType(response) || 'a body'} that is not the reply: ${quote(body)}`;
    delivery.fail({ message: `The server answered HTTP ${response.statusCode} with ${what}.` });
  }

  #noteBends(response: IncomingMessage, reply: Buffer): void {
    const { inbox } = this.#options;
    const type = mediaType(response);
    if (!isUtf8(reply)) inbox.noteBend('not-utf8', 'bytes in an HTTP body that are not UTF-8');
    if (type === '') inbox.noteBend('content-type', 'a reply with no Content-Type');
    else if (type !== 'application/json')
      inbox.noteBend('content-type', `a reply with the Content-Type ${preview(type)}`);
  }

  /** Reads the stream that answers one request, and says whether it must be resumed. */
  async #takeReplyStream(trip: Trip, delivery: Delivery, url: URL, response: IncomingMessage): Promise<boolean> {
    const { fault, isResumable } = await this.#readMessages(trip, url, response);
    // The stateless revision has no resumption.
    const isStateless = delivery.headers?.['mcp-protocol-version'] === STATELESS_REVISION;
    if (!isResumable || !trip.lastEventId || isStateless) delivery.fail(fault);
    return !delivery.isSettled;
  }

  /** Reads the stream that belongs to no request, and gives the SDK a stream of only what it needs to go on. */
  #takeOwnStream(url: URL, response: IncomingMessage): ReadableStream {
    const { inbox, hasOneStream } = this.#options;
    const { readable, writable } = new TransformStream();
    const forSdk = writable.getWriter();
    const tell = (text: string) => void forSdk.write(Buffer.from(text)).catch(() => {});
    const onEndpoint = (path: string) => tell(`event: endpoint\ndata: ${path}\n\n`);
    void this.#readMessages(this.stream, url, response, onEndpoint).then(({ fault, isResumable }) => {
      if (hasOneStream) inbox.end(fault);
      // A replay would bring again what could not be read.
      if (hasOneStream || !isResumable) this.stream.lastEventId = undefined;
      if (this.stream.retryMs !== undefined) tell(`retry: ${this.stream.retryMs}\n\n`);
      forSdk.close().catch(() => {});
    });
    return readable;
  }

  /** Passes on the messages of an event stream, and gives the way that it ended. */
  async #readMessages(
    trip: Trip,
    url: URL,
    response: IncomingMessage,
    onEndpoint?: (path: string) => void,
  ): Promise<{ fault: Fault; isResumable: boolean }> {
    const { inbox, limit } = this.#options;
    try {
      await readEvents(response, limit, {
        onBadBytes: () => inbox.noteBend('not-utf8', 'bytes in an event stream that are not UTF-8'),
        onRetry(ms) {
          trip.retryMs = ms;
        },
        onEvent({ event = 'message', id, data }, arrivedAt) {
          trip.lastEventId = id ?? trip.lastEventId;
          if (event === 'endpoint') onEndpoint?.(data);
          else if (event === 'message' && data !== '') inbox.receive(data, arrivedAt);
        },
      });
      return { fault: CLOSED_EARLY, isResumable: true };
    } catch (error) {
      return { fault: transferFault(error, url), isResumable: !(error instanceof UnreadableBody) };
    }
  }
}
