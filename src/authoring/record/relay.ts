// Stands between a client and a server until either ends, and shows a CallTracker what passes.

import type { Readable, Writable } from 'node:stream';
import { timeoutFor } from '../../connection/debugger.js';
import { FREE_PORT_FORM, takesFreePort } from '../../connection/free-port.js';
import { showUrl } from '../../connection/http/faults.js';
import {
  type ConnectOptions,
  type Fault,
  type HttpSpec,
  INTERNAL_ERROR,
  ServerFailure,
  type ServerSpec,
} from '../../connection/model.js';
import { startOnFreePort } from '../../connection/port-choice.js';
import { isTaken } from '../../connection/readiness.js';
import { LONGEST_DEBUG_LINE } from '../../connection/rpc.js';
import { describeProcess, ServerProcess } from '../../connection/server-process.js';
import { lineReader } from '../../connection/stdio.js';
import { happensWithin, pause } from '../../deadline.js';
import { cut } from '../../json/preview.js';
import { stringifyJson } from '../../json/stringify.js';
import type { Stage } from '../../run/stage.js';
import type { CallTracker } from './calls.js';
import { guardAgainstKill } from './guard.js';
import { messagesIn } from './messages.js';

/** A client may close our stdin and still read the replies that are due. */
const LAST_REPLIES_MS = 5000;
const POLL_MS = 10;

interface RelayOptions extends ConnectOptions {
  /** From the client. */
  input: Readable;
  /** To the client. */
  output: Writable;
  signal: AbortSignal;
}

export class Relay {
  readonly #ended = new AbortController();
  #fault?: Fault;
  #server?: ServerProcess;
  #spec: ServerSpec;
  #callOffGuard = () => {};
  #closeHttp?: () => Promise<void>;

  constructor(
    private readonly stage: Stage,
    private readonly tracker: CallTracker,
    private readonly options: RelayOptions,
  ) {
    this.#spec = stage.server;
  }

