import { pause } from '../deadline.js';
import { formatDuration } from '../text/quantity.js';
import { Connection } from './connection.js';
import { announceDebugger, timeoutFor } from './debugger.js';
import { FREE_PORT_FORM, takesFreePort } from './free-port.js';
import { isDenied, showUrl } from './http/faults.js';
import { proxyAdvice, proxyFor, reachDirectly, showProxy } from './http/proxy.js';
import {
  type ConnectOptions,
  type Exchange,
  type Fault,
  type HttpSpec,
  type ProcessSpec,
  ServerFailure,
  type ServerSpec,
} from './model.js';
import { initialize, type Opened, type Opener, offer, openersFor } from './opening.js';
import { paced } from './pacing.js';
import { awaitPattern, isTaken } from './readiness.js';
import { Rpc, startTimeLimit, type TimeLimit } from './rpc.js';
import { describeProcess, ServerProcess } from './server-process.js';
import { stdioTransport } from './stdio.js';
import type { Transport } from './transport.js';
import { warningOf, withoutRepeats } from './warnings.js';

const RETRY_MS = 25;
const INTERRUPTED = { message: 'The run was interrupted.' };

function silenceAdvice({ http, inProcess }: ServerSpec): string {
  if (inProcess || http?.carrier)
    return 'If it needs longer, raise "startupTimeout". If it waits for a fake timer, advance that.';
  const advice = `Check that it speaks MCP ${http ? `at ${showUrl(http.url)}` : 'on stdin and stdout'}, or raise "startupTimeout".`;
  if (!http) return advice;
  const url = new URL(http.url);
  const proxy = proxyFor(url);
  return proxy ? `${advice}\nIt was asked through ${showProxy(proxy)}. ${proxyAdvice(proxy, url)}` : advice;
}

interface ConnectorSettings {
  openers?: Opener[];
  /** The server's process, which is running already and is not the connector's to stop. */
  borrowed?: ServerProcess;
  /** Is given the process to own, once that has answered. */
  takeOver?(server: ServerProcess, startupMs: number): void;
}

/** Starts or reaches a server and opens the protocol. It owns the process and the transport until they are closed. */
export class Connector {
  readonly #spec: ServerSpec;
  readonly #options: ConnectOptions;
  readonly #openers: Opener[];
  readonly #timeLimit: TimeLimit;
  readonly #takeOver: ConnectorSettings['takeOver'];
  #rpc: Rpc;
  /** The server has started for another client, so a status is no failure to start. */
  readonly #isBorrowed: boolean;
  #ownsServer: boolean;
  #server?: ServerProcess;
  #isReady = false;
  #endedBy?: Fault;
  #closed?: Promise<void>;

