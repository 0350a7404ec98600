// The request of an `http` test. It goes to the server's own origin, outside any MCP session.
import type { IncomingMessage } from 'node:http';
import { giveUpAt, happensWithin, OutOfTime } from '../../deadline.js';
import { stringifyJson } from '../../json/stringify.js';
import { child, deepEqual, isString, type Json } from '../../json/value.js';
import { credentialsInHeaders } from '../../secrets/data-credentials.js';
import { type ConnectOptions, type Exchange, type HttpClient, type PlainRequest, ServerFailure } from '../model.js';
import { startTimeLimit, timedOut } from '../rpc.js';
import { tooLarge } from '../transport.js';
import { answerOf, jsonOrText, proxyInBetween } from './answer.js';
import { bodyText, mediaType, readBody, readEvents } from './body.js';
import { oauthFault, statusFault, transferFault, UnreadableBody } from './faults.js';
import { Sockets } from './sockets.js';
import type { Carrier } from './wire.js';

/** How long a stream that answers no JSON-RPC request is listened to. It may never end. */
const LISTENS_MS = 500;

const DEFAULT_HEADERS = { 'user-agent': 'mcp-jest', accept: 'application/json, text/event-stream, */*' };

interface PlainOptions extends Pick<ConnectOptions, 'secrets' | 'signal' | 'debug'> {
  timeout: number;
  maxReplySize: number;
}

/** A test that writes or removes a credential gets none of its caller's tokens and cookies, which could let it in. */
const hasOwnCredentials = ({ headers }: PlainRequest) => 'authorization' in headers || 'cookie' in headers;

const isReplyTo = (request: Json | undefined, message: Json) =>
  child(message, 'method') === undefined && deepEqual(child(message, 'id'), child(request, 'id'));

/** One request, from its first byte to the last of its response. */
class PlainCall {
  readonly #url: URL;
  readonly #carrier: Carrier;
  readonly #stop = new AbortController();
  #sentAt = performance.now();

  constructor(
    private readonly request: PlainRequest,
    private readonly client: HttpClient,
    private readonly options: PlainOptions,
  ) {
    const url = new URL(request.path ?? '', client.spec.url);
    if ('authorization' in request.headers) [url.username, url.password] = ['', ''];
    this.#url = url;
    this.#carrier = client.spec.carrier?.() ?? new Sockets(false);
  }

