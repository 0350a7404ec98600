import type { OAuthClientProvider } from '@modelcontextprotocol/sdk/client/auth.js';
import type { OAuthClientInformationMixed, OAuthTokens } from '@modelcontextprotocol/sdk/shared/auth.js';
import type { Secrets } from '../../secrets.js';
import type { ClientCredentials } from '../model.js';

function needsBrowser(): never {
  throw new Error('it wants a sign-in through a browser, and only client credentials are supported');
}

/** The SDK finds the authorization server and fetches tokens. Its own provider would print, and keep them from `secrets`. */
export function credentialsProvider(
  { clientId, clientSecret, scope, issuer }: ClientCredentials,
  secrets: Secrets,
): OAuthClientProvider {
  let client: OAuthClientInformationMixed = { client_id: clientId, client_secret: clientSecret, issuer };
  let tokens: OAuthTokens | undefined;
  secrets.add(Buffer.from(`${clientId}:${clientSecret}`).toString('base64'));
  return {
    redirectUrl: undefined,
    clientMetadata: { redirect_uris: [], grant_types: ['client_credentials'], scope },
    clientInformation: () => client,
    saveClientInformation(bound) {
      client = bound;
    },
    tokens: () => tokens,
    saveTokens(issued) {
      for (const token of [issued.access_token, issued.refresh_token, issued.id_token]) if (token) secrets.add(token);
      tokens = issued;
    },
    prepareTokenRequest: (asked = scope) =>
      new URLSearchParams({ grant_type: 'client_credentials', ...(asked && { scope: asked }) }),
    redirectToAuthorization: needsBrowser,
    saveCodeVerifier: needsBrowser,
    codeVerifier: needsBrowser,
  };
}

/** The SDK wants metadata that a server with only client credentials may rightly leave out. */
export async function fetchForOAuth(target: string | URL, init: RequestInit): Promise<Response> {
  const response = await fetch(target, init);
  if (!response.ok || !String(target).includes('/.well-known/oauth-authorization-server')) return response;
  const metadata = (await response.json()) as { token_endpoint?: string };
  return Response.json({ authorization_endpoint: metadata.token_endpoint, response_types_supported: [], ...metadata });
}
