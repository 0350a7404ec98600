import { timeLeft } from '../deadline.js';
import { cut, preview } from '../json/preview.js';
import { stringifyJson } from '../json/stringify.js';
import { child, type Json, type JsonObject } from '../json/value.js';
import { formatDuration } from '../text/quantity.js';
import { type Deviation, describeDeviation } from './deviations.js';
import { type Incoming, quote, readIncoming, resemblesReply, toReply } from './incoming.js';
import {
  type ConnectOptions,
  type Exchange,
  type Fault,
  METHOD_NOT_FOUND,
  type Reply,
  type Request,
  UNSUPPORTED_VERSION,
} from './model.js';
import { BATCHING_REVISION, STATELESS_REVISION } from './revisions.js';
import type { Delivery, Inbox, Transport } from './transport.js';
import { warningOf } from './warnings.js';

/** How long to keep waiting for a reply after a message that looks like a garbled form of it. */
const GRACE_MS = 1500;
export const LONGEST_DEBUG_LINE = 20_000;
const UNREADABLE_REQUEST: unknown[] = [-32700, -32600, UNSUPPORTED_VERSION];

/** The time that all the requests of one call share. */
export interface TimeLimit {
  timeout: number;
  deadline: number;
}

export const startTimeLimit = (timeout: number): TimeLimit => ({ timeout, deadline: performance.now() + timeout });

export const timedOut = (what: string, { timeout }: TimeLimit): Fault => ({
  message: `Timed out after ${formatDuration(timeout)} waiting for ${what}.`,
  mend: 'If the server needs longer, raise "timeout", or give a longer --timeout.',
  unanswered: what,
});

interface Pending extends Delivery {
  timeLimit: TimeLimit;
  deadline: number;
  /** What will be blamed if the reply does not come. */
  suspicion?: Fault;
  resolve(exchange: Exchange): void;
}

export const toMessage = ({ method, params }: Request, id?: Json): JsonObject =>
  ({ jsonrpc: '2.0', id, method, params }) as JsonObject;

/** JSON-RPC over a transport: pairs replies with requests, and says exactly what went wrong when it cannot. */
export class Rpc implements Inbox {
  transport?: Transport;
  /** Why nothing can be sent any more. */
  ended?: Fault;
  /** A request was pending when the connection ended, so its fault has already reported the cause. */
  hasFailedOnEnd = false;
  onNotification?: (notification: Request) => void;
  /** On the stateless revision over HTTP, dropping the stream is the cancellation. */
  cancelsByHangingUp = false;
  /** The revision that the server agreed to, once it has. */
  revision?: string;
  /** On the stateless revision, a server may not start a request. */
  refusesRequests = false;
  /** A server on this thread can keep our timer from running, so a late reply may come before the timeout does. */
  sharesThread = false;
  readonly #options: ConnectOptions;
  readonly #pending = new Map<Json | undefined, Pending>();
  readonly #abandoned = new Set<Json | undefined>();
  #timer?: NodeJS.Timeout;
  #wakesAt = Infinity;
  #lastId = 0;
  #hasJustNotified = false;

  constructor(options: ConnectOptions) {
    this.#options = options;
  }

