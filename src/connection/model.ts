import type { Json, JsonObject } from '../json/value.js';
import type { Secrets } from '../secrets/secrets.js';
import type { Deviation } from './deviations.js';
import type { CookieJar } from './http/cookies.js';
import type { TokenSource } from './http/oauth.js';
import type { Carrier, HttpExchange } from './http/wire.js';
import type { Inbox, Transport } from './transport.js';

export interface ProcessSpec {
  command: string;
  args: string[];
  /** Absolute. */
  cwd: string;
  /** Set when the folder uses variables, and so is known only when the server starts. */
  cwdAsWritten?: { folder: string; path: string };
  /** Laid over the runner's own. A variable that is undefined here is not inherited. */
  env: NodeJS.ProcessEnv;
  /** A regex. Nothing is sent until stderr matches it. */
  readyPattern?: string;
}

export interface ClientCredentials {
  clientId: string;
  /** There is either this or `privateKey`. */
  clientSecret?: string;
  /** In PEM. */
  privateKey?: string;
  /** Of the JWT that the key signs. Absent, it follows from the key. */
  algorithm?: string;
  scope?: string;
  /** The only authorization server that may be given the secret. */
  issuer?: string;
}

export interface HttpSpec {
  url: string;
  headers: Record<string, string>;
  /** Detected when absent. */
  transport?: 'streamable-http' | 'sse';
  /** `login` uses the tokens that the login command stored. */
  auth?: ClientCredentials | 'login';
  /** The caller whose credentials these are, for advice. */
  caller?: string;
  /** For a handler in this process: makes what one connection uses in place of sockets. */
  carrier?(): Carrier;
}

/** Makes a server in this process, and connects it to the inbox. Throws a ServerFailure. */
export type StartInProcess = (
  spec: ServerSpec,
  inbox: Inbox,
  deadline: number,
  options: ConnectOptions,
) => Promise<Transport>;

/** With both `process` and `http`, the process is started and then reached at the URL. */
export interface ServerSpec {
  process?: ProcessSpec;
  http?: HttpSpec;
  /** In place of both. `env` is what the suite would have given a process. */
  inProcess?: { start: StartInProcess; env: NodeJS.ProcessEnv };
  startupTimeout: number;
  /** Bytes. */
  maxReplySize: number;
  /** Detected when absent. */
  protocolVersion?: string;
  /**
   * For a dialect whose servers rely on its handshake: the revision to offer, and the notification that follows.
   * Such a server is also sent one message at a time on stdin.
   */
  handshake?: { offers: string; notification: string };
}

/** A JSON-RPC response without its envelope. */
export type Reply = { result: JsonObject } | { error: JsonObject };

export interface Request {
  method: string;
  params?: Json;
}

/** The names of its headers are in lower case, and its body is parsed if it is JSON. */
export type HttpAnswer = { status: number; headers: Record<string, string | string[]>; body: Json };

/** What an `http` test sends. A header that is null is removed. */
export interface PlainRequest {
  method: string;
  /** With its query. Absent, it is that of the server's URL. */
  path?: string;
  headers: Record<string, string | null>;
  body?: Json;
}

/** Who one connection is to its HTTP server. */
export interface HttpClient {
  spec: HttpSpec;
  cookies: CookieJar;
  signIn?: TokenSource;
}

/** Why there is no reply: a timeout, a crash, a malformed or oversized reply, an HTTP failure. */
export interface Fault {
  message: string;
  mend?: string;
  /** Of an HTTP failure. */
  status?: number;
  /** Set only when the server itself answered this very request with a status of 400 or more. */
  errorStatus?: HttpAnswer;
  isUnreachable?: boolean;
  /** Of a timeout: what was awaited. */
  unanswered?: string;
}

export interface Answered {
  fault?: undefined;
  reply: Reply;
  /** The last response as it arrived, envelope included. */
  message: JsonObject;
  /** From the request's write to the reply's last byte; summed over pages and round trips. */
  durationMs: number;
  /** Set when a JSON-RPC error came with a status of 400 or more. */
  errorStatus?: HttpAnswer;
  /** The reply is an HttpAnswer, and no JSON-RPC. */
  isHttp?: boolean;
}