  async run(): Promise<Exchange> {
    const { method } = this.request;
    const timeLimit = startTimeLimit(this.options.timeout);
    try {
      return await giveUpAt(timeLimit.deadline, this.#exchange(), this.options.signal);
    } catch (error) {
      const fault =
        error instanceof OutOfTime
          ? timedOut(`the whole response to ${method} ${this.#url.pathname}`, timeLimit)
          : transferFault(error, this.#url);
      return { fault, durationMs: performance.now() - this.#sentAt };
    } finally {
      this.#stop.abort();
      this.#carrier.close();
    }
  }

  async #exchange(): Promise<Exchange> {
    const { spec } = this.client;
    const response = await this.#sendSignedIn();
    const isStream = mediaType(response) === 'text/event-stream';
    const { body, arrivedAt } = await (isStream ? this.#readStream(response) : this.#readWhole(response));
    const answer = answerOf(response, body);
    const durationMs = arrivedAt - this.#sentAt;
    if (answer.status >= 400 && proxyInBetween(this.#url, spec))
      return { fault: statusFault(response, isString(body) ? body : stringifyJson(body), this.#url, spec), durationMs };
    return { reply: { result: answer }, message: answer, durationMs, isHttp: true };
  }

  async #sendSignedIn(): Promise<IncomingMessage> {
    const signIn = hasOwnCredentials(this.request) ? undefined : this.client.signIn;
    const token = await signIn?.currentToken();
    const response = await this.#send(token);
    if (!signIn || response.statusCode !== 401) return response;
    const headers = { 'www-authenticate': response.headers['www-authenticate'] ?? '' };
    const isRenewed = await signIn.renew(new Response(null, { status: 401, headers }), token, 1).catch((error) => {
      throw new ServerFailure(oauthFault(error, statusFault(response, '', this.#url, this.client.spec)));
    });
    if (!isRenewed) return response;
    response.destroy();
    return this.#send(await signIn.currentToken());
  }

  #headers(token: string | undefined, body: string | undefined): Record<string, string> {
    const { request, client } = this;
    const cookie = hasOwnCredentials(request) ? '' : client.cookies.header(this.#url, client.spec.headers.cookie);
    const layered = {
      ...DEFAULT_HEADERS,
      ...(body !== undefined && !isString(request.body) && { 'content-type': 'application/json' }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...client.spec.headers,
      ...(cookie && { cookie }),
      ...request.headers,
      ...(body !== undefined && { 'content-length': String(Buffer.byteLength(body)) }),
    };
    return Object.fromEntries(Object.entries(layered).filter((pair): pair is [string, string] => isString(pair[1])));
  }

  async #send(token: string | undefined): Promise<IncomingMessage> {
    const { method, path, body: written } = this.request;
    const { secrets, debug } = this.options;
    const body = written === undefined || isString(written) ? written : stringifyJson(written);
    const headers = this.#headers(token, body);
    const onWrite = () => {
      this.#sentAt = performance.now();
    };
    secrets.notice(credentialsInHeaders(headers));
    const response = await this.#carrier.send(this.#url, {
      method,
      path,
      headers,
      body,
      signal: this.#stop.signal,
      onWrite,
    });
    secrets.notice(credentialsInHeaders(response.headers as Record<string, string | string[]>));
    if (!hasOwnCredentials(this.request)) this.client.cookies.keep(this.#url, response.headers['set-cookie']);
    debug?.(secrets.mask(`· ${method} ${this.#url.pathname}: ${response.statusCode} ${mediaType(response)}`));
    return response;
  }

  async #readWhole(response: IncomingMessage): Promise<{ body: Json; arrivedAt: number }> {
    const { maxReplySize } = this.options;
    const bytes = await readBody(response, maxReplySize);
    const arrivedAt = performance.now();
    if (bytes.length > maxReplySize) throw new UnreadableBody(tooLarge(maxReplySize));
    return { body: jsonOrText(bodyText(bytes)), arrivedAt };
  }

  /** Gives the reply to the JSON-RPC request that was sent, as a JSON body would, or else the data of each event. */
  async #readStream(response: IncomingMessage): Promise<{ body: Json; arrivedAt: number }> {
    const { maxReplySize, timeout } = this.options;
    const sent = isString(this.request.body) ? jsonOrText(this.request.body) : this.request.body;
    const awaitsReply = child(sent, 'id') !== undefined && child(sent, 'method') !== undefined;
    const events: Json[] = [];
    let read: { body: Json; arrivedAt: number } = { body: events, arrivedAt: performance.now() };
    let size = 0;
    const ended = new Promise<void>((resolve, reject) => {
      const onEvent = ({ data }: { data: string }, arrivedAt: number) => {
        size += data.length;
        if (size > maxReplySize) throw new UnreadableBody(tooLarge(maxReplySize));
        if (data === '' || read.body !== events) return;
        const message = jsonOrText(data);
        events.push(message);
        const isReply = awaitsReply && isReplyTo(sent, message);
        read = { body: isReply ? message : events, arrivedAt };
        if (isReply) resolve();
      };
      readEvents(response, maxReplySize, { onEvent, onRetry() {}, onBadBytes() {} }).then(resolve, reject);
    });
    const settled = ended.catch(() => {});
    if (awaitsReply || (await happensWithin(Math.min(LISTENS_MS, timeout / 2), settled))) await ended;
    return { ...read, body: read.body === events ? [...events] : read.body };
  }
}

export const sendPlain = (request: PlainRequest, client: HttpClient, options: PlainOptions): Promise<Exchange> =>
  new PlainCall(request, client, options).run();
