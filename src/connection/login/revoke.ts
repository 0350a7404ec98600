import { child } from '../../json/value.js';
import { postForm, proofsOf, withEachProof } from '../oauth/client.js';
import { endpointOf, findProviderMetadata } from '../oauth/metadata.js';
import { refusalIn } from '../oauth/provider.js';
import type { Login } from './store.js';

/** Asks the authorization server to end the login (RFC 7009). Says whether it offers that. Rejects when it refuses. */
export async function revoke(login: Login, signal: AbortSignal): Promise<boolean> {
  const { issuer, client, accessToken, refreshToken } = login;
  // Earlier releases stored OpenID metadata without this endpoint.
  const metadata = login.metadata?.revocation_endpoint ? login.metadata : await findProviderMetadata(issuer, signal);
  if (!metadata?.revocation_endpoint) return false;
  const endpoint = endpointOf({ issuer, metadata }, 'revocation');
  const { token_endpoint_auth_methods_supported: forTokens, revocation_endpoint_auth_methods_supported: own } =
    metadata;
  const proofs = [own ?? forTokens, forTokens].flatMap((methods) => proofsOf(client, methods));
  const distinct = new Map(proofs.map((proof) => [JSON.stringify(proof), proof]));
  return withEachProof([...distinct.values()], async (proof) => {
    const reply = await postForm(endpoint, { token: refreshToken ?? accessToken }, proof, signal);
    if (!reply.response.ok || child(reply.fields, 'error')) throw refusalIn(reply);
    return true;
  });
}
