// What the 2026-07-28 revision puts on every request, now that there is no handshake.
import { isNumeric } from '../json/number.js';
import { arrayOr, child, descend, isObject, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { isHeaderName } from '../text/http.js';
import { VERSION } from '../version.js';
import { type ConnectOptions, type Exchange, errorOf, type Request, UNSUPPORTED_VERSION } from './model.js';
import { RESERVED, STATELESS_REVISION } from './revisions.js';

const CLIENT_INFO = { name: 'mcp-jest', version: VERSION };

const NAMED_BY = new Map(
  Object.entries({
    'tools/call': 'name',
    'prompts/get': 'name',
    'resources/read': 'uri',
    'tasks/get': 'taskId',
    'tasks/update': 'taskId',
    'tasks/cancel': 'taskId',
  }),
);

type Client = Pick<ConnectOptions, 'capabilities' | 'identity'>;

export const clientInfoOf = ({ identity }: Client): JsonObject => ({ ...CLIENT_INFO, ...identity?.clientInfo });

export function declare({ capabilities = [], identity }: Client, isStateless: boolean): JsonObject {
  if (identity?.capabilities) return identity.capabilities;
  const all = {
    elicitation: { form: {}, url: {} },
    sampling: { tools: {} },
    roots: isStateless ? {} : { listChanged: true },
  };
  const declared = Object.fromEntries(capabilities.map((name) => [name, all[name] as JsonObject]));
  return isStateless ? { ...declared, extensions: { [`${RESERVED}tasks`]: {} } } : declared;
}

export const envelope = (client: Client = {}): JsonObject => ({
  [`${RESERVED}protocolVersion`]: STATELESS_REVISION,
  [`${RESERVED}clientInfo`]: clientInfoOf(client),
  [`${RESERVED}clientCapabilities`]: declare(client, true),
});

/** The request with more `_meta`. What the suite wrote wins. */
export function withMeta(request: Request, meta: JsonObject): Request {
  const { method, params = {} } = request;
  return isObject(params) ? { method, params: { ...params, _meta: { ...meta, ...objectOr(params._meta) } } } : request;
}

/** The revisions that a server named when it refused a request. Older servers do so under other error codes. */
export const namedRevisions = (exchange: Exchange): Json[] => arrayOr(descend(errorOf(exchange), 'data', 'supported'));

/** A server may refuse a revision and yet name it as supported, as when only some of its instances are upgraded. */
export const invitesRetry = (exchange: Exchange, revision: string): boolean =>
  errorOf(exchange)?.code === UNSUPPORTED_VERSION && namedRevisions(exchange).includes(revision);

function headerValue(text: string): string {
  const isPlain = /^[!-~](?:[ -~]*[!-~])?$/.test(text) && !/^=\?base64\?.*\?=$/.test(text);
  return isPlain ? text : `=?base64?${Buffer.from(text).toString('base64')}?=`;
}

function parameterHeaders(schema: Json | undefined, value: Json | undefined): [string, string][] {
  const name = child(schema, 'x-mcp-header');
  const isPrimitive = isString(value) || isNumeric(value) || typeof value === 'boolean';
  if (isString(name) && isHeaderName(name) && isPrimitive) return [[`mcp-param-${name}`, headerValue(String(value))]];
  return Object.entries(objectOr(child(schema, 'properties'))).flatMap(([key, inner]) =>
    parameterHeaders(inner, child(value, key)),
  );
}

/** The HTTP headers that mirror the body. A tool's input schema may ask for some of its arguments. */
export function mirroredHeaders({ method, params }: Request, tool?: JsonObject): Record<string, string> {
  const name = child(params, NAMED_BY.get(method) ?? '');
  return {
    'mcp-protocol-version': STATELESS_REVISION,
    'mcp-method': headerValue(method),
    ...(isString(name) && { 'mcp-name': headerValue(name) }),
    ...Object.fromEntries(parameterHeaders(tool?.inputSchema, child(params, 'arguments'))),
  };
}
