import type { IncomingMessage } from 'node:http';
import type { Outgoing } from './sockets.js';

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
