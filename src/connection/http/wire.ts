import type { IncomingMessage } from 'node:http';
import { CookieJar } from './cookies.js';
import { type Outgoing, Sockets } from './sockets.js';

export interface WireRequest extends Outgoing {
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

/** A request as it was sent, credentials included, and the head of its response. */
export interface HttpExchange extends Pick<WireRequest, 'method' | 'headers' | 'body'> {
  url: URL;
  response: IncomingMessage;
}

/** What takes a request to the server. */
export interface Carrier {
  send(url: URL, request: WireRequest): Promise<IncomingMessage>;
  close(): void;
}

/** The sockets and the cookies of one connection. */
export class Wire {
  readonly #cookies = new CookieJar();

  constructor(
    private readonly onExchange?: (exchange: HttpExchange) => void,
    private readonly carrier: Carrier = new Sockets(),
  ) {}

  async send(url: URL, request: WireRequest): Promise<IncomingMessage> {
    const { method, headers, body } = request;
    const sent = this.#withCookies(url, headers);
    const response = await this.carrier.send(url, { ...request, headers: sent });
    this.#cookies.keep(url, response.headers['set-cookie']);
    this.onExchange?.({ url, method, headers: sent, body, response });
    return response;
  }

  close(): void {
    this.carrier.close();
  }

  #withCookies(url: URL, headers: Record<string, string>): Record<string, string> {
    const name = Object.keys(headers).findLast((each) => each.toLowerCase() === 'cookie') ?? 'cookie';
    const cookies = this.#cookies.header(url, headers[name]);
    return cookies ? { ...headers, [name]: cookies } : headers;
  }
}
