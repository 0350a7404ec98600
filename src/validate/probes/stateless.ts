// The requests that the 2026-07-28 revision tells a server to refuse, and how.
import { randomUUID } from 'node:crypto';
import { METHOD_NOT_FOUND, type Request, resultOf, UNSUPPORTED_VERSION } from '../../connection/model.js';
import { RESERVED } from '../../connection/revisions.js';
import { toMessage } from '../../connection/rpc.js';
import { envelope, mirroredHeaders, withMeta } from '../../connection/stateless.js';
import { preview } from '../../json/preview.js';
import { arrayOr, child, descend, type JsonObject, omit } from '../../json/value.js';
import type { RuleId } from '../rules.js';
import type { HeaderChanges, HttpAnswer } from './http-prober.js';
import {
  ask,
  INVALID_PARAMS,
  NO_SUCH_METHOD,
  NO_SUCH_REVISION,
  NO_SUCH_TOOL,
  outcomeOf,
  type Probing,
  whileAlive,
} from './probing.js';

const HEADER_MISMATCH = -32020;
const VERSION = `${RESERVED}protocolVersion`;

interface BadRequest {
  id: RuleId;
  /** Finishes the sentence "A request". */
  what: string;
  request: Request;
  headers?: HeaderChanges;
  /** The first is the one to advise. Others are right too when the request breaks two rules at once. */
  codes: number[];
}

const discover = (_meta?: JsonObject): Request => ({ method: 'server/discover', params: _meta ? { _meta } : {} });
const without = (field: string) => discover(omit(envelope(), (key) => key === RESERVED + field));

const BAD_BODIES: BadRequest[] = [
  { id: 'meta-validation', what: 'with no _meta', request: discover(), codes: [INVALID_PARAMS, HEADER_MISMATCH] },
  {
    id: 'meta-validation',
    what: 'with no protocolVersion in _meta',
    request: without('protocolVersion'),
    codes: [INVALID_PARAMS, HEADER_MISMATCH],
  },
  {
    id: 'meta-validation',
    what: 'with no clientCapabilities in _meta',
    request: without('clientCapabilities'),
    codes: [INVALID_PARAMS],
  },
  {
    id: 'unsupported-version',
    what: `for the made-up revision ${NO_SUCH_REVISION}`,
    request: discover({ ...envelope(), [VERSION]: NO_SUCH_REVISION }),
    headers: { 'mcp-protocol-version': NO_SUCH_REVISION },
    codes: [UNSUPPORTED_VERSION],
  },
];

function badHeaders({ lists }: Probing): BadRequest[] {
  const bad = (what: string, request: Request, headers: HeaderChanges, ...more: number[]): BadRequest => ({
    id: 'header-mismatch',
    what,
    request,
    headers,
    codes: [HEADER_MISMATCH, ...more],
  });
  const sound = discover(envelope());
  const call = withMeta({ method: 'tools/call', params: { name: NO_SUCH_TOOL, arguments: {} } }, envelope());
  const ofName = [
    bad('with no Mcp-Name header', call, { 'mcp-name': undefined }),
    bad('whose Mcp-Name differs from its body', call, { 'mcp-name': `${NO_SUCH_TOOL}-either` }),
  ];
  return [
    bad(
      'whose MCP-Protocol-Version differs from its body',
      sound,
      { 'mcp-protocol-version': NO_SUCH_REVISION },
      UNSUPPORTED_VERSION,
    ),
    bad('with no Mcp-Method header', sound, { 'mcp-method': undefined }),
    bad('whose Mcp-Method differs from its body', sound, { 'mcp-method': 'tools/list' }),
    ...(lists.tools?.every(({ name }) => name !== NO_SUCH_TOOL) ? ofName : []),
  ];
}

/** Sends the request with nothing added to its body. */
function send(probing: Probing, request: Request, headers?: HeaderChanges): Promise<Partial<HttpAnswer> | undefined> {
  const { connection, http, timeout } = probing;
  return whileAlive(probing, request.method, async () => {
    if (connection.transport !== 'stdio') return http.post(request, { ...mirroredHeaders(request), ...headers });
    const exchange = await connection.sendMessage(toMessage(request, `mcp-jest-${randomUUID()}`), { timeout });
    return exchange.fault ? {} : { body: exchange.message };
  });
}

function describe({ status, body }: Partial<HttpAnswer>): string {
  const error = child(body, 'error');
  const other = child(body, 'result') ? 'a result' : 'no reply';
  return `It got ${status ? `HTTP ${status} and ` : ''}${error ? `the error ${preview(error, 200)}` : other}.`;
}

async function probeRefusal(probing: Probing, { id, what, request, headers, codes }: BadRequest): Promise<void> {
  const answer = await send(probing, request, headers);
  if (!answer) return;
  const isHttp = probing.connection.transport !== 'stdio';
  const error = child(answer.body, 'error');
  const origin =
    id === 'unsupported-version' && !isHttp && !error
      ? ' On stdio, the TypeScript SDK 2.x checks the revision of only the first request.'
      : '';
  if (!codes.some((code) => code === child(error, 'code')) || (isHttp && answer.status !== 400))
    probing.find(
      id,
      request.method,
      `A request ${what} must get ${isHttp ? 'HTTP 400 and ' : ''}the error ${codes[0]}. ${describe(answer)}${origin}`,
    );
  else if (id === 'unsupported-version' && arrayOr(descend(error, 'data', 'supported')).length === 0)
    probing.find(
      id,
      request.method,
      `The error must list the server's revisions in data.supported. ${describe(answer)}`,
    );
}

async function probeUnknownMethod(probing: Probing): Promise<void> {
  const answer = await send(probing, withMeta({ method: NO_SUCH_METHOD }, envelope()));
  if (answer && answer.status !== 404)
    probing.find(
      'unknown-method-status',
      NO_SUCH_METHOD,
      `An unknown method must get HTTP 404 with the error ${METHOD_NOT_FOUND}. ${describe(answer)}`,
    );
}

async function probeSubscription(probing: Probing): Promise<void> {
  const { capabilities } = probing.connection.opening;
  const kind = ['tools', 'prompts', 'resources'].find((name) => descend(capabilities, name, 'listChanged'));
  if (!kind) return;
  const method = 'subscriptions/listen';
  const answer = await ask(probing, { method, params: { notifications: { [`${kind}ListChanged`]: true } } });
  if (!answer || descend(resultOf(answer), '_meta', `${RESERVED}subscriptionId`) !== undefined) return;
  const outcome = resultOf(answer) ? 'The id is missing.' : outcomeOf(answer);
  probing.find(
    'subscription-unacknowledged',
    method,
    `It declares listChanged, so it must acknowledge a subscription, with its subscriptionId in _meta. ${outcome}`,
  );
}

export async function probeStateless(probing: Probing): Promise<void> {
  const { connection, find } = probing;
  const isHttp = connection.transport !== 'stdio';
  if (!child(connection.opening.result._meta, `${RESERVED}serverInfo`))
    find(
      'server-info-missing',
      'server/discover',
      `A result should name the server in _meta, as ${RESERVED}serverInfo.`,
    );
  await probeSubscription(probing);
  const anonymous = await send(probing, without('clientInfo'));
  if (anonymous && !child(anonymous.body, 'result'))
    find(
      'meta-validation',
      'server/discover',
      `A request with no clientInfo in _meta must be served, since that field is optional. ${describe(anonymous)}`,
    );
  for (const bad of isHttp ? [...BAD_BODIES, ...badHeaders(probing)] : BAD_BODIES) await probeRefusal(probing, bad);
  if (isHttp) await probeUnknownMethod(probing);
}
