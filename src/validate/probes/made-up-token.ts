// Whether a server that asks for credentials checks them.
import { randomUUID } from 'node:crypto';
import type { Connection } from '../../connection/connection.js';
import { isDenied } from '../../connection/http/faults.js';
import type { HttpExchange } from '../../connection/http/wire.js';
import { type HttpSpec, type Reply, resultOf, ServerFailure, type ServerSpec } from '../../connection/model.js';
import { readChallenge } from '../../connection/oauth/challenge.js';
import { deepEqual, type Json } from '../../json/value.js';
import { namesSecretHeader } from '../../secrets/names.js';
import type { Find } from '../rules.js';
import { NO_SUCH_TOOL } from './probing.js';
import { besides, listRequest, type Visiting, type Visitors, withVisitors } from './visitors.js';

const IDS = { list: 7_000_001, call: 7_000_002 };
const SERVER_ERROR = 500;
const FORBIDDEN = 403;

/** What a client got for opening, listing, and calling a tool that does not exist. */
interface Visit {
  isServed: boolean;
  toolReply?: Reply;
  /** Of the request that stopped it. */
  status?: number;
  namesMetadata?: boolean;
}

/** Beside Authorization, another key is likely a gateway's, whose refusal would say nothing of the server. */
function credentialsOf({ auth, headers }: HttpSpec): [string, string][] {
  const given = Object.entries(headers);
  const authorization = given.find(([name]) => name.toLowerCase() === 'authorization');
  if (authorization || auth) return [authorization ?? ['Authorization', 'Bearer ']];
  return given.filter(([name]) => namesSecretHeader(name) && name.toLowerCase() !== 'cookie');
}

/** It keeps the scheme, and nothing else of the real value. */
function madeUp(real: string): string {
  const value = `mcp-jest-made-up-${randomUUID()}`;
  const scheme = /^(Bearer|Basic|Token|ApiKey) /i.exec(real)?.[0] ?? '';
  return scheme + (/^Basic/i.test(scheme) ? btoa(`mcp-jest:${value}`) : value);
}

/** Some servers let anyone open and list, and check only when a tool is called. */
async function use(visitors: Visitors, connection: Connection): Promise<Visit> {
  const list = listRequest(connection);
  const listed = list && (await visitors.ask(connection, list, IDS.list));
  if (listed && !resultOf(listed)) return { isServed: false, status: listed.fault?.status };
  if (list?.method !== 'tools/list') return { isServed: true };
  const call = { method: 'tools/call', params: { name: NO_SUCH_TOOL, arguments: {} } };
  const called = await visitors.ask(connection, call, IDS.call);
  return called.fault ? { isServed: false, status: called.fault.status } : { isServed: true, toolReply: called.reply };
}

function visit(visiting: Visiting, spec: ServerSpec): Promise<Visit> {
  return withVisitors(visiting, async (visitors) => {
    let status: number | undefined;
    let namesMetadata = false;
    const onHttpExchange = ({ response }: HttpExchange) => {
      status = response.statusCode;
      namesMetadata ||= readChallenge(response.headers['www-authenticate']).resourceMetadata !== undefined;
    };
    const opened = await visitors.open(spec, { onHttpExchange });
    const outcome = opened instanceof ServerFailure ? { isServed: false, status } : await use(visitors, opened);
    return { ...outcome, namesMetadata };
  });
}

function reportAccepted(usesOAuth: boolean, names: string[], find: Find): void {
  const what = `It refuses a client with no credentials, but served one with a made-up value in ${names.join(' and ')}.`;
  if (usesOAuth)
    find(
      'token-accepted',
      'made-up token',
      `${what} On every request, verify the token's signature or ask its issuer, check its expiry and audience, and answer 401 if it fails.`,
    );
  else
    find(
      'key-accepted',
      'made-up token',
      `${what} Check the value on every request, and answer 401 if it is wrong. If the server only passes it on to an API that checks it, use --ignore key-accepted.`,
    );
}

function reportStatus(usesOAuth: boolean, sent: string, status: number | undefined, find: Find): void {
  find(
    usesOAuth ? 'token-status' : 'key-status',
    'made-up token',
    `A client with ${sent} got HTTP ${status}. Answer 401, which tells a client to sign in again. With the TypeScript SDK 1.x, a verifier must throw InvalidTokenError, since any other error becomes a 500.`,
  );
}

async function compare(visiting: Visiting, spec: ServerSpec, http: HttpSpec, find: Find): Promise<void> {
  const credentials = credentialsOf(http);
  const names = credentials.map(([name]) => name);
  const others = Object.entries(http.headers).filter(([name]) => !names.includes(name));
  const visitWith = (headers: string[][]) =>
    visit(visiting, { ...spec, http: { ...http, auth: undefined, headers: Object.fromEntries(headers) } });

  const anonymous = await visitWith(others);
  if (anonymous.isServed) return;
  const forged = [...others, ...credentials.map(([name, value]) => [name, madeUp(value)])];
  const stranger = await visitWith(forged);
  const usesOAuth = Boolean(http.auth || anonymous.namesMetadata);
  const isAccepted = stranger.isServed && isDenied(anonymous.status);
  const isWrong = stranger.status === SERVER_ERROR || (usesOAuth && stranger.status === FORBIDDEN);
  if (!isAccepted && !isWrong && anonymous.status !== SERVER_ERROR) return;

  // The credentials are the cause only if the real ones are served now.
  const owner = await visit(visiting, spec);
  if (!owner.isServed) return;
  if (isAccepted) {
    if (deepEqual(stranger.toolReply as Json, owner.toolReply as Json)) reportAccepted(usesOAuth, names, find);
    return;
  }
  const [sent, headers, { status }] = isWrong
    ? (['a made-up token', forged, stranger] as const)
    : (['no credentials', others, anonymous] as const);
  if ((await visitWith(headers)).status === status) reportStatus(usesOAuth, sent, status, find);
}

export async function probeMadeUpToken(visiting: Visiting, find: Find): Promise<void> {
  const { spec } = visiting;
  const { http } = spec;
  if (!http || credentialsOf(http).length === 0) return;
  if (!spec.process) return compare(visiting, spec, http, find);
  await withVisitors(visiting, async (visitors) => {
    const host = await visitors.open(spec);
    if (!(host instanceof ServerFailure) && host.spec.http)
      await compare(visiting, besides(host), host.spec.http, find);
  });
}
