import type { CallToolResult, GetPromptResult, ReadResourceResult, Tool } from '@modelcontextprotocol/sdk/types.js';
import type { Connection } from '../connection/connection.js';
import { type Answered, type Exchange, ServerFailure } from '../connection/model.js';
import { MOST_STDERR } from '../connection/side-output.js';
import { toJson } from '../json/stringify.js';
import { fill } from '../json/template.js';
import { objectOr } from '../json/value.js';
import { explanation } from '../report/wording.js';
import type { Failure } from '../results.js';
import { connectAlone, type StagedConnection } from '../run/standalone.js';
import { Secrets } from '../secrets/secrets.js';
import { DEFAULT_TIMEOUT, type Surroundings } from '../suite/model.js';
import { clientResults } from './match.js';
import { loadTarget, type ServerToConnect } from './target.js';

export interface CallOptions {
  /** Milliseconds; 30,000 by default. */
  timeout?: number;
}

/** A JSON-RPC error rejects with an Error that has its `code` and `data`. A tool error is a result with `isError`. */
export interface Client {
  connect(): Promise<void>;
  /** Resolves when the server's whole process tree is gone. Rejects if an upstream got a request that no route matches. */
  disconnect(): Promise<void>;
  isConnected(): boolean;
  listTools(options?: CallOptions): Promise<Tool[]>;
  callTool(name: string, args?: object, options?: CallOptions): Promise<CallToolResult>;
  readResource(uri: string, options?: CallOptions): Promise<ReadResourceResult>;
  getPrompt(name: string, args?: Record<string, string>, options?: CallOptions): Promise<GetPromptResult>;
  request(method: string, params?: object, options?: CallOptions): Promise<Record<string, unknown>>;
  /** Sends a whole JSON-RPC message as written, and resolves to the whole response, an error too. */
  sendMessage(message: object, options?: CallOptions): Promise<Record<string, unknown>>;
  /** What the server has written since it started, or since the last clearing. Throws for a server in this process. */
  getStderr(): string;
  clearStderr(): void;
  /** The same as `clearStderr`: replies are paired by id, so nothing else is held back. */
  clearAllBuffers(): void;
}

function clientFor(surroundings: Surroundings, secrets: Secrets): Client {
  let staged: StagedConnection | undefined;
  const failures: Failure[] = [];
  const withVariables = (value: unknown) => fill(toJson(value) ?? {}, staged?.stage.variables ?? new Map());
  let stderr = '';
  const errorFor = ({ fault, stderr: recent }: ServerFailure) =>
    new Error(secrets.maskShown([fault.message, fault.mend, recent.trim()].filter(Boolean).join('\n')));

  async function exchange(
    send: (connection: Connection, options: { timeout: number }) => Promise<Exchange>,
    options?: CallOptions,
  ): Promise<Answered> {
    if (!staged) throw new Error('The client is not connected. Call connect() first.');
    const used = staged.connection;
    const done = await send(used, { timeout: options?.timeout ?? DEFAULT_TIMEOUT });
    const recent = await used.recentStderr();
    if (done.fault) throw errorFor(new ServerFailure(done.fault, recent));
    return done;
  }

  async function resultOf<Result>(what: string, ...args: Parameters<typeof exchange>): Promise<Result> {
    const { reply } = await exchange(...args);
    if ('error' in reply)
      throw Object.assign(new Error(secrets.mask(`Failed to ${what}: ${reply.error.message}`)), {
        code: reply.error.code,
        data: reply.error.data,
      });
    clientResults.add(reply.result);
    return reply.result as Result;
  }

  const request = <Result>(what: string, method: string, params: unknown, options?: CallOptions) =>
    resultOf<Result>(
      what,
      (each, settings) =>
        each.request({ method, params: params === undefined ? undefined : withVariables(params) }, settings),
      options,
    );

  const clearStderr = () => {
    stderr = '';
  };

  return {
    async connect() {
      if (staged?.connection.isOpen) throw new Error('The client is already connected.');
      await staged?.close();
      const onStderr = (text: string) => {
        stderr = stderr.length > 2 * MOST_STDERR ? stderr.slice(-MOST_STDERR) + text : stderr + text;
      };
      const onFailure = (failure: Failure) => failures.push(failure);
      staged = await connectAlone(surroundings, { secrets, onStderr, onFailure }).catch((error) =>
        Promise.reject(error instanceof ServerFailure ? errorFor(error) : error),
      );
      await staged?.connection.recentStderr();
    },
    async disconnect() {
      await staged?.close();
      staged = undefined;
      if (failures.length === 0) return;
      throw new Error(
        secrets.maskShown(explanation({ name: '', status: 'failed', durationMs: 0, failures: failures.splice(0) })),
      );
    },
    isConnected: () => staged?.connection.isOpen === true,
    listTools: async (options) =>
      (await resultOf<{ tools: Tool[] }>('list tools', (each, settings) => each.list('tools', settings), options))
        .tools,
    callTool: (name, args = {}, options) =>
      resultOf(
        `call tool '${name}'`,
        async (each, settings) =>
          each.callTool({ name, arguments: withVariables(args) }, (await each.tools.find(name)).tool, settings),
        options,
      ),
    readResource: (uri, options) => request(`read resource '${uri}'`, 'resources/read', { uri }, options),
    getPrompt: (name, args = {}, options) =>
      request(`get prompt '${name}'`, 'prompts/get', { name, arguments: args }, options),
    request: (method, params, options) => request(`request ${method}`, method, params, options),
    sendMessage: async (message, options) =>
      (await exchange((each, settings) => each.sendMessage(objectOr(toJson(message)), settings), options)).message,
    getStderr() {
      const { inProcess, http } = surroundings.server;
      if (!inProcess && !http?.carrier) return stderr;
      throw new Error('The server runs in this process, and has no stderr of its own. Spy on console.error instead.');
    },
    clearStderr,
    clearAllBuffers: clearStderr,
  };
}

/** A client that is not yet connected, for a server, a config file, or by default the nearest config. */
export async function createClient(server?: ServerToConnect): Promise<Client> {
  const secrets = new Secrets(process.env);
  return clientFor(await loadTarget(server, secrets), secrets);
}

export async function connect(server?: ServerToConnect): Promise<Client> {
  const client = await createClient(server);
  await client.connect();
  return client;
}
