import type { IncomingMessage } from 'node:http';
import { StringDecoder } from 'node:string_decoder';
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { tooLarge } from '../transport.js';
import { decompressed } from './compression.js';
import { UnreadableBody } from './faults.js';

const REPLACEMENT = '\ufffd';
const REPLACEMENT_BYTES = Buffer.from(REPLACEMENT).toString('latin1');

export const mediaType = (response: IncomingMessage): string =>
  (response.headers['content-type'] ?? '').replace(/;.*/, '').trim().toLowerCase();

export const withoutBom = (text: string): string => text.replace(/^\ufeff/, '');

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
  const decoder = new StringDecoder();
  let lastBytes = '';
  let isAtStart = true;
  return (chunk) => {
    const text = decoder.write(chunk);
    // Bad bytes decode to U+FFFD, so they show as more of that character than the server really sent.
    if (text.includes(REPLACEMENT)) {
      const bytes = lastBytes + chunk.toString('latin1');
      if (text.split(REPLACEMENT).length > bytes.split(REPLACEMENT_BYTES).length) onBadBytes();
    }
    lastBytes = (lastBytes + chunk.subarray(-2).toString('latin1')).slice(-2);
    if (!isAtStart || text === '') return text;
    isAtStart = false;
    return withoutBom(text);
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
