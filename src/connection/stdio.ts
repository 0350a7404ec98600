import { isUtf8 } from 'node:buffer';
import { happensWithin } from '../deadline.js';
import type { ServerProcess } from './server-process.js';
import { type Inbox, type Transport, tooLarge } from './transport.js';

const NEWLINE = 10;
const EXIT_AFTER_CLOSE_MS = 500;

/** Splits bytes into lines in linear time. A line is decoded whole, so a character may span two chunks. */
export function lineReader(inbox: Inbox, limit: number): (chunk: Buffer) => void {
  let parts: Buffer[] = [];
  let size = 0;
  function keep(part: Buffer): void {
    if (size > limit) return;
    size += part.length;
    parts.push(part);
    if (size <= limit) return;
    parts = [];
    inbox.failPending(tooLarge(limit));
  }
  function decode(bytes: Buffer, start: number, end: number): string {
    const line = bytes.toString('utf8', start, end);
    // Bad bytes decode to U+FFFD, and looking for that costs nothing in ASCII text.
    if (line.includes('\ufffd') && !isUtf8(bytes.subarray(start, end)))
      inbox.noteDeviation('not-utf8', 'bytes on stdout that are not UTF-8');
    return line;
  }
  /** The line that ends at `end`, with whatever earlier chunks held of it. */
  function finishLine(chunk: Buffer, start: number, end: number): string {
    if (size === 0 && end - start <= limit) return decode(chunk, start, end);
    keep(chunk.subarray(start, end));
    const whole = Buffer.concat(parts);
    [parts, size] = [[], 0];
    return decode(whole, 0, whole.length);
  }
  return (chunk) => {
    const arrivedAt = performance.now();
    let start = 0;
    while (start < chunk.length) {
      const end = chunk.indexOf(NEWLINE, start);
      if (end === -1) break;
      const line = finishLine(chunk, start, end);
      start = end + 1;
      if (line !== '') inbox.receive(line[0] === '\ufeff' ? line.slice(1) : line, arrivedAt);
    }
    if (start < chunk.length) keep(chunk.subarray(start));
  };
}

export function stdioTransport(server: ServerProcess, inbox: Inbox, limit: number): Transport {
  const { stdin, stdout } = server.child;
  const read = lineReader(inbox, limit);
  stdout.on('data', read).on('end', async () => {
    read(Buffer.of(NEWLINE));
    if (!(await happensWithin(EXIT_AFTER_CLOSE_MS, server.ended)))
      inbox.end({ message: 'The server closed its stdout.' });
  });
  return {
    kind: 'stdio',
    send(delivery) {
      delivery.sentAt = performance.now();
      stdin.write(`${delivery.text}\n`);
      return undefined;
    },
  };
}
