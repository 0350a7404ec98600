// Finds out where to log in to a server, and what to ask for.
import {
  discoverOAuthServerInfo,
  extractWWWAuthenticateParams,
  type OAuthDiscoveryState,
} from '@modelcontextprotocol/sdk/client/auth.js';
import { type FetchLike, fetchWithinOrigin } from '@modelcontextprotocol/sdk/shared/transport.js';
import { child, type Json } from '../../json/value.js';
import { causeOf } from '../../problem.js';
import { FaultError, loginAddress, showUrl, transferFault } from '../http/faults.js';
import { checkIssuer } from '../http/oauth.js';
import type { HttpSpec } from '../model.js';

export interface Discovery extends OAuthDiscoveryState {
  /** The scope that the server's 401 names, or else those in its metadata. */
  scope?: string;
  /** The authorization server says that its redirects have an `iss` (RFC 9207). */
  promisesIss: boolean;
}

/** Some servers let anyone initialize, so it asks for the tools. A server on the older SSE transport takes only a GET. */
async function findRefusal({ url, headers: given }: HttpSpec, fetchFn: FetchLike): Promise<Response | undefined> {
  const { authorization: _, ...kept } = given;
  const headers = { accept: 'application/json, text/event-stream', 'content-type': 'application/json', ...kept };
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list', params: {} });
  for (const request of [{ method: 'POST', body }, { method: 'GET' }]) {
    const response = await fetchWithinOrigin(fetchFn)(loginAddress(url), { ...request, headers }).catch((error) => {
      throw new FaultError(transferFault(causeOf(error) ?? error, url));
    });
    await response.body?.cancel();
    if (response.status === 401) return response;
  }
  return undefined;
}

export async function discover(spec: HttpSpec, fetchFn: FetchLike): Promise<Discovery> {
  const refusal = await findRefusal(spec, fetchFn);
  const { scope, resourceMetadataUrl } = refusal ? extractWWWAuthenticateParams(refusal) : {};
  let promisesIss = false;
  // The SDK drops this field from OpenID metadata.
  const fetchNotingIss: FetchLike = async (target, init) => {
    const response = await fetchFn(target, init);
    const metadata = response.ok ? ((await response.clone().json()) as Json) : undefined;
    promisesIss ||= child(metadata, 'authorization_response_iss_parameter_supported') === true;
    return response;
  };
  const found = await discoverOAuthServerInfo(loginAddress(spec.url), { resourceMetadataUrl, fetchFn: fetchNotingIss });
  if (!refusal && !found.resourceMetadata && !found.authorizationServerMetadata)
    throw new FaultError({
      message: `${showUrl(spec.url)} does not ask for a login: it sent no HTTP 401, and has no OAuth metadata.`,
      mend: 'Check the URL, or test the server without a login.',
    });
  checkIssuer(found);
  return { ...found, scope: scope ?? found.resourceMetadata?.scopes_supported?.join(' '), promisesIss };
}
