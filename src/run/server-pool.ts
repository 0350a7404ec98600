import type { ServerSpec } from '../connection/model.js';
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

  take(spec: ServerSpec, protocolVersion: string | undefined): ServerHandle {
    const server =
      this.#servers.get(protocolVersion) ?? new ServerHandle({ ...spec, protocolVersion }, this.suites, this.options);
    this.#servers.set(protocolVersion, server);
    return server;
  }

  /** Stops the server, unless a later suite needs it. */
  async release(suite: Suite, protocolVersion: string | undefined): Promise<void> {
    if (suite === this.suites.at(-1)) await this.#servers.get(protocolVersion)?.close();
  }
}
