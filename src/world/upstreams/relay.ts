// Hands a stream from the real service to the server as it comes, since its end may never come.
import type { ServerResponse } from 'node:http';
import { mapStrings } from '../../json/value.js';
import type { Answer } from './answer.js';
import { type Destination, linksInBytes } from './links.js';

const STREAM_TYPE = /event-stream|ndjson|jsonl|json-seq|stream\+json|x-mixed-replace/i;

/** A body of another type is taken for a stream when it has no length, and has not ended after this time. */
const PATIENCE_MS = 500;

/** The start of a line waits this long for its end, so that a link is not cut in two. */
const LINE_MS = 100;

type Head = Pick<Answer, 'status' | 'headers'>;

export class Relay {
  readonly #response: ServerResponse;
  readonly #destination: Destination;
  readonly #abandoned = new AbortController();
  /** Set once the stream has begun. */
  #leadBack?: (bytes: Buffer) => Buffer;
  #held: Buffer[] = [];
  #timer?: NodeJS.Timeout;

  constructor(response: ServerResponse, destination: Destination) {
    this.#response = response;
    this.#destination = destination;
    response.once('close', () => this.#abandoned.abort());
    if (response.destroyed) this.#abandoned.abort();
  }

  /** Aborts when the server no longer listens. */
  get signal(): AbortSignal {
    return this.#abandoned.signal;
  }

  get hasBegun(): boolean {
    return this.#leadBack !== undefined;
  }

  /** Tells of an answer that may be a stream. */
  offer(head: Head): void {
    if (STREAM_TYPE.test(String(head.headers['content-type']))) this.#begin(head);
    else this.#timer = setTimeout(() => this.#begin(head), PATIENCE_MS);
  }

  write(chunk: Buffer): void {
    const end = this.hasBegun ? chunk.lastIndexOf('\n') + 1 : 0;
    if (end > 0) {
      this.#held.push(chunk.subarray(0, end));
      this.#flush();
    }
    if (end === chunk.length) return;
    this.#held.push(chunk.subarray(end));
    if (this.hasBegun) this.#timer ??= setTimeout(() => this.#flush(), LINE_MS);
  }

  /** Passes on what it still holds. An answer that has not begun is left to be sent whole. */
  stop(): void {
    clearTimeout(this.#timer);
    this.#flush();
  }

  #begin({ status, headers }: Head): void {
    if (this.signal.aborted) return;
    const leadBack = linksInBytes(this.#destination);
    this.#leadBack = leadBack;
    const inHeader = (text: string) => leadBack(Buffer.from(text, 'latin1')).toString('latin1');
    this.#response.writeHead(status, mapStrings(headers, inHeader) as Head['headers']).flushHeaders();
    this.#timer = undefined;
    this.write(Buffer.concat(this.#held.splice(0)));
  }

  #flush(): void {
    if (!this.#leadBack) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const bytes = Buffer.concat(this.#held.splice(0));
    if (bytes.length > 0 && !this.signal.aborted) this.#response.write(this.#leadBack(bytes));
  }
}
