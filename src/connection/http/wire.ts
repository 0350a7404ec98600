// Plain HTTP. `fetch` would do, but it gives up on a reply after five minutes and refuses some ports.
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { createParser, type EventSourceMessage } from 'eventsource-parser';

export class TooLarge extends Error {}

export interface WireRequest {
  method: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

/** The sockets of one connection. */
export class Wire {
  readonly #agents = { 'http:': new http.Agent({ keepAlive: true }), 'https:': new https.Agent({ keepAlive: true }) };

  send(url: URL, { method, headers, body, signal }: WireRequest): Promise<IncomingMessage> {
    const isSecure = url.protocol === 'https:';
    const agent = this.#agents[isSecure ? 'https:' : 'http:'];
    return new Promise((resolve, reject) => {
      (isSecure ? https : http).request(url, { method, headers, signal, agent }, resolve).on('error', reject).end(body);
    });
  }

  close(): void {
    for (const agent of Object.values(this.#agents)) agent.destroy();
  }
}

export const mediaType = (response: IncomingMessage): string =>
  (response.headers['content-type'] ?? '').replace(/;.*/, '').trim().toLowerCase();

/** At most a little more than `limit` bytes of the body. */
export async function readBody(response: IncomingMessage, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) break;
  }
  return Buffer.concat(chunks);
}

export interface EventListeners {
  onEvent(event: EventSourceMessage, arrivedAt: number): void;
  onRetry(ms: number): void;
}

/** Reads server-sent events until the stream ends. Rejects with TooLarge, or when the socket breaks. */
export async function readEvents(
  response: IncomingMessage,
  limit: number,
  { onEvent, onRetry }: EventListeners,
): Promise<void> {
  let arrivedAt = 0;
  let unfinished = 0;
  const parser = createParser({
    onRetry,
    onEvent(event) {
      if (event.data.length > limit) throw new TooLarge();
      unfinished = 0;
      onEvent(event, arrivedAt);
    },
  });
  for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) {
    arrivedAt = performance.now();
    unfinished += chunk.length;
    parser.feed(chunk);
    if (unfinished > limit) throw new TooLarge();
  }
}