export type Exchange = Answered | { fault: Fault; durationMs: number };

export const resultOf = (exchange: Exchange): JsonObject | undefined =>
  !exchange.fault && 'result' in exchange.reply ? exchange.reply.result : undefined;

export const errorOf = (exchange: Exchange): JsonObject | undefined =>
  !exchange.fault && 'error' in exchange.reply ? exchange.reply.error : undefined;

/** A JSON-RPC error, or a tool's own. */
export const isError = (exchange: Exchange): boolean =>
  errorOf(exchange) !== undefined || resultOf(exchange)?.isError === true;

export const METHOD_NOT_FOUND = -32601;
export const INTERNAL_ERROR = -32603;
export const UNSUPPORTED_VERSION = -32022;

export interface RequestOptions {
  /** Milliseconds, for all pages and round trips together. */
  timeout: number;
  /** Asks the server for progress and for logs. */
  wantsNotifications?: boolean;
}

export type ClientCapability = 'elicitation' | 'sampling' | 'roots';

/** What a server may ask of a client, with the capability that each request needs. */
export const CLIENT_METHODS = new Map<string, ClientCapability>([
  ['elicitation/create', 'elicitation'],
  ['sampling/createMessage', 'sampling'],
  ['roots/list', 'roots'],
]);

/** What a client tells the server of itself, in place of what we would. */
export interface Identity {
  clientInfo?: JsonObject;
  capabilities?: JsonObject;
}

export interface ConnectOptions {
  /** Learns the tokens that the connection obtains, and masks what `debug` is given. */
  secrets: Secrets;
  /** What the client declares. */
  capabilities?: ClientCapability[];
  identity?: Identity;
  /** Answers the server's questions (not `ping`), whether they come as requests or as `input_required`. */
  answer?(request: Request): Promise<Reply>;
  /** Misbehaviour that fails no request, such as a log line on stdout. */
  warn?(warning: Warning): void;
  /** The wire, a line at a time. */
  debug?(line: string): void;
  /** Everything that the server writes on stderr. */
  onStderr?(text: string): void;
  /** Every HTTP request to the server, with the head of its response. */
  onHttpExchange?(exchange: HttpExchange): void;
  /** Ends the start-up and all pending requests at once. */
  signal?: AbortSignal;
}

export interface Warning {
  kind: 'stdout-noise' | 'unknown-id' | 'other';
  /** Which rule a readable message broke. A connection warns of each only once. */
  deviation?: Deviation;
  message: string;
}

export interface Opening {
  protocolVersion: string;
  /** There was no `initialize`. */
  isStateless: boolean;
  capabilities: JsonObject;
  serverInfo: JsonObject;
  /** The result of `initialize` or `server/discover` as it arrived. */
  result: JsonObject;
}

export interface SideOutput {
  /** Absent when we did not start the server. */
  stderr?: string;
  /** The server runs in this process, and so has no stderr of its own. */
  isInProcess?: boolean;
  /** Each is `{method, params}`. */
  notifications: JsonObject[];
  /** What came in a flood past the limit, so that it is not whole. */
  overflowed: ('stderr' | 'notifications')[];
}

/** The server did not start, or did not give what a command needs of it. */
export class ServerFailure extends Error {
  override readonly name = 'ServerFailure';
  /** Set when the server may well take another client: what this one met, with its HTTP status if it has one. */
  refusal?: Fault;
  /** Set with `refusal` over HTTP: who the refused client was. */
  httpClient?: HttpClient;

  constructor(
    readonly fault: Fault,
    readonly stderr = '',
    /** Set when the process that we started had ended by itself. */
    readonly exit?: { code: number | null; signal: string | null },
  ) {
    super(fault.message);
  }
}

/** Some suites write `initialized` without its prefix. */
export const isNotification = ({ id, method }: JsonObject): boolean =>
  id === undefined && (method === 'initialized' || String(method).startsWith('notifications/'));
