import type { JSONRPCMessage } from '@modelcontextprotocol/sdk/types.js';
import { tryParseJson } from '../../json/parse.js';
import { descend, type Json } from '../../json/value.js';
import type { Fault } from '../model.js';
import type { Delivery } from '../transport.js';

/** One HTTP request that the SDK makes for us, with its redirects and resumptions. */
export interface TrackedRequest {
  /** Absent for a stream that belongs to no request. */
  delivery?: Delivery;
  stop: AbortController;
  /** Why the last try failed. */
  fault?: Fault;
  /** Where to resume. It outlives the stream that gave it, since a resumed stream may end with no new event. */
  lastEventId?: string;
  /** How long the server wants us to wait before resuming. */
  retryMs?: number;
  /** Settles when the event stream of the last try ends, with whether to resume it. */
  needsResuming?: Promise<boolean>;
}

export const trackRequest = (delivery?: Delivery): TrackedRequest => ({ delivery, stop: new AbortController() });

/** What the SDK is given to send. SdkFetch swaps it for the real text, whose long integers JSON.stringify cannot write. */
export const standInFor = ({ message, isSettled }: Delivery, ticket: number): JSONRPCMessage => ({
  jsonrpc: '2.0',
  ...(!isSettled && { id: ticket }),
  method: String(message.method),
  params: { ticket },
});

/** The ticket of a stand-in, however the SDK has ordered, spaced, extended or encoded it. */
export async function ticketIn(body: RequestInit['body']): Promise<Json | undefined> {
  const text = typeof body === 'string' ? body : await new Response(body).text();
  return descend(tryParseJson(text), 'params', 'ticket');
}
