import { giveUpAt, happensWithin, pause } from '../deadline.js';
import { preview } from '../json/preview.js';
import { child, descend, isObject, isString, type JsonObject, objectOr } from '../json/value.js';
import { timeoutFor } from './debugger.js';
import {
  type ConnectOptions,
  type Exchange,
  isNotification,
  type Opening,
  type PlainRequest,
  type Request,
  type RequestOptions,
  resultOf,
  type ServerSpec,
  type SideOutput,
} from './model.js';
import { type Listing, type ListKind, readPages } from './pages.js';
import { RESERVED, STATELESS_REVISION } from './revisions.js';
import { awaitStatelessTask, awaitTask, type CallContext, completeInput } from './round-trips.js';
import { Rpc, startTimeLimit, type TimeLimit, timedOut, toMessage } from './rpc.js';
import type { ServerProcess } from './server-process.js';
import { SideOutputLog } from './side-output.js';
import { envelope, invitesRetry, mirroredHeaders, withMeta } from './stateless.js';
import type { StderrLog } from './stderr-log.js';
import { ToolCatalog } from './tool-catalog.js';
import type { Transport } from './transport.js';
import { refuseUnaskedTask, refuseUndeclaredTask } from './unwanted-task.js';

const ACKNOWLEDGED = 'notifications/subscriptions/acknowledged';
const LISTEN = 'subscriptions/listen';
const ACKNOWLEDGES_MS = 500;
const EXITS_WITHIN_MS = 500;
const UNDECLARED_LIST_MS = 2000;
/** Over HTTP, news of a change travels on another stream than the reply. */
const OTHER_STREAM_MS = 25;

interface ConnectionParts {
  spec: ServerSpec;
  options: ConnectOptions;
  rpc: Rpc;
  opening: Opening;
  server?: ServerProcess;
  startupMs: number;
  port?: number;
  close(): Promise<void>;
}

/** One ready server, on any transport and revision. Whatever the server does, no method rejects. */
export class Connection {
  readonly opening: Opening;
  /** From spawn, or from the first HTTP request, to ready. */
  readonly startupMs: number;
  readonly tools: ToolCatalog;
  /** Ends the session, and resolves when the whole process tree is gone. */
  readonly close: () => Promise<void>;
  readonly #parts: ConnectionParts;
  readonly #rpc: Rpc;
  #sideOutput?: SideOutputLog;
  #onAcknowledged?: (params: JsonObject) => void;
  #hasAskedForLogs = false;

  constructor(parts: ConnectionParts) {
    this.#parts = parts;
    this.#rpc = parts.rpc;
    this.opening = parts.opening;
    this.startupMs = parts.startupMs;
    this.close = parts.close;
    const timeout = 'tools' in parts.opening.capabilities ? parts.spec.startupTimeout : UNDECLARED_LIST_MS;
    this.tools = new ToolCatalog(() => this.list('tools', { timeout }));
    parts.rpc.onNotification = (notification) => {
      if (notification.method === 'notifications/tools/list_changed') this.tools.forget();
      if (notification.method === ACKNOWLEDGED) this.#onAcknowledged?.(objectOr(notification.params));
      else this.#sideOutput?.addNotification(notification);
    };
  }

