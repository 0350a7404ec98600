import {
  auth,
  extractWWWAuthenticateParams,
  type OAuthClientProvider,
  type OAuthDiscoveryState,
} from '@modelcontextprotocol/sdk/client/auth.js';
import { createPrivateKeyJwtAuth } from '@modelcontextprotocol/sdk/client/auth-extensions.js';
import type { OAuthClientInformationMixed } from '@modelcontextprotocol/sdk/shared/auth.js';
import type { FetchLike } from '@modelcontextprotocol/sdk/shared/transport.js';
import { preview } from '../../json/preview.js';
import { nodeCrypto } from '../../libraries.js';
import type { Secrets } from '../../secrets.js';
import { addClientSecret } from '../login/store.js';
import type { ClientCredentials } from '../model.js';

/** For one request: a first token, and two with more scopes. */
const MOST_TOKENS = 3;

const CURVE_ALGORITHMS: Record<string, string> = {
  'P-256': 'ES256',
  'P-384': 'ES384',
  'P-521': 'ES512',
  Ed25519: 'EdDSA',
};

/** Where a connection gets its access token. */
export interface TokenSource {
  currentToken(): Promise<string | undefined>;
  /**
   * Gets a new token if that may help with this 401 or 403, and says whether to send the request again.
   * `tries` is how often it has been sent. Rejects when the authorization server gives no token.
   */
  renew(refusal: Response, sentToken: string | undefined, tries: number): Promise<boolean>;
}

export const fetchUntil =
  (signal: AbortSignal): FetchLike =>
  (target, init) =>
    fetch(target, { ...init, signal });

function needsBrowser(): never {
  throw new Error('it wants a sign-in through a browser, which needs "auth": "login"');
}

export const splitScopes = (scope = ''): string[] => scope.split(' ').filter(Boolean);

/** URL libraries add a final slash to an origin, so the same issuer is often written both ways. */
const withoutFinalSlash = (url: string): string => url.replace(/\/$/, '');

/** RFC 8414, section 3.3. This runs before the secret is sent to the token endpoint that the metadata names. */
export function checkIssuer({
  authorizationServerUrl: asked,
  authorizationServerMetadata: metadata,
}: OAuthDiscoveryState): void {
  if (!metadata || withoutFinalSlash(metadata.issuer) === withoutFinalSlash(asked)) return;
  throw new Error(
    `the metadata of ${preview(asked, 200)} names another issuer, ${preview(metadata.issuer, 200)}, so no credentials were sent; the two must be identical`,
  );
}

/** The SDK wants metadata that a server with only client credentials may rightly leave out. */
async function fetchForOAuth(target: string | URL, init?: RequestInit): Promise<Response> {
  const response = await fetch(target, init);
  if (!response.ok || !String(target).includes('/.well-known/oauth-authorization-server')) return response;
  const metadata = (await response.json()) as { token_endpoint?: string };
  return Response.json({ authorization_endpoint: metadata.token_endpoint, response_types_supported: [], ...metadata });
}

/** RFC 7523: the client proves who it is with a JWT that it signs, in place of a secret. */
function signingWith({
  clientId,
  privateKey,
  algorithm,
}: ClientCredentials): OAuthClientProvider['addClientAuthentication'] {
  if (!privateKey) return undefined;
  const key = nodeCrypto().createPrivateKey(privateKey).export({ format: 'jwk' });
  const alg = algorithm ?? CURVE_ALGORITHMS[key.crv ?? ''] ?? 'RS256';
  return createPrivateKeyJwtAuth({ issuer: clientId, subject: clientId, privateKey: key, alg });
}

/**
 * The access token of one connection. The SDK finds the authorization server and fetches tokens. Its transports are not
 * left to decide when: they drop the scope that a 401 names, and ask for ever if a stream refuses every token.
 */
export class SignIn implements TokenSource {
  token?: string;
  readonly #serverUrl: string;
  readonly #provider: OAuthClientProvider;
  readonly #scopes: Set<string>;
  #metadataUrl?: URL;
  #lastRenewal: Promise<unknown> = Promise.resolve();

  constructor(serverUrl: string, credentials: ClientCredentials, secrets: Secrets) {
    this.#serverUrl = serverUrl;
    this.#scopes = new Set(splitScopes(credentials.scope));
    this.#provider = this.#providerFor(credentials, secrets);
  }

  async currentToken(): Promise<string | undefined> {
    return this.token;
  }

  renew(refusal: Response, sentToken: string | undefined, tries: number): Promise<boolean> {
    // Requests that are refused together take turns, so that they share one new token.
    const renewal = this.#lastRenewal.then(() => this.#renew(refusal, sentToken, tries));
    this.#lastRenewal = renewal.catch(() => {});
    return renewal;
  }

  async #renew(refusal: Response, sentToken: string | undefined, tries: number): Promise<boolean> {
    const { scope, error, resourceMetadataUrl } = extractWWWAuthenticateParams(refusal);
    if (tries > MOST_TOKENS || (refusal.status === 403 && error !== 'insufficient_scope')) return false;
    if (this.token !== sentToken) return true;
    const lacksFreshToken = refusal.status === 401 && tries === 1;
    const missing = splitScopes(scope).filter((name) => !this.#scopes.has(name));
    if (!lacksFreshToken && missing.length === 0) return false;
    // The scope that the suite gives is widened only when the server refuses a fresh token that has it.
    if (!lacksFreshToken || this.#scopes.size === 0) for (const name of missing) this.#scopes.add(name);
    this.#metadataUrl = resourceMetadataUrl ?? this.#metadataUrl;
    try {
      await auth(this.#provider, {
        serverUrl: this.#serverUrl,
        resourceMetadataUrl: this.#metadataUrl,
        fetchFn: fetchForOAuth,
      });
    } catch (failure) {
      // A scope that was not granted must not spoil the renewals of later tests.
      for (const name of missing) this.#scopes.delete(name);
      throw failure;
    }
    return true;
  }

  /** The SDK's own provider would print, and keep the tokens from `secrets`. */
  #providerFor(credentials: ClientCredentials, secrets: Secrets): OAuthClientProvider {
    const { clientId, clientSecret, issuer } = credentials;
    let client: OAuthClientInformationMixed = { client_id: clientId, client_secret: clientSecret, issuer };
    addClientSecret(client, secrets);
    return {
      redirectUrl: undefined,
      clientMetadata: { redirect_uris: [], grant_types: ['client_credentials'] },
      clientInformation: () => client,
      saveClientInformation(bound) {
        client = bound;
      },
      addClientAuthentication: signingWith(credentials),
      saveDiscoveryState: checkIssuer,
      // This grant has no refresh: each token is asked for anew.
      tokens: () => undefined,
      saveTokens: (issued) => {
        for (const token of [issued.access_token, issued.refresh_token, issued.id_token])
          if (token) secrets.add(token, 'an OAuth token');
        this.token = issued.access_token;
      },
      prepareTokenRequest: () => {
        const scope = [...this.#scopes].join(' ');
        return new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) });
      },
      redirectToAuthorization: needsBrowser,
      saveCodeVerifier: needsBrowser,
      codeVerifier: needsBrowser,
    };
  }
}