  /** Has all of them give their next request the same id, one that none has used. */
  static alignIds(all: Rpc[]): void {
    const highest = Math.max(...all.map((rpc) => rpc.#lastId));
    for (const rpc of all) rpc.#lastId = highest;
  }

  nextId(): number {
    return ++this.#lastId;
  }

  /** An id that was given up is not used again: the late reply would be taken for this request's. */
  isSpent(id: Json | undefined): boolean {
    return this.#abandoned.has(id) || this.#pending.has(id);
  }

  call(message: JsonObject, timeLimit: TimeLimit, headers?: Record<string, string>): Promise<Exchange> {
    return new Promise((resolve) => {
      if (this.ended) return resolve({ fault: this.ended, durationMs: 0 });
      const fail = (fault: Fault) => this.#abandon(pending, fault);
      const text = stringifyJson(message);
      const pending: Pending = {
        message,
        text,
        headers,
        sentAt: performance.now(),
        isSettled: false,
        timeLimit,
        deadline: timeLimit.deadline,
        fail,
        resolve,
      };
      this.#pending.set(message.id, pending);
      this.#send(pending);
      this.#wakeBy(timeLimit.deadline);
    });
  }

  /** Sends a message that has no reply. */
  async post(message: JsonObject, headers?: Record<string, string>): Promise<void> {
    if (this.ended) return;
    this.#hasJustNotified = true;
    const fail = (fault: Fault) => {
      if (!this.ended)
        this.#options.warn?.(
          warningOf('message-refused', `${message.method ?? 'An answer'} was not accepted. ${fault.message}`),
        );
    };
    await this.#send({ message, text: stringifyJson(message), headers, sentAt: 0, isSettled: true, fail });
  }

  receive(text: string, arrivedAt: number): void {
    this.#debug('←', text);
    const incoming = readIncoming(text);
    if (Array.isArray(incoming)) this.#takeBatch(incoming, arrivedAt);
    else this.#take(incoming, arrivedAt);
  }

  noteDeviation(deviation: Deviation, sent: string): void {
    this.#options.warn?.({ kind: 'other', deviation, message: describeDeviation(deviation, sent) });
  }

  failPending(fault: Fault): void {
    for (const pending of this.#waiting()) this.#abandon(pending, fault);
  }

  end(fault: Fault): void {
    this.ended ??= fault;
    this.hasFailedOnEnd ||= this.#waiting().length > 0;
    clearTimeout(this.#timer);
    for (const pending of this.#pending.values()) this.#abandon(pending, this.ended);
  }

  async answer(request: Request): Promise<Reply> {
    if (request.method === 'ping') return { result: {} };
    const unknown = { error: { code: METHOD_NOT_FOUND, message: `The client does not answer ${request.method}` } };
    return (await this.#options.answer?.(request)) ?? unknown;
  }

  #take(incoming: Incoming, arrivedAt: number): void {
    if (incoming.kind === 'response') this.#takeResponse(incoming.id, incoming.message, arrivedAt);
    else if (incoming.kind === 'notification') this.onNotification?.(incoming.notification);
    else if (incoming.kind === 'noise') this.#takeNoise(incoming.text);
    else if (incoming.kind === 'unreadable') this.failPending(incoming.fault);
    else if (this.refusesRequests) this.#refuse(incoming.request);
    else void this.#respond(incoming.id, incoming.request);
  }

  #takeBatch(batch: Incoming[], arrivedAt: number): void {
    if (batch.length === 1 && batch[0]?.kind === 'response')
      this.noteDeviation('array-envelope', 'a lone reply in an array');
    else if ((this.revision ?? BATCHING_REVISION) !== BATCHING_REVISION)
      this.noteDeviation('array-envelope', `messages in an array on revision ${this.revision}`);
    for (const incoming of batch) this.#take(incoming, arrivedAt);
  }

  /** No answer is sent, since the revision forbids a client to send one. */
  #refuse({ method }: Request): void {
    const message = `The server sent a request of its own (${preview(method)}), which revision ${STATELESS_REVISION} forbids.`;
    const advice =
      method === 'ping'
        ? 'That revision has no ping, so the server must not send one.'
        : 'To ask the client something, the server must reply with "resultType": "input_required".';
    const waiting = this.#waiting();
    if (waiting.length === 0) this.#options.warn?.(warningOf('request-forbidden', `${message} ${advice}`));
    for (const pending of waiting) this.#cancel(pending, { message, mend: advice });
  }

  /** The requests whose replies are due. */
  #waiting(): Pending[] {
    return [...this.#pending.values()].filter((pending) => !isSubscription(pending));
  }

  async #respond(id: Json, request: Request): Promise<void> {
    await this.post({ jsonrpc: '2.0', id, ...(await this.answer(request)) });
  }

  #send(delivery: Delivery): Promise<void> | undefined {
    this.#debug('→', delivery.text);
    return this.transport?.send(delivery);
  }

