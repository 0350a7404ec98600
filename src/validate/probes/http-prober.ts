import type { IncomingMessage } from 'node:http';
import { bodyText, mediaType, readBody, readEvents } from '../../connection/http/body.js';
import { Sockets } from '../../connection/http/sockets.js';
import type { HttpExchange } from '../../connection/http/wire.js';
import type { ConnectOptions, Request } from '../../connection/model.js';
import { toMessage } from '../../connection/rpc.js';
import { giveUpAt, happensWithin } from '../../deadline.js';
import { tryParseJson } from '../../json/parse.js';
import { stringifyJson } from '../../json/stringify.js';
import { child, type Json } from '../../json/value.js';

const TOO_MANY_REQUESTS = 429;
const MOST_BYTES = 2 ** 20;
/** A server may send no headers on its stream until it has an event. */
const STREAM_OPENS_MS = 1000;
/** These say something about one message, not about the connection. */
const MESSAGE_HEADERS = /^mcp-(method|name|param-.*)$/;

/** A header that is `undefined` is left out. */
export type HeaderChanges = Record<string, string | undefined>;

export interface HttpAnswer {
  status: number;
  headers: IncomingMessage['headers'];
  /** The JSON of the body, or the first reply in its stream. */
  body?: Json;
}

export const isSuccess = (status = 0): boolean => status >= 200 && status < 300;

function readJson(response: IncomingMessage): Promise<Json | undefined> {
  if (mediaType(response) !== 'text/event-stream')
    return readBody(response, MOST_BYTES).then((bytes) => tryParseJson(bodyText(bytes)));
  return new Promise((resolve, reject) => {
    const onEvent = ({ data }: { data: string }) => {
      const message = tryParseJson(data);
      if (child(message, 'result') ?? child(message, 'error')) resolve(message);
    };
    readEvents(response, MOST_BYTES, { onEvent, onRetry() {}, onBadBytes() {} }).then(() => resolve(undefined), reject);
  });
}

/**
 * Watches the HTTP traffic of a connection, and sends variations of its last accepted POST. So a probe has the
 * connection's address, session, cookies and token, however they were obtained, and differs only where it means to.
 */
export class HttpProber {
  /** The answer to `notifications/initialized`. */
  notified?: IncomingMessage;
  /** The first 401. */
  challenge?: { header?: string };
  sessionId?: string;
  readonly #timeout: number;
  readonly #options: ConnectOptions;
  readonly #streamAnswer: Promise<IncomingMessage>;
  #onStreamAnswer: (response: IncomingMessage) => void = () => {};
  #model?: HttpExchange;
  #lastId = 0;

  constructor(timeout: number, options: ConnectOptions) {
    this.#timeout = timeout;
    this.#options = options;
    this.#streamAnswer = new Promise((resolve) => {
      this.#onStreamAnswer = resolve;
    });
  }

  observe = (exchange: HttpExchange): void => {
    const { method, body, response } = exchange;
    const { statusCode: status = 0, headers } = response;
    if (status === 401) this.challenge ??= { header: headers['www-authenticate'] };
    // The connection follows redirects and signs in, so none of these is the final answer.
    if ([307, 308, 401, 403].includes(status)) return;
    if (method === 'GET') this.#onStreamAnswer(response);
    if (method !== 'POST' || !isSuccess(status)) return;
    this.#model = exchange;
    this.sessionId ??= headers['mcp-session-id']?.toString();
    if (child(tryParseJson(body ?? ''), 'method') === 'notifications/initialized') this.notified = response;
  };

  /** Where the connection posts its messages, once the server has accepted one. */
  get url(): URL | undefined {
    return this.#model?.url;
  }

  /** How the server answered the connection's own GET. A second one might be refused for being the second. */
  async streamAnswer(): Promise<IncomingMessage | undefined> {
    return (await happensWithin(STREAM_OPENS_MS, this.#streamAnswer, this.#options.signal))
      ? this.#streamAnswer
      : undefined;
  }

  post(request: Request, changes: HeaderChanges = {}): Promise<HttpAnswer | undefined> {
    const id = request.method.startsWith('notifications/') ? undefined : `mcp-jest-${++this.#lastId}`;
    return this.#vary('POST', changes, stringifyJson(toMessage(request, id)));
  }

  endSession(): Promise<HttpAnswer | undefined> {
    return this.#vary('DELETE', { 'content-type': undefined });
  }

  /** It carries no credentials. */
  getPublic(url: URL): Promise<HttpAnswer | undefined> {
    return this.#send(url, 'GET', { accept: 'application/json', 'user-agent': 'mcp-jest' });
  }

  async #vary(method: string, changes: HeaderChanges, body?: string): Promise<HttpAnswer | undefined> {
    if (!this.#model) return undefined;
    const usual = Object.entries(this.#model.headers)
      .map(([name, value]) => [name.toLowerCase(), value] as const)
      .filter(([name]) => !MESSAGE_HEADERS.test(name));
    const headers = [...new Map([...usual, ...Object.entries(changes)])].filter(
      (header): header is [string, string] => header[1] !== undefined,
    );
    return this.#send(this.#model.url, method, Object.fromEntries(headers), body);
  }

  /** Gives nothing when no status comes in time, or when a rate limit hides the real answer. */
  async #send(
    url: URL,
    method: string,
    headers: Record<string, string>,
    body?: string,
  ): Promise<HttpAnswer | undefined> {
    const { signal, debug, secrets } = this.#options;
    const deadline = performance.now() + this.#timeout;
    const [sockets, stop] = [new Sockets(), new AbortController()];
    const inTime = <Result>(promise: Promise<Result>) => giveUpAt(deadline, promise, signal).catch(() => undefined);
    try {
      const response = await inTime(sockets.send(url, { method, headers, body, signal: stop.signal }));
      debug?.(secrets.mask(`· probe ${method} ${url.pathname}: ${response?.statusCode ?? 'no answer'} ${body ?? ''}`));
      if (!response || response.statusCode === TOO_MANY_REQUESTS) return undefined;
      return { status: response.statusCode ?? 0, headers: response.headers, body: await inTime(readJson(response)) };
    } finally {
      stop.abort();
      sockets.close();
    }
  }
}
