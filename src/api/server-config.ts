import type { ServerSchema } from '../suite/schemas.js';

/** The keys of a suite's `server`. */
export interface ServerConfig {
  command?: string;
  args?: string[];
  cwd?: string;
  env?: Record<string, string>;
  envFile?: string;
  readyPattern?: string;
  url?: string;
  headers?: Record<string, string>;
  transport?: 'streamable-http' | 'sse';
  auth?:
    | 'login'
    | {
        clientId: string;
        clientSecret?: string;
        privateKey?: string;
        algorithm?: string;
        scope?: string;
        issuer?: string;
      };
  from?: string;
  name?: string;
  startupTimeout?: number | string;
  maxReplySize?: number | string;
  protocolVersion?: string;
}

/** An `McpServer` or a `Server`, from either generation of the SDK. */
export interface InProcessServer {
  connect(transport: never): Promise<void>;
  close(): Promise<void>;
}

/** An HTTP server that is a function in this process. Every request goes to `fetch`, and none to the network. */
export interface FetchServer
  extends Pick<ServerConfig, 'headers' | 'transport' | 'startupTimeout' | 'maxReplySize' | 'protocolVersion'> {
  url: string;
  fetch(request: Request): Response | Promise<Response>;
}

/** No instanceof: the server's SDK need not be our copy. */
export function isServer(value: unknown): value is InProcessServer {
  const { connect, close } = (value ?? {}) as Partial<InProcessServer>;
  return typeof connect === 'function' && typeof close === 'function';
}

// TypeScript cannot derive value types from a JSON file, so these lines fail to compile when the keys drift apart.
type SameKeys<A, B> = [keyof A, keyof B] extends [keyof B, keyof A] ? true : false;
true satisfies SameKeys<ServerConfig, ServerSchema['properties']>;
true satisfies SameKeys<Extract<ServerConfig['auth'], object>, ServerSchema['properties']['auth']['properties']>;
