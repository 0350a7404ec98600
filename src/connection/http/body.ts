import type { IncomingMessage } from 'node:http';
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { tooLarge } from '../transport.js';
import { decompressed } from './compression.js';
import { UnreadableBody } from './faults.js';

export const mediaType = (response: IncomingMessage): string =>
  (response.headers['content-type'] ?? '').replace(/;.*/, '').trim().toLowerCase();

/** Without a byte order mark. */
export const bodyText = (bytes: Buffer): string => new TextDecoder().decode(bytes);

/** At most a little more than `limit` bytes of the decompressed body. */
export async function readBody(response: IncomingMessage, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of decompressed(response)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) break;
  }
  return Buffer.concat(chunks);
}

/** Decodes UTF-8 that comes in chunks, which may end inside a character. */
export function textDecoder(onBadBytes: () => void): (chunk: Buffer) => string {
  const [strict, lenient] = [new TextDecoder('utf-8', { fatal: true }), new TextDecoder()];
  return (chunk) => {
    try {
      strict.decode(chunk, { stream: true });
    } catch {
      onBadBytes();
    }
    return lenient.decode(chunk, { stream: true });
  };
}

interface EventListeners {
  onEvent(event: EventSourceMessage, arrivedAt: number): void;
  onRetry(ms: number): void;
  onBadBytes(): void;
}

/** Reads server-sent events until the stream ends. Rejects with UnreadableBody, or when the socket breaks. */
export async function readEvents(
  response: IncomingMessage,
  limit: number,
  { onEvent, onRetry, onBadBytes }: EventListeners,
): Promise<void> {
  let arrivedAt = 0;
  let unfinished = 0;
  const decode = textDecoder(onBadBytes);
  const parser = createParser({
    onRetry,
    onEvent(event) {
      if (Buffer.byteLength(event.data) > limit) throw new UnreadableBody(tooLarge(limit));
      unfinished = 0;
      onEvent(event, arrivedAt);
    },
  });
  for await (const chunk of decompressed(response)) {
    arrivedAt = performance.now();
    unfinished += chunk.length;
    parser.feed(decode(chunk));
    if (unfinished > limit) throw new UnreadableBody(tooLarge(limit));
  }
}