  /** Has all of them give their next request the same id. */
  static alignIds(connections: Connection[]): void {
    Rpc.alignIds(connections.map((connection) => connection.#rpc));
  }

  /** With its `{{port}}` put in. */
  get spec(): ServerSpec {
    return this.#parts.spec;
  }

  /** What `{{port}}` stands for, if this start was given a free port. */
  get port(): number | undefined {
    return this.#parts.port;
  }

  /** Of the process that we started. */
  get pid(): number | undefined {
    return this.#parts.server?.child.pid;
  }

  /** What the process that we started has written to stderr. */
  get stderr(): StderrLog | undefined {
    return this.#parts.server?.stderr;
  }

  get transport(): Transport['kind'] | undefined {
    return this.#rpc.transport?.kind;
  }

  get isOpen(): boolean {
    return this.#rpc.ended === undefined;
  }

  /** Why it is not open. */
  get ending(): string | undefined {
    return this.#rpc.ended?.message;
  }

  /** Sends the request as written, and follows it to its result. Several may be pending at once. */
  request(request: Request, options: RequestOptions): Promise<Exchange> {
    if (this.opening.isStateless) return this.#requestStateless(request, options);
    // A level that the suite has set is not overridden.
    this.#hasAskedForLogs ||= request.method === 'logging/setLevel';
    const sent = options.wantsNotifications
      ? this.#requestWithNotifications(request, options)
      : this.#send(request, this.#timeLimit(options.timeout));
    return request.method === 'tools/call' ? sent.then((exchange) => refuseUnaskedTask(request, exchange)) : sent;
  }

  /** As `request`, but a tool that runs only as a task is run as one. */
  callTool(params: JsonObject, tool: JsonObject | undefined, options: RequestOptions): Promise<Exchange> {
    const needsTask = !this.opening.isStateless && child(tool?.execution, 'taskSupport') === 'required';
    return needsTask ? this.#callAsTask(params, options) : this.request({ method: 'tools/call', params }, options);
  }

  list(kind: ListKind, options: RequestOptions): Promise<Listing> {
    const timeLimit = this.#timeLimit(options.timeout);
    return readPages(kind, this.opening.protocolVersion, (request) => this.#send(request, timeLimit));
  }

  /** Sends a whole message as written, with its own id. */
  async sendMessage(
    message: JsonObject,
    { timeout }: RequestOptions,
    headers?: Record<string, string>,
  ): Promise<Exchange> {
    if (isNotification(message)) {
      await this.#rpc.post(message);
      return { reply: { result: {} }, message: {}, durationMs: 0 };
    }
    if (message.id === undefined || !this.#rpc.isSpent(message.id))
      return this.#rpc.call(message, this.#timeLimit(timeout), headers);
    const exchange = await this.#rpc.call(
      { ...message, id: `again-${this.#rpc.nextId()}` },
      this.#timeLimit(timeout),
      headers,
    );
    return exchange.fault ? exchange : { ...exchange, message: { ...exchange.message, id: message.id ?? null } };
  }

  /** Sends a request that is no part of the session, with this connection's headers, token and cookies. */
  async sendPlain(request: PlainRequest, { timeout }: RequestOptions): Promise<Exchange> {
    const { spec, options } = this.#parts;
    const client = this.#rpc.transport?.httpClient;
    if (!client) return { fault: { message: 'An http test needs a server that is reached over HTTP.' }, durationMs: 0 };
    const { sendPlain } = await import('./http/plain-request.js');
    const limits = { timeout: timeoutFor(spec, timeout), maxReplySize: spec.maxReplySize };
    return this.#blameExit(await sendPlain(request, client, { ...options, ...limits }));
  }

  notify(notification: Request): Promise<void> {
    return this.#rpc.post(toMessage(notification));
  }

  /** On the stateless revision, a server announces changes to its lists only to clients that subscribe. */
  async subscribe(): Promise<void> {
    const changing = ['tools', 'prompts', 'resources'].filter((name) =>
      descend(this.opening.capabilities, name, 'listChanged'),
    );
    if (!this.opening.isStateless || changing.length === 0) return;
    const notifications = Object.fromEntries(changing.map((name) => [`${name}ListChanged`, true]));
    await this.#listen({ method: LISTEN, params: { notifications } }, ACKNOWLEDGES_MS);
  }

  /** A server with a session is asked once to send all its logs. */
  async askForLogs(timeout: number): Promise<void> {
    if (this.#hasAskedForLogs || this.opening.isStateless || !('logging' in this.opening.capabilities)) return;
    this.#hasAskedForLogs = true;
    await this.#send({ method: 'logging/setLevel', params: { level: 'debug' } }, this.#timeLimit(timeout));
  }

  /** Collects what the server says from now until the returned function is called. */
  async watchSideOutput(): Promise<() => Promise<SideOutput>> {
    const log = this.stderr;
    await log?.settle();
    const observation = new SideOutputLog();
    this.#sideOutput = observation;
    log?.listeners.add(observation.addStderr);
    return async () => {
      if (this.#parts.spec.http) await pause(OTHER_STREAM_MS);
      await log?.settle();
      log?.listeners.delete(observation.addStderr);
      this.#sideOutput = undefined;
      return { ...observation.result(log !== undefined), isInProcess: this.transport === 'in-process' };
    };
  }

  /** Closes the stdin of the process that we started, and says whether it exits in time. `close` must still follow. */
  async exitsOnEndOfInput(ms: number): Promise<boolean> {
    const { server, options } = this.#parts;
    server?.child.stdin.end();
    return !server || happensWithin(ms, server.ended, options.signal);
  }

  async recentStderr(): Promise<string> {
    const log = this.stderr;
    await log?.settle();
    return log?.recent ?? '';
  }

  #send(request: Request, timeLimit: TimeLimit, tool?: JsonObject): Promise<Exchange> {
    return this.opening.isStateless ? this.#sendStateless(request, timeLimit, tool) : this.#call(request, timeLimit);
  }

  async #sendStateless(request: Request, timeLimit: TimeLimit, tool?: JsonObject): Promise<Exchange> {
    const { spec, options } = this.#parts;
    const whole = withMeta(request, envelope(options));
    const headers = spec.http && mirroredHeaders(whole, tool);
    const first = await this.#call(whole, timeLimit, headers);
    // A test that writes its own version is there to see the refusal.
    if (
      !invitesRetry(first, STATELESS_REVISION) ||
      descend(request.params, '_meta', `${RESERVED}protocolVersion`) !== undefined
    )
      return first;
    const second = await this.#call(whole, timeLimit, headers);
    return { ...second, durationMs: first.durationMs + second.durationMs };
  }

  #call(request: Request, timeLimit: TimeLimit, headers?: Record<string, string>): Promise<Exchange> {
    const { spec, rpc } = this.#parts;
    const sent = rpc.call(toMessage(request, rpc.nextId()), timeLimit, headers);
    return spec.http && spec.process ? sent.then(this.#blameExit) : sent;
  }

  /** A subscription has no reply until it ends, so its acknowledgement stands for one. It stays open. */
  #listen(request: Request, timeout: number): Promise<Exchange> {
    const started = performance.now();
    const acknowledged = new Promise<Exchange>((resolve) => {
      this.#onAcknowledged = (result) =>
        resolve({ reply: { result }, message: { result }, durationMs: performance.now() - started });
    });
    const timeLimit = this.#timeLimit(timeout);
    const answered = Promise.race([acknowledged, this.#send(request, startTimeLimit(Infinity))]);
    return giveUpAt(timeLimit.deadline, answered).catch(() => ({
      fault: timedOut('the acknowledgement', timeLimit),
      durationMs: timeout,
    }));
  }

  /** When the socket broke because our server exited, the exit is the more useful fault to report. */
  #blameExit = async (exchange: Exchange): Promise<Exchange> => {
    const { server } = this.#parts;
    const hasGone = exchange.fault?.isUnreachable && server && (await happensWithin(EXITS_WITHIN_MS, server.ended));
    return hasGone && this.#rpc.ended ? { fault: this.#rpc.ended, durationMs: exchange.durationMs } : exchange;
  };

  #timeLimit(timeout: number): TimeLimit {
    return startTimeLimit(timeoutFor(this.spec, timeout));
  }

  #callContext(timeout: number, tool?: JsonObject): CallContext {
    const timeLimit = this.#timeLimit(timeout);
    return {
      timeLimit,
      signal: this.#parts.options.signal,
      send: (request, own = timeLimit) => this.#send(request, own, tool),
      answer: (request) => this.#rpc.answer(request),
    };
  }

  async #requestWithNotifications(request: Request, { timeout }: RequestOptions): Promise<Exchange> {
    await this.askForLogs(timeout);
    return this.#send(withMeta(request, { progressToken: this.#rpc.nextId() }), this.#timeLimit(timeout));
  }

