// The rules of the HTTP transports.
import { mediaType } from '../../connection/http/body.js';
import { LOOPBACK } from '../../connection/http/cookies.js';
import { mirroredHeaders } from '../../connection/stateless.js';
import { preview } from '../../json/preview.js';
import type { RuleId } from '../rules.js';
import { type HeaderChanges, type HttpAnswer, isSuccess } from './http-prober.js';
import { HARMLESS_NOTIFICATION, harmlessRequest, NO_SUCH_REVISION, type Probing, whileAlive } from './probing.js';

const STREAMABLE_SINCE = '2025-03-26';
const VERSION_HEADER_SINCE = '2025-06-18';
const ORIGIN_403_SINCE = '2025-11-25';
/** It is only ever the value of a header. */
const FOREIGN_ORIGIN = 'http://foreign.example';

function send(probing: Probing, place: string, changes: HeaderChanges = {}): Promise<HttpAnswer | undefined> {
  const { connection, http } = probing;
  const request = connection.transport === 'sse' ? HARMLESS_NOTIFICATION : harmlessRequest(connection);
  const usual = connection.opening.isStateless ? mirroredHeaders(request) : {};
  return whileAlive(probing, place, () => http.post(request, { ...usual, ...changes }));
}

/** A server elsewhere may mean to serve every web page, and DNS rebinding gains less there. */
export const originRuleFor = (host: string): RuleId =>
  LOOPBACK.test(host) || ['0.0.0.0', '[::]'].includes(host) ? 'origin-accepted' : 'origin-accepted-remote';

async function probeOrigin(probing: Probing): Promise<void> {
  const { connection, http, find } = probing;
  const answer = await send(probing, 'Origin', { origin: FOREIGN_ORIGIN });
  if (!answer || answer.status === 403) return;
  const outcome = `A request with "Origin: ${FOREIGN_ORIGIN}" got HTTP ${answer.status}.`;
  if (isSuccess(answer.status)) {
    find(
      originRuleFor(http.url?.hostname ?? ''),
      'Origin',
      `${outcome} Refuse it with 403, or a web page can reach the server through DNS rebinding. The HTTP transports of the TypeScript SDKs do not check Origin by default.`,
    );
  } else if (connection.opening.protocolVersion >= ORIGIN_403_SINCE)
    find('origin-status', 'Origin', `${outcome} The refusal must have the status 403.`);
}

async function checkOpeningTraffic({ http, find }: Probing): Promise<void> {
  const { notified, sessionId } = http;
  const hasBody = Number(notified?.headers['content-length']) > 0;
  if (notified && (notified.statusCode !== 202 || hasBody))
    find(
      'notification-status',
      'notifications/initialized',
      `An accepted notification must get HTTP 202 with no body. It got ${notified.statusCode}${hasBody ? ' with a body' : ''}.`,
    );
  // The id is not shown, since it gives access to the session.
  if (sessionId !== undefined && !/^[!-~]+$/.test(sessionId))
    find('session-id-invalid', 'Mcp-Session-Id', 'A session id must have only visible ASCII characters, so no spaces.');
  const stream = notified && (await http.streamAnswer());
  if (!stream || stream.statusCode === 405) return;
  if (!isSuccess(stream.statusCode) || mediaType(stream) !== 'text/event-stream')
    find(
      'get-status',
      'GET',
      `A GET must get an event stream or HTTP 405. It got ${stream.statusCode} with the Content-Type ${preview(mediaType(stream))}.`,
    );
}

async function probeVersionHeader(probing: Probing): Promise<void> {
  const answer = await send(probing, 'MCP-Protocol-Version', { 'mcp-protocol-version': NO_SUCH_REVISION });
  if (answer && answer.status !== 400)
    probing.find(
      'version-header',
      'MCP-Protocol-Version',
      `A request with the made-up revision ${NO_SUCH_REVISION} in this header must get HTTP 400. It got ${answer.status}.`,
    );
}

async function probeSession(probing: Probing): Promise<void> {
  const { http, find } = probing;
  const without = await send(probing, 'Mcp-Session-Id', { 'mcp-session-id': undefined });
  if (without && without.status !== 400 && !isSuccess(without.status))
    find(
      'missing-session-status',
      'Mcp-Session-Id',
      `A request that lacks the session id should get HTTP 400. It got ${without.status}.`,
    );
  // A server need not let clients end sessions.
  if (!isSuccess((await http.endSession())?.status)) return;
  const after = await http.post(harmlessRequest(probing.connection));
  if (!after || after.status === 404) return;
  const origin =
    after.status === 400
      ? ' With the TypeScript SDK 1.x, look at your own lookup of sessions: an unknown id needs 404, and only a missing one 400.'
      : '';
  find(
    'ended-session-status',
    'Mcp-Session-Id',
    `After DELETE, a request in that session must get HTTP 404, which tells a client to start a new one. It got ${after.status}.${origin}`,
  );
}

/** It ends the session, so nothing can be asked through the connection afterwards. */
export async function probeHttp(probing: Probing): Promise<void> {
  const { transport, opening } = probing.connection;
  if (transport === 'stdio') return;
  const hasSessions =
    transport === 'streamable-http' && !opening.isStateless && opening.protocolVersion >= STREAMABLE_SINCE;
  if (hasSessions) await checkOpeningTraffic(probing);
  // A refusal means something only if the same request is accepted without the change.
  if (!isSuccess((await send(probing, 'HTTP'))?.status)) return;
  await probeOrigin(probing);
  if (hasSessions && opening.protocolVersion >= VERSION_HEADER_SINCE) await probeVersionHeader(probing);
  if (hasSessions && probing.http.sessionId) await probeSession(probing);
}
