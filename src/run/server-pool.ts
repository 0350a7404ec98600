import type { Suite } from '../suite/model.js';
import type { RunOptions } from './options.js';
import { ServerHandle } from './server-handle.js';

/** The servers of suites that run in turn on one process, by revision. Most suites have a pool to themselves. */
export class ServerPool {
  readonly #servers = new Map<string | undefined, ServerHandle>();

  constructor(
    private readonly suites: Suite[],
    private readonly options: RunOptions,
  ) {}

  /** `env` comes from `setup`. */
  take(suite: Suite, protocolVersion: string | undefined, env: Record<string, string>): ServerHandle {
    const { process, ...rest } = suite.server;
    const spec = { ...rest, protocolVersion, process: process && { ...process, env: { ...process.env, ...env } } };
    const server = this.#servers.get(protocolVersion) ?? new ServerHandle(spec, this.suites, this.options);
    this.#servers.set(protocolVersion, server);
    return server;
  }

  /** Stops the server, unless a later suite needs it. */
  async release(suite: Suite, server: ServerHandle): Promise<void> {
    if (suite === this.suites.at(-1)) await server.close();
  }
}
