// Finds a server's metadata (RFC 9728), and that of its authorization server (RFC 8414, or OpenID discovery).
import { buildDiscoveryUrls } from '@modelcontextprotocol/sdk/client/auth.js';
import { checkResourceAllowed } from '@modelcontextprotocol/sdk/shared/auth-utils.js';
import { LATEST_PROTOCOL_VERSION } from '@modelcontextprotocol/sdk/types.js';
import { preview } from '../../json/preview.js';
import { child, type Json, type JsonObject } from '../../json/value.js';
import { messageOf } from '../../problem.js';
import { isHttpUrl } from '../../text/http.js';
import { showUrl } from '../http/faults.js';
import { ServerFailure } from '../model.js';
import { askProvider, describeReply, listIn, type ProviderReply, textIn } from './provider.js';

const RESOURCE_PATH = '/.well-known/oauth-protected-resource';

const isTrueIn = (fields: Json | undefined, name: string): boolean => child(fields, name) === true;

/** The optional fields that we use, each with its reader. A stored login holds them under these names. */
const OPTIONAL_FIELDS = {
  authorization_endpoint: textIn,
  registration_endpoint: textIn,
  revocation_endpoint: textIn,
  scopes_supported: listIn,
  response_types_supported: listIn,
  code_challenge_methods_supported: listIn,
  token_endpoint_auth_methods_supported: listIn,
  revocation_endpoint_auth_methods_supported: listIn,
  client_id_metadata_document_supported: isTrueIn,
  authorization_response_iss_parameter_supported: isTrueIn,
};

type ProviderMetadata = { issuer: string; token_endpoint: string } & {
  [Name in keyof typeof OPTIONAL_FIELDS]?: ReturnType<(typeof OPTIONAL_FIELDS)[Name]>;
};

export interface Provider {
  /** The authorization server, as the MCP server names it. */
  issuer: string;
  /** Without it, the endpoints are those of revision 2025-03-26: /authorize, /token and /register. */
  metadata?: ProviderMetadata;
  /** What the tokens are for (RFC 8707). */
  resource?: string;
}

interface Discovery extends Provider {
  /** Those in the MCP server's own metadata. */
  offeredScopes: string[];
}

/** URL libraries add a final slash to an origin, so the same address is often written both ways. */
const withoutFinalSlash = (url: string): string => url.replace(/\/$/, '');

export function isSameIssuer(a: string, b: string): boolean {
  const plain = (issuer: string) => withoutFinalSlash(URL.canParse(issuer) ? new URL(issuer).href : issuer);
  return plain(a) === plain(b);
}

/** Like the SDK's client, it accepts a resource that the server is part of, such as its origin. */
export function coversServer(resource: string, server: string | URL): boolean {
  if (!URL.canParse(resource)) return false;
  const configuredResource = new URL(resource);
  configuredResource.pathname = withoutFinalSlash(configuredResource.pathname);
  return checkResourceAllowed({ requestedResource: server, configuredResource });
}

/** Where a server's metadata is when its 401 does not say. */
export function wellKnownAddresses(server: URL): [atPath: URL, atRoot: URL] {
  const atPath = new URL(RESOURCE_PATH + withoutFinalSlash(server.pathname) + server.search, server.origin);
  return [atPath, new URL(RESOURCE_PATH, server.origin)];
}

/** Gives nothing when there is no answer, because another address may have one. A proxy's failure is thrown. */
function getDocument(url: string | URL, signal?: AbortSignal): Promise<ProviderReply | undefined> {
  return askProvider(url, { headers: { 'mcp-protocol-version': LATEST_PROTOCOL_VERSION }, signal }).catch((error) => {
    if (signal?.aborted || error instanceof ServerFailure) throw error;
    return undefined;
  });
}

