import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { looksLikeCollection, tryParseJson } from '../../json/parse.js';
import { preview } from '../../json/preview.js';
import { child, deepEqual, descend } from '../../json/value.js';
import { credentialsInData } from '../../secrets/data-credentials.js';
import type { Secrets } from '../../secrets/secrets.js';
import { quote } from '../incoming.js';
import { StoredLogin } from '../login/stored-login.js';
import { type ConnectOptions, type Fault, type HttpClient, type HttpSpec, UNSUPPORTED_VERSION } from '../model.js';
import { STATELESS_REVISION } from '../revisions.js';
import { type Delivery, type Inbox, tooLarge } from '../transport.js';
import { bodyText, mediaType, readBody, readEvents } from './body.js';
import { CookieJar } from './cookies.js';
import { isDenied, oauthFault, statusFault, transferFault, UnreadableBody } from './faults.js';
import { SignIn, type TokenSource } from './oauth.js';
import { Sockets } from './sockets.js';
import { type TrackedRequest, ticketIn, trackRequest } from './tracked-request.js';
import type { Carrier, WireRequest } from './wire.js';

const MOST_ERROR_BYTES = 2 ** 20;
const EVENT_STREAM = 'text/event-stream';
const CLOSED_EARLY = { message: 'The server closed the event stream before it replied.' };

interface SdkFetchOptions extends ConnectOptions {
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

function tokenSourceFor({ url, auth }: HttpSpec, secrets: Secrets): TokenSource | undefined {
  return auth === 'login' ? new StoredLogin(url, secrets) : auth && new SignIn(url, auth, secrets);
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
  readonly trackedRequests = new Map<unknown, TrackedRequest>();
  readonly stream = trackRequest();
  /** The server has answered the request for its own stream. */
  readonly streamAnswered: Promise<void>;
  readonly #options: SdkFetchOptions;
  readonly #carrier: Carrier;
  readonly #cookies = new CookieJar();
  readonly #signIn?: TokenSource;
  #onStreamAnswered = () => {};

  constructor(options: SdkFetchOptions) {
    const { spec, secrets } = options;
    this.#options = options;
    this.#carrier = spec.carrier?.() ?? new Sockets();
    this.#signIn = tokenSourceFor(spec, secrets);
    this.streamAnswered = new Promise((resolve) => {
      this.#onStreamAnswered = resolve;
    });
  }

  get client(): HttpClient {
    return { spec: this.#options.spec, cookies: this.#cookies, signIn: this.#signIn };
  }

  fetch = async (target: string | URL, { method = 'GET', headers, body }: RequestInit = {}): Promise<Response> => {
    const tracked = await this.#trackedRequestFor(method, body);
    const request = { url: new URL(target), method, headers: Object.fromEntries(new Headers(headers)) };
    try {
      return await this.#sendSignedIn(tracked, tracked.lastEventId ? resuming(request, tracked.lastEventId) : request);
    } catch (error) {
      tracked.fault = transferFault(error, request.url);
      throw error;
    } finally {
      if (tracked === this.stream) this.#onStreamAnswered();
    }
  };

  close(): void {
    for (const tracked of [this.stream, ...this.trackedRequests.values()]) tracked.stop.abort();
    this.#carrier.close();
  }

  async #trackedRequestFor(method: string, body: RequestInit['body']): Promise<TrackedRequest> {
    if (method === 'GET') return this.stream;
    if (method === 'DELETE') return trackRequest();
    const tracked = this.trackedRequests.get(await ticketIn(body));
    if (!tracked) throw new Error('the MCP SDK sent a message that mcp-jest did not give it');
    return tracked;
  }

  async #sendSignedIn(tracked: TrackedRequest, request: SdkRequest): Promise<Response> {
    for (let tries = 1; ; tries++) {
      const token = this.#signIn && (await this.#signIn.currentToken());
      const response = await this.#send(tracked, request, token);
      if (!this.#signIn || !tracked.fault || !isDenied(response.status) || request.method === 'DELETE') return response;
      try {
        if (await this.#signIn.renew(response, token, tries)) continue;
        const { errorStatus } = tracked.fault;
        if (response.status === 401)
          tracked.fault = { ...oauthFault('the server refused a new token', tracked.fault), errorStatus };
      } catch (error) {
        tracked.fault = oauthFault(error, tracked.fault);
      }
      return response;
    }
  }

  async #send(tracked: TrackedRequest, request: SdkRequest, token?: string): Promise<Response> {
    const { spec, debug, secrets, hasOneStream } = this.#options;
    const { url, method } = request;
    const { delivery } = tracked;
    const body = method === 'POST' ? delivery?.text : undefined;
    tracked.fault = undefined;
    const onWrite = () => {
      if (delivery && body) delivery.sentAt = performance.now();
    };
    const headers = {
      'user-agent': 'mcp-jest',
      ...(token && { authorization: `Bearer ${token}` }),
      ...request.headers,
      ...delivery?.headers,
      ...spec.headers,
    };
    const response = await this.#sendWithCookies(url, { method, headers, body, signal: tracked.stop.signal, onWrite });
    const status = response.statusCode ?? 0;
    debug?.(secrets.mask(`· ${method} ${url.pathname}: ${status} ${mediaType(response)}`));
    if (status >= 300) return this.#takeFailure(tracked, request, response);
    const isStream = mediaType(response) === EVENT_STREAM;
    if (isStream && tracked === this.stream) return headersOnly(response, this.#takeOwnStream(url, response), 200);
    if (!delivery || delivery.isSettled || hasOneStream) response.on('error', () => {}).resume();
    else if (isStream) tracked.needsResuming = this.#takeReplyStream(tracked, delivery, url, response);
    else await this.#takeBody(delivery, response);
    return headersOnly(response, null, 202);
  }

  async #sendWithCookies(url: URL, request: WireRequest): Promise<IncomingMessage> {
    const { secrets, onHttpExchange } = this.#options;
    const name = Object.keys(request.headers).findLast((each) => each.toLowerCase() === 'cookie') ?? 'cookie';
    const cookie = this.#cookies.header(url, request.headers[name]);
    const headers = cookie ? { ...request.headers, [name]: cookie } : request.headers;
    const response = await this.#carrier.send(url, { ...request, headers });
    const given = response.headers['set-cookie'] ?? [];
    this.#cookies.keep(url, given);
    // The reply that sets a session's cookie may already hold it.
    secrets.notice(credentialsInData({ cookie, 'set-cookie': given }));
    onHttpExchange?.({ url, method: request.method, headers, body: request.body, response });
    return response;
  }

  async #takeFailure(
    tracked: TrackedRequest,
    { url, headers }: SdkRequest,
    response: IncomingMessage,
  ): Promise<Response> {
    const { inbox, spec } = this.#options;
    const delivery = tracked.delivery?.isSettled ? undefined : tracked.delivery;
    // The status matters more than the body, so a body that cannot be read is only described.
    const bytes = await readBody(response, MOST_ERROR_BYTES).catch((error) => {
      if (error instanceof UnreadableBody) return Buffer.from(error.message);
      throw error;
    });
    const body = bodyText(bytes.subarray(0, MOST_ERROR_BYTES));
    const fault = statusFault(response, body, url, spec);
    const hasSession = 'mcp-session-id' in headers;
    // The stateless revision sends some JSON-RPC errors with these statuses.
    const mayBeReply = response.statusCode === 400 || (response.statusCode === 404 && !hasSession);
    if (delivery && mayBeReply && isErrorReply(body, delivery)) {
      delivery.errorStatus = fault.errorStatus;
      inbox.receive(body, performance.now());
      this.#noteDeviations(response, bytes);
      if (delivery.isSettled) return headersOnly(response, null, 202);
    }
    tracked.fault = fault;
    if (response.statusCode === 404 && hasSession && delivery) {
      const ending = { ...fault, mend: 'The server has ended the session.' };
      if (!tracked.lastEventId) delivery.fail(ending);
      // The other requests did not get this status.
      inbox.end({ ...ending, errorStatus: undefined });
    }
    return headersOnly(response);
  }

