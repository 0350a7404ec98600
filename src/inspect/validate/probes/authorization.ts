// Whether a 401 tells a client where to sign in.
import { showUrl } from '../../../connection/http/faults.js';
import type { HttpSpec } from '../../../connection/model.js';
import { arrayOr, child, isString } from '../../../json/value.js';
import type { Find } from '../rules.js';
import { type HttpProber, isSuccess } from './http-prober.js';
import { NO_SUCH_METHOD } from './probing.js';

const METADATA_SINCE = '2025-06-18';
const WELL_KNOWN_SINCE = '2025-11-25';
const WELL_KNOWN = '/.well-known/oauth-protected-resource';

/** The 401 that the connection met, or else the one that a request without credentials gets. */
async function challengeOf(spec: HttpSpec, http: HttpProber): Promise<HttpProber['challenge']> {
  const given = Object.keys(spec.headers).map((name) => name.toLowerCase());
  if (http.challenge || (given.length === 0 && !spec.auth)) return http.challenge;
  const without = Object.fromEntries(
    [...given, 'authorization', 'cookie', 'mcp-session-id'].map((name) => [name, undefined]),
  );
  const answer = await http.post({ method: NO_SUCH_METHOD }, without);
  return answer?.status === 401 ? { header: answer.headers['www-authenticate'] } : undefined;
}

async function whyNoMetadata(url: URL, http: HttpProber): Promise<string | undefined> {
  const answer = await http.getPublic(url);
  if (!answer) return `${showUrl(url)} did not answer.`;
  // A redirect may leave the server under test, so it is neither followed nor blamed.
  if (answer.headers.location) return undefined;
  if (!isSuccess(answer.status)) return `${showUrl(url)} answered HTTP ${answer.status}.`;
  const isWhole =
    isString(child(answer.body, 'resource')) && arrayOr(child(answer.body, 'authorization_servers')).some(isString);
  return isWhole
    ? undefined
    : `${showUrl(url)} must be JSON with "resource" and at least one of "authorization_servers".`;
}

async function whyNamedIsBad(named: string, server: URL, http: HttpProber): Promise<string | undefined> {
  if (!URL.canParse(named)) return 'Its resource_metadata is not an absolute URL.';
  const url = new URL(named);
  // Probes go to the server under test and nowhere else.
  return url.origin === server.origin ? whyNoMetadata(url, http) : undefined;
}

async function whyNoFallback(server: URL, revision: string, http: HttpProber): Promise<string | undefined> {
  const unnamed = 'It has no resource_metadata in WWW-Authenticate';
  if (revision < WELL_KNOWN_SINCE) return `${unnamed}.`;
  const atPath = await whyNoMetadata(new URL(WELL_KNOWN + server.pathname.replace(/\/$/, ''), server), http);
  const atRoot = atPath && (await whyNoMetadata(new URL(WELL_KNOWN, server), http));
  return atRoot && `${unnamed}, and ${atRoot}`;
}

export async function probeAuthorization(
  spec: HttpSpec,
  revision: string,
  http: HttpProber,
  find: Find,
): Promise<void> {
  const challenge = revision >= METADATA_SINCE && (await challengeOf(spec, http));
  if (!challenge) return;
  const server = new URL(spec.url);
  const [, quoted, bare] = /\bresource_metadata\s*=\s*(?:"([^"]*)"|([^\s,]+))/i.exec(challenge.header ?? '') ?? [];
  const named = quoted ?? bare;
  const reason = await (named === undefined
    ? whyNoFallback(server, revision, http)
    : whyNamedIsBad(named, server, http));
  if (!reason) return;
  // OAuth is only advised, so its rules do not bind a server that takes a fixed key.
  if (named === undefined && !spec.auth)
    find(
      'auth-not-oauth',
      'HTTP 401',
      `It does not lead to OAuth metadata, so only clients that can be given a fixed key can connect. ${reason}`,
    );
  else
    find(
      'auth-metadata',
      'HTTP 401',
      `It must lead to the protected resource's metadata, where clients learn how to sign in. ${reason}`,
    );
}