  /** Resolves when the client has gone and the server is stopped. Throws a ServerFailure when the server ends first. */
  async run(): Promise<void> {
    const { signal, input, output } = this.options;
    if (takesFreePort(this.#spec)) await startOnFreePort(this.#spec, (filled) => this.#launchAndAwait(filled));
    else await this.#launch(this.#spec);
    const { http } = this.#spec;
    try {
      if (this.#server) this.#watch(this.#server);
      if (http) await this.#overHttp(http);
      else if (this.#server) this.#overStdio(this.#server);
      const stop = () => this.#ended.abort();
      signal.addEventListener('abort', stop);
      output.on('error', stop);
      input.on('error', stop).on('end', () => void this.#awaitLastReplies().then(stop));
      if (!signal.aborted && !this.#ended.signal.aborted)
        await new Promise((resolve) => this.#ended.signal.addEventListener('abort', resolve));
    } finally {
      this.#ended.abort();
      await this.#closeHttp?.();
      await this.#stopServer();
    }
    if (this.#fault) throw new ServerFailure(this.#fault);
  }

  async #launch(spec: ServerSpec): Promise<void> {
    const { process, http } = spec;
    const { onStderr = () => {} } = this.options;
    if (process && http && !takesFreePort(this.stage.server) && (await isTaken(http.url)))
      throw new ServerFailure({
        message: `The server was not started: something already listens at ${showUrl(http.url)}.`,
        mend: `Stop it, or remove "command" to record what is running. Or give each start a free port: ${FREE_PORT_FORM}`,
      });
    this.#spec = spec;
    this.#server = process && new ServerProcess(process);
    this.#callOffGuard = guardAgainstKill(this.#server?.child.pid, this.stage.world?.workspace?.path);
    this.#server?.stderr.listeners.add(onStderr);
    if (http) this.#server?.child.stdout.setEncoding('utf8').on('data', onStderr);
  }

  /** A lost port can be replaced only before the client's first message goes on. */
  async #launchAndAwait(spec: ServerSpec): Promise<{ pid?: number; close(): Promise<void> }> {
    await this.#launch(spec);
    const server = this.#server as ServerProcess;
    const deadline = performance.now() + timeoutFor(spec, spec.startupTimeout);
    while (performance.now() < deadline && !this.options.signal.aborted && !(await isTaken(spec.http?.url ?? ''))) {
      if (server.child.exitCode === 0) await pause(POLL_MS);
      else if ((await happensWithin(POLL_MS, server.ended)) && server.child.exitCode !== 0) {
        await this.#stopServer();
        throw new ServerFailure(this.#withCommand(await server.ended), server.stderr.recent);
      }
    }
    return { pid: server.child.pid, close: () => this.#stopServer() };
  }

  async #stopServer(): Promise<void> {
    await this.#server?.stop(!this.#spec.http && !this.options.signal.aborted);
    this.#callOffGuard();
  }

  #withCommand(fault: Fault): Fault {
    const { process } = this.#spec;
    return { ...fault, mend: fault.mend ?? (process && `The command was: ${describeProcess(process)}`) };
  }

  #end = (fault: Fault): void => {
    if (this.#ended.signal.aborted) return;
    const hasEndedWell = this.#server?.child.exitCode === 0 && this.options.input.readableEnded;
    if (!hasEndedWell) this.#fault = fault;
    this.#ended.abort();
  };

  #watch(server: ServerProcess): void {
    void server.ended.then((fault) => {
      // A launcher may exit with 0 and leave its HTTP server running.
      if (this.#spec.http && server.child.exitCode === 0) return;
      this.#end(this.#withCommand(fault));
    });
  }

  async #awaitLastReplies(): Promise<void> {
    const deadline = performance.now() + LAST_REPLIES_MS;
    while (this.tracker.awaitsReply && performance.now() < deadline && !this.#ended.signal.aborted)
      await pause(POLL_MS);
  }

  #look(sender: 'fromClient' | 'fromServer', line: string): void {
    const { debug, secrets } = this.options;
    debug?.(`${sender === 'fromClient' ? '→' : '←'} ${cut(secrets.mask(line), LONGEST_DEBUG_LINE)}`);
    for (const message of messagesIn(line)) this.tracker[sender](message);
  }

  #readLines(stream: Readable, receive: (line: string) => void): void {
    const failPending = ({ message }: Fault) =>
      this.options.warn?.({ kind: 'other', message: `A message is not recorded. ${message}` });
    const read = lineReader({ receive, failPending, noteDeviation() {}, end() {} }, this.stage.server.maxReplySize);
    stream.on('data', read).on('end', () => read(Buffer.from('\n')));
  }

  /** Lines are looked at before their bytes go on, so a call is in the file by the time the client has its reply. */
  #overStdio({ child }: ServerProcess): void {
    const { input, output } = this.options;
    this.#readLines(input, (line) => this.#look('fromClient', line));
    this.#readLines(child.stdout, (line) => this.#look('fromServer', line));
    input.pipe(child.stdin);
    // With `pipe`, a slow client could still be owed bytes when the server has gone.
    child.stdout.on('data', (chunk) => output.write(chunk));
  }

  async #overHttp(http: HttpSpec): Promise<void> {
    const { HttpBridge } = await import('./http-bridge.js');
    const { input, output, warn, secrets } = this.options;
    const bridge = new HttpBridge({ ...this.#spec, http }, this.options, {
      deliver: (line) => {
        this.#look('fromServer', line);
        output.write(`${line}\n`);
      },
      fail: (id, fault) => {
        const message = secrets.maskShown([fault.message, fault.mend].filter(Boolean).join(' '));
        if (!this.#ended.signal.aborted) warn?.({ kind: 'other', message });
        if (id === undefined) return;
        this.tracker.forget(id);
        output.write(`${stringifyJson({ jsonrpc: '2.0', id, error: { code: INTERNAL_ERROR, message } })}\n`);
      },
      end: this.#end,
    });
    this.#closeHttp = () => bridge.close();
    this.#readLines(input, (line) => {
      this.#look('fromClient', line);
      bridge.send(line);
    });
  }
}