  async #takeBody(delivery: Delivery, response: IncomingMessage): Promise<void> {
    const { inbox, limit } = this.#options;
    const bytes = await readBody(response, limit);
    const arrivedAt = performance.now();
    if (bytes.length > limit) return delivery.fail(tooLarge(limit));
    const body = bodyText(bytes);
    if (looksLikeCollection(body)) inbox.receive(body, arrivedAt);
    if (delivery.isSettled) return this.#noteDeviations(response, bytes);
    const what =
      body.trim() === '' ? 'an empty body' : `${mediaType(response) || 'a body'} that is not the reply: ${quote(body)}`;
    delivery.fail({ message: `The server answered HTTP ${response.statusCode} with ${what}.` });
  }

  #noteDeviations(response: IncomingMessage, reply: Buffer): void {
    const { inbox } = this.#options;
    const type = mediaType(response);
    if (!isUtf8(reply)) inbox.noteDeviation('not-utf8', 'bytes in an HTTP body that are not UTF-8');
    if (type === '') inbox.noteDeviation('content-type', 'a reply with no Content-Type');
    else if (type !== 'application/json')
      inbox.noteDeviation('content-type', `a reply with the Content-Type ${preview(type)}`);
  }

  /** Reads the stream that answers one request, and says whether it must be resumed. */
  async #takeReplyStream(
    tracked: TrackedRequest,
    delivery: Delivery,
    url: URL,
    response: IncomingMessage,
  ): Promise<boolean> {
    const { fault, isResumable } = await this.#readMessages(tracked, url, response);
    // The stateless revision has no resumption.
    const isStateless = delivery.headers?.['mcp-protocol-version'] === STATELESS_REVISION;
    if (!isResumable || !tracked.lastEventId || isStateless) delivery.fail(fault);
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
    tracked: TrackedRequest,
    url: URL,
    response: IncomingMessage,
    onEndpoint?: (path: string) => void,
  ): Promise<{ fault: Fault; isResumable: boolean }> {
    const { inbox, limit } = this.#options;
    try {
      await readEvents(response, limit, {
        onBadBytes: () => inbox.noteDeviation('not-utf8', 'bytes in an event stream that are not UTF-8'),
        onRetry(ms) {
          tracked.retryMs = ms;
        },
        onEvent({ event = 'message', id, data }, arrivedAt) {
          tracked.lastEventId = id ?? tracked.lastEventId;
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