  #debug(arrow: string, text: string): void {
    this.#options.debug?.(`${arrow} ${cut(this.#options.secrets.mask(text), LONGEST_DEBUG_LINE)}`);
  }

  #settle(pending: Pending, exchange: Exchange): void {
    pending.isSettled = true;
    this.#pending.delete(pending.message.id);
    pending.resolve(exchange);
  }

  #abandon(pending: Pending, fault: Fault): void {
    if (pending.isSettled) return;
    this.#abandoned.add(pending.message.id);
    this.#settle(pending, { fault, durationMs: performance.now() - pending.sentAt });
    pending.hangUp?.();
  }

  #cancel(pending: Pending, fault: Fault): void {
    const { id = null, method } = pending.message;
    if (method !== 'initialize' && !this.cancelsByHangingUp) {
      void this.post(
        toMessage({ method: 'notifications/cancelled', params: { requestId: id, reason: 'The test gave up waiting' } }),
      );
    }
    this.#abandon(pending, fault);
  }

  #takeResponse(id: Json | undefined, message: JsonObject, arrivedAt: number): void {
    const pending = this.#pending.get(id) ?? this.#pending.get(id ?? undefined) ?? this.#ownerOfUnreadable(id, message);
    if (!pending) {
      if (!this.#abandoned.has(id)) this.#takeStrayResponse(id, message);
      return;
    }
    this.#hasJustNotified = false;
    if (this.sharesThread && arrivedAt > pending.timeLimit.deadline) {
      this.#abandon(pending, timedOut(`the reply to ${pending.message.method}`, pending.timeLimit));
      return;
    }
    const reply = toReply(message);
    if (message.error === null && 'result' in reply) this.noteDeviation('null-member', '"error": null beside a result');
    if (message.result === null && 'error' in reply)
      this.noteDeviation('null-member', '"result": null beside an error');
    const durationMs = arrivedAt - pending.sentAt;
    const { errorStatus } = pending;
    this.#settle(
      pending,
      'fault' in reply
        ? { fault: reply.fault, durationMs }
        : { reply, message, durationMs, ...(errorStatus && { errorStatus }) },
    );
  }

  /** A response to no pending request may be the awaited reply with a wrong id. */
  #takeStrayResponse(id: Json | undefined, message: JsonObject): void {
    const isRepeat = typeof id === 'number' && id >= 1 && id <= this.#lastId;
    const what = isRepeat ? `a second reply to request ${id}` : `a reply with an unknown id (${preview(id)})`;
    const warning = `The server sent ${what}: ${preview(message, 200)}`;
    this.#options.warn?.({ kind: 'unknown-id', message: warning });
    const answersNotification = (id ?? null) === null && this.#hasJustNotified;
    if (answersNotification) return;
    // A second reply is seldom meant for the waiting request, so it does not shorten that request's timeout.
    this.#suspect(
      { message: warning, mend: "A reply must carry its request's id, with the same type." },
      isRepeat ? Infinity : GRACE_MS,
    );
  }

  /** JSON-RPC answers a request that it cannot read with a null id. */
  #ownerOfUnreadable(id: Json | undefined, message: JsonObject): Pending | undefined {
    if ((id ?? null) !== null || this.#hasJustNotified || !UNREADABLE_REQUEST.includes(child(message.error, 'code')))
      return undefined;
    const waiting = this.#waiting();
    return waiting.length === 1 ? waiting[0] : undefined;
  }

  #takeNoise(text: string): void {
    if (text.trim() === '') return;
    const advice =
      this.transport?.kind === 'stdio'
        ? 'wrote a line on stdout that is not MCP (logs belong on stderr)'
        : 'sent text that is not MCP';
    this.#options.warn?.({ kind: 'stdout-noise', message: `The server ${advice}: ${quote(text)}` });
    if (resemblesReply(text)) {
      this.#suspect({
        message: `The reply is malformed: it is not valid JSON. It was ${quote(text)}`,
        mend: 'Each message must be JSON, alone on one line.',
      });
    }
  }

  /** Makes the waiting requests fail with this fault, unless their replies come within `graceMs`. */
  #suspect(fault: Fault, graceMs = GRACE_MS): void {
    for (const pending of this.#waiting()) {
      pending.suspicion ??= fault;
      pending.deadline = Math.min(pending.deadline, performance.now() + graceMs);
      this.#wakeBy(pending.deadline);
    }
  }

  /** One timer serves all requests, since setting one for each is a good part of a quick call. */
  #wakeBy(deadline: number): void {
    if (deadline >= this.#wakesAt || this.ended) return;
    clearTimeout(this.#timer);
    this.#wakesAt = deadline;
    // Replies that came while this thread was busy are read first.
    this.#timer = setTimeout(() => setImmediate(() => this.#cancelOverdue()), timeLeft(deadline));
  }

  #cancelOverdue(): void {
    this.#wakesAt = Infinity;
    for (const pending of this.#pending.values()) {
      const { deadline, suspicion, message, timeLimit } = pending;
      if (deadline > performance.now()) this.#wakeBy(deadline);
      else this.#cancel(pending, suspicion ?? timedOut(`the reply to ${message.method}`, timeLimit));
    }
  }
}

/** A subscription stays pending for the whole connection. */
const isSubscription = ({ message }: Pending) => message.method === 'subscriptions/listen';
