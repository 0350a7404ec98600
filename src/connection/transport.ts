import type { JsonObject } from '../json/value.js';
import { formatSize } from '../text/quantity.js';
import type { Deviation } from './deviations.js';
import type { Fault, HttpAnswer, HttpClient } from './model.js';

/** One message on its way out. A transport moves text and knows no more of it than this. */
export interface Delivery {
  message: JsonObject;
  text: string;
  /** For HTTP. */
  headers?: Record<string, string>;
  /** The transport sets this just before it writes. */
  sentAt: number;
  /** No reply is awaited: it has come, it was given up, or the message is no request. */
  isSettled: boolean;
  fail(fault: Fault): void;
  /** The transport sets this when it can drop the request's own stream. */
  hangUp?(): void;
  /** The transport sets this when the reply comes with an error status. */
  errorStatus?: HttpAnswer;
}

/** Where a transport puts what arrives, before any schema has seen it. */
export interface Inbox {
  receive(text: string, arrivedAt: number): void;
  /** Something arrived that breaks a rule, and is read all the same. */
  noteDeviation(deviation: Deviation, sent: string): void;
  /** Something arrived that cannot be read, and nobody knows whose reply it was. */
  failPending(fault: Fault): void;
  /** Nothing more will arrive. */
  end(fault: Fault): void;
}

export interface Transport {
  readonly kind: 'stdio' | 'streamable-http' | 'sse' | 'in-process';
  readonly httpClient?: HttpClient;
  /** A promise says when the server has taken the message. It never rejects. */
  send(delivery: Delivery): Promise<void> | undefined;
  /** Tells which revision the handshake settled on. */
  agree?(protocolVersion: string): void;
  close?(): Promise<void>;
}

export const tooLarge = (limit: number): Fault => ({
  message: `The reply is larger than the limit of ${formatSize(limit)}.`,
  mend: 'If it is meant to be that large, raise "maxReplySize" in "server".',
});
