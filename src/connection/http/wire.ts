// Plain HTTP. `fetch` would do, but it gives up on a reply after five minutes and refuses some ports.
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { CookieJar } from './cookies.js';

interface WireRequest {
  method: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

/** A request as it was sent, credentials included, and the head of its response. */
export interface HttpExchange extends Omit<WireRequest, 'signal'> {
  url: URL;
  response: IncomingMessage;
}

/** The sockets and the cookies of one connection. */
export class Wire {
  readonly #agents = { 'http:': new http.Agent({ keepAlive: true }), 'https:': new https.Agent({ keepAlive: true }) };
  readonly #cookies = new CookieJar();

  constructor(private readonly onExchange?: (exchange: HttpExchange) => void) {}

  async send(url: URL, { method, headers, body, signal }: WireRequest): Promise<IncomingMessage> {
    const isSecure = url.protocol === 'https:';
    const agent = this.#agents[isSecure ? 'https:' : 'http:'];
    const sent = this.#withCookies(url, headers);
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      signal.throwIfAborted();
      const settings = { method, headers: sent, agent };
      const request = (isSecure ? https : http).request(url, settings, resolve);
      // Node's own `signal` option raises an uncaught error on the socket if the response has only just ended.
      const hangUp = () => request.destroy();
      signal.addEventListener('abort', hangUp);
      request.on('close', () => signal.removeEventListener('abort', hangUp));
      request.on('error', reject).end(body);
    });
    this.#cookies.keep(url, response.headers['set-cookie']);
    this.onExchange?.({ url, method, headers: sent, body, response });
    return response;
  }

  close(): void {
    for (const agent of Object.values(this.#agents)) agent.destroy();
  }

  #withCookies(url: URL, headers: Record<string, string>): Record<string, string> {
    const name = Object.keys(headers).findLast((each) => each.toLowerCase() === 'cookie') ?? 'cookie';
    const cookies = this.#cookies.header(url, headers[name]);
    return cookies ? { ...headers, [name]: cookies } : headers;
  }
}
