// Whether a 401 tells a client where to sign in.
import { showUrl } from '../../connection/http/faults.js';
import type { HttpSpec } from '../../connection/model.js';
import { readChallenge } from '../../connection/oauth/challenge.js';
import { coversServer, wellKnownAddresses } from '../../connection/oauth/metadata.js';
import { preview } from '../../json/preview.js';
import { arrayOr, child, isString } from '../../json/value.js';
import type { Find } from '../rules.js';
import { type HttpProber, isSuccess } from './http-prober.js';
import { HARMLESS_NOTIFICATION, NO_SUCH_METHOD } from './probing.js';

const METADATA_SINCE = '2025-06-18';
const WELL_KNOWN_SINCE = '2025-11-25';

/** Why a client cannot use the metadata. */
interface Flaw {
  reason: string;
  /** The metadata is whole, but is for this resource. */
  otherResource?: string;
}

/** The 401 that the connection met, or else the one that a request without credentials gets. */
async function challengeOf(spec: HttpSpec, http: HttpProber): Promise<HttpProber['challenge']> {
  const given = Object.keys(spec.headers).map((name) => name.toLowerCase());
  if (http.challenge || (given.length === 0 && !spec.auth)) return http.challenge;
  const without = Object.fromEntries(
    [...given, 'authorization', 'cookie', 'mcp-session-id'].map((name) => [name, undefined]),
  );
  const answer = await http.post(
    spec.transport === 'sse' ? HARMLESS_NOTIFICATION : { method: NO_SUCH_METHOD },
    without,
  );
  return answer?.status === 401 ? { header: answer.headers['www-authenticate'] } : undefined;
}

async function flawAt(url: URL, server: URL, http: HttpProber): Promise<Flaw | undefined> {
  const answer = await http.getPublic(url);
  if (!answer) return { reason: `${showUrl(url)} did not answer.` };
  // A redirect may leave the server under test, so it is neither followed nor blamed.
  if (answer.headers.location) return undefined;
  if (!isSuccess(answer.status)) return { reason: `${showUrl(url)} answered HTTP ${answer.status}.` };
  const resource = child(answer.body, 'resource');
  if (!isString(resource) || !arrayOr(child(answer.body, 'authorization_servers')).some(isString))
    return { reason: `${showUrl(url)} must be JSON with "resource" and at least one of "authorization_servers".` };
  if (coversServer(resource, server)) return undefined;
  return {
    reason: `${showUrl(url)} is for another resource, ${preview(resource, 200)}, so clients refuse it. Its "resource" must be the URL that they connect to, here ${showUrl(server)}.`,
    otherResource: resource,
  };
}

async function flawOfNamed(named: string, server: URL, http: HttpProber): Promise<Flaw | undefined> {
  if (!URL.canParse(named)) return { reason: 'Its resource_metadata is not an absolute URL.' };
  const url = new URL(named);
  // Probes go to the server under test and nowhere else.
  return url.origin === server.origin ? flawAt(url, server, http) : undefined;
}

async function flawOfWellKnown(server: URL, revision: string, http: HttpProber): Promise<Flaw | undefined> {
  const unnamed = 'It has no resource_metadata in WWW-Authenticate';
  if (revision < WELL_KNOWN_SINCE) return { reason: `${unnamed}.` };
  // The query is left out, since it may hold a key.
  const [pathUrl, rootUrl] = wellKnownAddresses(new URL(showUrl(server)));
  const atPath = await flawAt(pathUrl, server, http);
  // A client stops at the first metadata that it finds.
  if (!atPath || atPath.otherResource) return atPath;
  const atRoot = await flawAt(rootUrl, server, http);
  if (!atRoot) return undefined;
  // The root may rightly describe a neighbour, which is no sign that this server uses OAuth.
  const isNeighbour = atRoot.otherResource?.startsWith(`${server.origin}/`);
  return { reason: `${unnamed}, and ${atRoot.reason}`, otherResource: isNeighbour ? undefined : atRoot.otherResource };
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
  const named = readChallenge(challenge.header).resourceMetadata;
  const flaw = await (named === undefined ? flawOfWellKnown(server, revision, http) : flawOfNamed(named, server, http));
  if (!flaw) return;
  const { reason, otherResource } = flaw;
  // OAuth is only advised, so its rules do not bind a server that takes a fixed key.
  if (named === undefined && !spec.auth && !otherResource)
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
