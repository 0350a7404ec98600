import { Connector, refuseTakenPort, withFewerWarnings } from './connect.js';
import type { Connection } from './connection.js';
import { takesFreePort, withPort } from './free-port.js';
import { type ConnectOptions, ServerFailure, type ServerSpec } from './model.js';
import { startOnFreePort } from './port-choice.js';
import type { ServerProcess } from './server-process.js';

interface Running {
  server: ServerProcess;
  port?: number;
  startupMs: number;
  /** It exited with 0 during start-up, and left its server running. */
  isLauncher: boolean;
}

/** The process of an HTTP server with several clients. The first starts it, and it outlives each of their connections. */
export class SharedProcess {
  #running?: Running;
  #lastTurn: Promise<unknown> = Promise.resolve();

  /** Set once it has answered a client, if only to refuse it. */
  get running(): Running | undefined {
    return this.#running;
  }

  /** It was running, and has gone by itself. */
  get hasExited(): boolean {
    if (!this.#running || this.#running.isLauncher) return false;
    const { exitCode, signalCode } = this.#running.server.child;
    return exitCode !== null || signalCode !== null;
  }

  /** As `connect`, but it starts the server only if that is not running. */
  async connect(spec: ServerSpec, allOptions: ConnectOptions): Promise<Connection> {
    const options = withFewerWarnings(allOptions);
    // Clients that come together take turns, so that only one of them starts the server.
    const turn = this.#lastTurn.then(async () => {
      if (this.hasExited) await this.stop();
      return this.#running ?? { first: await this.#start(spec, options) };
    });
    this.#lastTurn = turn.catch(() => {});
    const found = await turn;
    if ('first' in found) return found.first;
    const { server, port } = found;
    return new Connector(port === undefined ? spec : withPort(spec, port), options, { borrowed: server }).run(port);
  }

  /** The connections that are still open end with it. */
  async stop(): Promise<void> {
    const server = this.#running?.server;
    this.#running = undefined;
    await server?.stop(false);
    await server?.ended;
  }

  async #start(spec: ServerSpec, options: ConnectOptions): Promise<Connection> {
    await refuseTakenPort(spec);
    const start = (filled: ServerSpec, port?: number) => this.#startAt(filled, options, port);
    const { outcome } = await (takesFreePort(spec) ? startOnFreePort(spec, start) : start(spec));
    if (outcome instanceof ServerFailure) throw outcome;
    return outcome;
  }

  /** A server that refuses its first client has started all the same. */
  async #startAt(spec: ServerSpec, options: ConnectOptions, port?: number) {
    const takeOver = (server: ServerProcess, startupMs: number) => {
      this.#running = { server, port, startupMs, isLauncher: server.child.exitCode === 0 };
    };
    const outcome = await new Connector(spec, options, { takeOver }).run(port).catch((error) => {
      if (error instanceof ServerFailure && this.#running) return error;
      throw error;
    });
    const close = async () => {
      if (!(outcome instanceof ServerFailure)) await outcome.close();
      await this.stop();
    };
    return { outcome, pid: this.#running?.server.child.pid, close };
  }
}