  async #callAsTask(params: JsonObject, options: RequestOptions): Promise<Exchange> {
    const context = this.#callContext(options.timeout);
    const created = await this.request({ method: 'tools/call', params: { ...params, task: {} } }, options);
    const task = resultOf(created)?.task;
    return isObject(task) ? awaitTask(task, created.durationMs, context) : created;
  }

  async #requestStateless(request: Request, { timeout, wantsNotifications }: RequestOptions): Promise<Exchange> {
    if (request.method === LISTEN) return this.#listen(request, timeout);
    const { name } = objectOr(request.params);
    const needsHeaders = this.#parts.spec.http && request.method === 'tools/call' && isString(name);
    const context = this.#callContext(timeout, needsHeaders ? (await this.tools.find(name)).tool : undefined);
    const asking = wantsNotifications
      ? withMeta(request, { progressToken: this.#rpc.nextId(), [`${RESERVED}logLevel`]: 'debug' })
      : request;
    const exchange = await completeInput(asking, context);
    const result = resultOf(exchange);
    if (result?.resultType === 'task')
      return refuseUndeclaredTask(request, exchange) ?? awaitStatelessTask(result, exchange.durationMs, context);
    if ((result?.resultType ?? 'complete') === 'complete') return exchange;
    return {
      fault: { message: `The reply is malformed: its resultType is ${preview(result?.resultType)}.` },
      durationMs: exchange.durationMs,
    };
  }
}