async function findResourceMetadata(server: URL, named = '', signal?: AbortSignal): Promise<JsonObject | undefined> {
  for (const url of new Set([named, ...wellKnownAddresses(server).map(String)].filter(isHttpUrl))) {
    const reply = await getDocument(url, signal);
    if (reply?.response.ok && URL.canParse(textIn(reply.fields, 'resource') ?? '')) return reply.fields;
  }
  return undefined;
}

function readMetadata({ url, fields }: ProviderReply, asked: string): ProviderMetadata {
  const [issuer, token_endpoint] = [textIn(fields, 'issuer'), textIn(fields, 'token_endpoint')];
  if (!issuer) throw new Error(`the metadata at ${showUrl(url)} has no "issuer"`);
  // RFC 8414, section 3.3. This comes before a secret is sent to the token endpoint that the metadata names.
  if (withoutFinalSlash(issuer) !== withoutFinalSlash(asked))
    throw new Error(
      `the metadata of ${preview(asked, 200)} names another issuer, ${preview(issuer, 200)}, so no credentials were sent; the two must be identical`,
    );
  if (!token_endpoint) throw new Error(`the metadata at ${showUrl(url)} has no "token_endpoint"`);
  const optional = Object.entries(OPTIONAL_FIELDS).map(([name, read]) => [name, read(fields, name)]);
  return { issuer, token_endpoint, ...Object.fromEntries(optional) };
}

/**
 * Many sites answer every unknown address with a web page or some JSON, which counts as no metadata. Metadata that is
 * wrong, or an outage, is an error unless a later address has good metadata.
 */
export async function findProviderMetadata(
  issuer: string,
  signal?: AbortSignal,
): Promise<ProviderMetadata | undefined> {
  const errors: string[] = [];
  for (const { url } of buildDiscoveryUrls(issuer)) {
    const reply = await getDocument(url, signal);
    if (reply && reply.response.status >= 500) errors.push(describeReply(reply));
    if (!reply?.response.ok || !(textIn(reply.fields, 'issuer') ?? textIn(reply.fields, 'token_endpoint'))) continue;
    try {
      return readMetadata(reply, issuer);
    } catch (error) {
      errors.push(messageOf(error));
    }
  }
  if (errors.length > 0) throw new Error(errors[0]);
  return undefined;
}

/** `named` is the `resource_metadata` of the server's 401. A server with no metadata is its own authorization server. */
export async function discoverProvider(serverUrl: string, named?: string, signal?: AbortSignal): Promise<Discovery> {
  const server = new URL(serverUrl);
  const described = await findResourceMetadata(server, named, signal);
  const resource = textIn(described, 'resource');
  if (resource && !coversServer(resource, server))
    throw new Error(`the server's metadata is for another resource, ${preview(resource, 200)}, not ${showUrl(server)}`);
  const [issuer = `${server.origin}/`] = listIn(described, 'authorization_servers') ?? [];
  if (!isHttpUrl(issuer))
    throw new Error(`the server's metadata names ${preview(issuer, 200)} in "authorization_servers", not an HTTP URL`);
  const metadata = await findProviderMetadata(issuer, signal);
  return { issuer, metadata, resource, offeredScopes: listIn(described, 'scopes_supported') ?? [] };
}

const DEFAULT_PATHS = {
  authorization: '/authorize',
  token: '/token',
  registration: '/register',
  revocation: undefined,
};

/** Throws unless the provider has this endpoint at an http or https URL. */
export function endpointOf({ issuer, metadata }: Provider, name: keyof typeof DEFAULT_PATHS): string {
  const path = DEFAULT_PATHS[name];
  const endpoint = metadata ? metadata[`${name}_endpoint`] : path && new URL(path, issuer).href;
  if (!endpoint) throw new Error(`the metadata of ${preview(issuer, 200)} has no "${name}_endpoint"`);
  if (isHttpUrl(endpoint)) return endpoint;
  const what = URL.canParse(endpoint) ? `a ${new URL(endpoint).protocol} URL` : preview(endpoint, 200);
  throw new Error(`the ${name} endpoint is ${what}, not an http or https URL`);
}
