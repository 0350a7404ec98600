// Carries a stdio client's messages to a server over HTTP, and the server's back.
import { timeoutFor } from '../../connection/debugger.js';
import { HttpTransport } from '../../connection/http/transport.js';
import type { ConnectOptions, Fault, HttpSpec, ServerSpec } from '../../connection/model.js';
import { RESERVED } from '../../connection/revisions.js';
import { mirroredHeaders } from '../../connection/stateless.js';
import type { Delivery, Inbox } from '../../connection/transport.js';
import { stringifyJson } from '../../json/stringify.js';
import { arrayOr, child, descend, isObject, isString, type Json, type JsonObject } from '../../json/value.js';
import { messagesIn } from './messages.js';

const RETRY_MS = 25;
/** How a server of the older SSE transport refuses a POST to its stream. */
const NO_POST_STATUSES: unknown[] = [400, 404, 405];

interface BridgeClient {
  /** One line from the server. */
  deliver(line: string): void;
  /** The server gave no reply. A message that is no request has no id. */
  fail(id: Json | undefined, fault: Fault): void;
  end(fault: Fault): void;
}

export class HttpBridge implements Inbox {
  readonly #pending = new Map<Json | undefined, Delivery>();
  /** A tool's schema may ask for some of its arguments as headers. */
  readonly #tools = new Map<Json | undefined, JsonObject>();
  /** Until then, a server that we started may not be listening yet. */
  #startsBy: number;
  #transport: HttpTransport;
  /** A notification must reach the server before the message after it. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly spec: ServerSpec & { http: HttpSpec },
    private readonly options: ConnectOptions,
    private readonly client: BridgeClient,
  ) {
    this.#startsBy = spec.process ? performance.now() + timeoutFor(spec, spec.startupTimeout) : 0;
    this.#transport = this.#open();
  }

  send(line: string): void {
    const messages = messagesIn(line);
    if (messages.length === 0) this.client.fail(undefined, { message: 'The client sent a line that is not MCP.' });
    for (const message of messages) {
      if (this.#cancelsByHangingUp(message)) continue;
      const delivery = this.#deliveryOf(message, /^\s*\[/.test(line) ? stringifyJson(message) : line);
      if (!delivery.isSettled) this.#pending.set(message.id, delivery);
      const sent = this.#turn.then(() => this.#transport.send(delivery));
      if (delivery.isSettled) this.#turn = sent;
    }
  }

  receive(text: string): void {
    this.#startsBy = 0;
    const messages = messagesIn(text);
    for (const message of messages) if (message.method === undefined) this.#takeReply(message);
    // JSON may be spread over lines in a body, but not on stdio.
    if (messages.length > 0) this.client.deliver(text.replace(/[\r\n]/g, ''));
  }

  noteDeviation(): void {}

  failPending(fault: Fault): void {
    for (const delivery of this.#pending.values()) delivery.fail(fault);
  }

  end(fault: Fault): void {
    this.#startsBy = 0;
    this.failPending(fault);
    this.client.end(fault);
  }

  async close(): Promise<void> {
    this.#startsBy = 0;
    for (const delivery of this.#pending.values()) this.#settle(delivery);
    await this.#transport.close();
  }

  #open(kind = this.spec.http.transport ?? 'streamable-http'): HttpTransport {
    return new HttpTransport(kind, this.spec.http, this, this.spec.maxReplySize, this.options);
  }

  #deliveryOf(message: JsonObject, text: string): Delivery {
    const { id, method, params } = message;
    const revision = descend(params, '_meta', `${RESERVED}protocolVersion`);
    const tool = this.#tools.get(child(params, 'name'));
    const delivery: Delivery = {
      message,
      text,
      headers: isString(revision)
        ? { ...mirroredHeaders({ method: String(method), params }, tool), 'mcp-protocol-version': revision }
        : undefined,
      sentAt: 0,
      isSettled: id === undefined || method === undefined,
      fail: (fault) => {
        if (id === undefined || method === undefined) this.client.fail(undefined, fault);
        else if (!delivery.isSettled) this.#failRequest(delivery, fault);
      },
    };
    return delivery;
  }

  #failRequest(delivery: Delivery, fault: Fault): void {
    const { kind } = this.#transport;
    const mayBeSse = delivery.message.method === 'initialize' && !this.spec.http.transport && kind !== 'sse';
    const isStarting = fault.isUnreachable && performance.now() < this.#startsBy;
    if (isStarting || (mayBeSse && NO_POST_STATUSES.includes(fault.status))) {
      this.#transport = this.#open(isStarting ? kind : 'sse');
      setTimeout(() => void this.#transport.send(delivery), RETRY_MS);
      return;
    }
    // The client may try again with the stateless revision, which has no SSE transport.
    if (kind === 'sse' && delivery.message.method === 'initialize') this.#transport = this.#open();
    this.#settle(delivery);
    delivery.hangUp?.();
    this.client.fail(delivery.message.id, fault);
  }

  /** On the stateless revision, dropping the request's stream is the cancellation. */
  #cancelsByHangingUp({ method, params }: JsonObject): boolean {
    const delivery = method === 'notifications/cancelled' ? this.#pending.get(child(params, 'requestId')) : undefined;
    if (!delivery) return false;
    this.#settle(delivery);
    if (delivery.headers) delivery.hangUp?.();
    return delivery.headers !== undefined;
  }

  #takeReply({ id, result }: JsonObject): void {
    const delivery = this.#pending.get(id);
    if (!delivery) return;
    this.#settle(delivery);
    const revision = child(result, 'protocolVersion');
    if (delivery.message.method === 'initialize' && isString(revision)) this.#transport.agree(revision);
    if (delivery.message.method !== 'tools/list') return;
    for (const tool of arrayOr(child(result, 'tools'))) if (isObject(tool)) this.#tools.set(tool.name, tool);
  }

  #settle(delivery: Delivery): void {
    delivery.isSettled = true;
    this.#pending.delete(delivery.message.id);
  }
}