  constructor(spec: ServerSpec, options: ConnectOptions, { openers, borrowed, takeOver }: ConnectorSettings) {
    this.#openers = openers ?? openersFor(spec);
    this.#server = borrowed;
    this.#isBorrowed = borrowed !== undefined;
    this.#ownsServer = !borrowed;
    this.#takeOver = takeOver;
    this.#spec = spec;
    this.#options = options;
    this.#timeLimit = startTimeLimit(timeoutFor(spec, spec.startupTimeout));
    this.#rpc = new Rpc(options);
    options.signal?.addEventListener('abort', this.#interrupt);
  }

  async run(port?: number): Promise<Connection> {
    const [spec, options] = [this.#spec, this.#options];
    let started = performance.now();
    const launchFault = await this.#start().catch((error) => {
      if (error instanceof ServerFailure) return error.fault;
      throw error;
    });
    const http = spec.http && !launchFault ? await import('./http/transport.js') : undefined;
    if (!spec.process && !spec.inProcess) started = performance.now();
    const opened = launchFault
      ? { fault: launchFault, isLaunch: true }
      : await (spec.http && http ? this.#openHttp(spec.http, http) : this.#tryInTurn(this.#openers));
    if ('fault' in opened) throw await this.#giveUp(opened, performance.now() - started);
    this.#isReady = true;
    const startupMs = opened.readyAt - started;
    this.#handOver(startupMs);
    const close = () => this.#close(!spec.http && !options.signal?.aborted);
    const connection = new Connection({
      spec,
      options,
      rpc: this.#rpc,
      opening: opened.opening,
      server: this.#server,
      startupMs,
      port,
      close,
    });
    await connection.subscribe();
    return connection;
  }

  async #giveUp(failed: { fault: Fault; isLaunch?: boolean }, ms: number): Promise<ServerFailure> {
    const { status, isUnreachable, unanswered } = failed.fault;
    const fault = this.#explain(failed.fault);
    // A 502 or 503 from a server that we are starting says only that it is not ready.
    const isAway = isUnreachable && (!status || this.#isStarting);
    const isThere = !failed.isLaunch && !this.#endedBy && !isAway && unanswered === undefined;
    if (isThere) this.#handOver(ms);
    await this.#server?.stderr.settle();
    const failure = new ServerFailure(fault, this.#server?.stderr.recent, this.#server?.exit);
    if (isThere) [failure.refusal, failure.httpClient] = [failed.fault, this.#rpc.transport?.httpClient];
    await this.#close(false);
    return failure;
  }

  get #isStarting(): boolean {
    return this.#server !== undefined && this.#ownsServer;
  }

  #handOver(startupMs: number): void {
    if (!this.#takeOver || !this.#server) return;
    this.#ownsServer = false;
    this.#takeOver(this.#server, startupMs);
  }

  #interrupt = (): void => this.#end(INTERRUPTED);

  #end(fault: Fault): void {
    this.#endedBy ??= fault;
    this.#rpc.end(fault);
  }

  /** Starts the server, if that is up to us, and waits until it may be spoken to. */
  async #start(): Promise<Fault | undefined> {
    const [spec, options, rpc] = [this.#spec, this.#options, this.#rpc];
    if (options.signal?.aborted) return INTERRUPTED;
    if (spec.inProcess) {
      rpc.sharesThread = true;
      rpc.transport = await spec.inProcess.start(spec, rpc, this.#timeLimit.deadline, options);
    }
    if (this.#server) this.#endWith(this.#server);
    if (!spec.process || this.#server) return undefined;
    const server = this.#launch(spec.process);
    const pattern = spec.process.readyPattern;
    return pattern === undefined ? undefined : awaitPattern(server, pattern, this.#timeLimit, options.signal);
  }

  #launch(spec: ProcessSpec): ServerProcess {
    const { http } = this.#spec;
    const { onStderr, debug, secrets } = this.#options;
    const server = new ServerProcess(spec);
    this.#server = server;
    if (http) reachDirectly(http.url);
    if (onStderr) server.stderr.listeners.add(onStderr);
    announceDebugger(this.#spec, server.stderr, secrets);
    if (debug) server.stderr.debugLines((line) => debug(`! ${secrets.maskShown(line)}`));
    if (!http) this.#rpc.transport = this.#overStdio(server);
    // An HTTP server is free to log on stdout.
    else server.child.stdout.setEncoding('utf8').on('data', (text: string) => server.stderr.addBeside(text));
    this.#endWith(server);
    return server;
  }

  #endWith(server: ServerProcess): void {
    const { http } = this.#spec;
    // A launcher may exit with 0 during start-up and leave its HTTP server running.
    void server.ended.then((fault) =>
      http && server.child.exitCode === 0 && !this.#isReady ? undefined : this.#end(fault),
    );
  }

  #overStdio(server: ServerProcess): Transport {
    const transport = stdioTransport(server, this.#rpc, this.#spec.maxReplySize);
    return this.#spec.handshake ? paced(transport, server) : transport;
  }

  /** Tries the next opener only after a refusal. If all are refused, the first refusal is reported. */
  async #tryInTurn(ways: Opener[]): Promise<Opened> {
    let first: Extract<Opened, { fault: Fault }> | undefined;
    for (const way of ways) {
      const opened = await way(this.#rpc, this.#spec, this.#options, this.#timeLimit);
      if ('opening' in opened) return opened;
      first ??= opened;
      if (opened.isRefusal) continue;
      if (opened === first) return opened;
      // A fallback may explain the refusal better, but its status is not that of the real request.
      if (isDenied(opened.fault.status))
        return {
          ...opened,
          fault: { ...opened.fault, errorStatus: opened.fault.errorStatus && first.fault.errorStatus },
        };
      if (opened.fault.status) return first;
      const message = `${first.fault.message} Another way was tried: ${opened.fault.message}`;
      return { fault: { ...opened.fault, message, unanswered: undefined }, isRefusal: false };
    }
    return first as Opened;
  }

  async #openHttp(http: HttpSpec, { HttpTransport }: typeof import('./http/transport.js')): Promise<Opened> {
    const over =
      (kind: 'streamable-http' | 'sse', opener: Opener): Opener =>
      async (_rpc, spec, options, timeLimit) => {
        this.#rpc.end({ message: 'Another way of opening is tried.' });
        await this.#rpc.transport?.close?.();
        const rpc = new Rpc(options);
        rpc.transport = new HttpTransport(kind, http, rpc, spec.maxReplySize, options);
        rpc.ended = this.#endedBy;
        rpc.sharesThread = http.carrier !== undefined;
        this.#rpc = rpc;
        return opener(rpc, spec, options, timeLimit);
      };
    const openers = this.#openers;
    const ways = openers.map((opener) => over(http.transport ?? 'streamable-http', opener));
    if (!http.transport && openers.includes(initialize)) ways.push(over('sse', initialize));
    for (;;) {
      const opened = await this.#tryInTurn(ways);
      const mayStillBeStarting = 'fault' in opened && opened.fault.isUnreachable && this.#isStarting && !this.#endedBy;
      if (!mayStillBeStarting || performance.now() + RETRY_MS >= this.#timeLimit.deadline) return opened;
      await pause(RETRY_MS);
    }
  }

  #explain(fault: Fault): Fault {
    const { startupTimeout, process } = this.#spec;
    const ending = !this.#endedBy && this.#server?.child.exitCode === 0 ? '. It exited with code 0.' : '';
    const place = process ? `The command was: ${describeProcess(process)}${ending}` : undefined;
    const isLate = !this.#endedBy && performance.now() + RETRY_MS >= this.#timeLimit.deadline;
    const exitAdvice = this.#server?.child.exitCode
      ? 'Run that command in that folder, and fix what stops it.'
      : undefined;
    const { message, mend: advice = exitAdvice } = this.#endedBy ?? fault;
    const isSilent = isLate && fault.unanswered !== undefined;
    const within = isLate ? ` within ${formatDuration(startupTimeout)}` : '';
    const isRefused = !this.#endedBy && (this.#isBorrowed ? fault.status !== undefined : isDenied(fault.status));
    const opening = isRefused ? 'The server refused the connection.' : `The server did not start${within}.`;
    return {
      message: `${opening} ${isSilent ? `It never sent ${fault.unanswered}.` : message}`,
      mend: [place, isSilent ? silenceAdvice(this.#spec) : advice].filter(Boolean).join('\n') || undefined,
    };
  }

  #close(readsInput: boolean): Promise<void> {
    this.#closed ??= (async () => {
      this.#options.signal?.removeEventListener('abort', this.#interrupt);
      this.#rpc.end({ message: 'The connection is closed.' });
      await this.#rpc.transport?.close?.();
      if (this.#ownsServer) await this.#server?.stop(readsInput);
      // It may have crashed just after its last reply, where no test could see it.
      const code = this.#isReady && readsInput && !this.#rpc.hasFailedOnEnd && this.#server?.child.exitCode;
      const said = this.#server?.stderr.recent.trim().slice(-300);
      if (code)
        this.#options.warn?.(
          warningOf(
            'unclean-exit',
            `The server exited with code ${code} after its last reply.${said ? ` Its stderr ends: ${said}` : ''}`,
          ),
        );
    })();
    return this.#closed;
  }
}

async function open(spec: ServerSpec, options: ConnectOptions, openers?: Opener[]): Promise<Connection> {
  const start = (filled: ServerSpec, port?: number) => new Connector(filled, options, { openers }).run(port);
  return takesFreePort(spec) ? (await import('./port-choice.js')).startOnFreePort(spec, start) : start(spec);
}

export async function refuseTakenPort(spec: ServerSpec): Promise<void> {
  if (spec.process && spec.http && !takesFreePort(spec) && (await isTaken(spec.http.url))) {
    const message = `The server was not started: something already listens at ${showUrl(spec.http.url)}, and the tests would reach that.`;
    throw new ServerFailure({
      message,
      mend: `Stop it, or remove "command" to test what is running. Or give each start a free port: ${FREE_PORT_FORM}`,
    });
  }
}

/** A server usually breaks the same rule in every message, so each rule is warned of once. */
export const withFewerWarnings = (options: ConnectOptions): ConnectOptions => ({
  ...options,
  warn: withoutRepeats(({ deviation }) => deviation, options.warn),
});

/** Starts or reaches the server, and opens the protocol. Throws a ServerFailure. */
export async function connect(spec: ServerSpec, options: ConnectOptions): Promise<Connection> {
  await refuseTakenPort(spec);
  return open(spec, withFewerWarnings(options));
}

/** Starts or reaches the server only to hear how it answers `initialize` for this revision, if it gets that far. */
export async function answerToOffer(
  revision: string,
  spec: ServerSpec,
  options: ConnectOptions,
): Promise<Exchange | undefined> {
  let answer: Exchange | undefined;
  const askAndLeave: Opener = async (rpc, _spec, _options, timeLimit) => {
    answer = await offer(revision, rpc, options, timeLimit);
    return { fault: answer.fault ?? { message: 'Only the answer was wanted.' }, isRefusal: false };
  };
  await open(spec, options, [askAndLeave]).catch((error) => {
    if (!(error instanceof ServerFailure)) throw error;
  });
  return answer;
}
