import { createPrivateKeyJwtAuth } from '@modelcontextprotocol/sdk/client/auth-extensions.js';
import { preview } from '../../json/preview.js';
import { nodeCrypto } from '../../libraries.js';
import type { Secrets } from '../../secrets/secrets.js';
import type { ClientCredentials } from '../model.js';
import { challengeIn, splitScopes } from '../oauth/challenge.js';
import { addClientSecret, type OAuthClient, type Proof } from '../oauth/client.js';
import { discoverProvider, endpointOf, isSameIssuer, type Provider } from '../oauth/metadata.js';
import { mayBeAboutScope, requestTokens } from '../oauth/tokens.js';

/** For one request: a first token, and two with other scopes. */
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

/** RFC 7523: the client proves who it is with a JWT that it signs, in place of a secret. */
async function signedProof(credentials: ClientCredentials, provider: Provider): Promise<Proof | undefined> {
  const { clientId, privateKey, algorithm } = credentials;
  if (!privateKey) return undefined;
  const key = nodeCrypto().createPrivateKey(privateKey).export({ format: 'jwk' });
  const alg = algorithm ?? CURVE_ALGORITHMS[key.crv ?? ''] ?? 'RS256';
  const audience = provider.metadata?.issuer ?? endpointOf(provider, 'token');
  const sign = createPrivateKeyJwtAuth({ issuer: clientId, subject: clientId, privateKey: key, alg, audience });
  const form = new URLSearchParams();
  await sign(new Headers(), form, audience);
  return { form: Object.fromEntries(form) };
}

/**
 * The access token of one connection, from the client credentials grant. The SDK's transports are not left to sign in:
 * they drop the scope that a 401 names, and ask for ever if a stream refuses every token.
 */
export class SignIn implements TokenSource {
  #token?: string;
  readonly #serverUrl: string;
  readonly #credentials: ClientCredentials;
  readonly #secrets: Secrets;
  readonly #client: OAuthClient;
  /** Those that the suite or a refusal has named. */
  readonly #scopes: Set<string>;
  /** Those in the server's metadata, when nobody named one for the first token. They are dropped if they do not work. */
  #offeredScopes?: string[];
  #metadataUrl?: string;
  #lastRenewal: Promise<unknown> = Promise.resolve();

  constructor(serverUrl: string, credentials: ClientCredentials, secrets: Secrets) {
    const { clientId, clientSecret, issuer, scope } = credentials;
    this.#serverUrl = serverUrl;
    this.#credentials = credentials;
    this.#secrets = secrets;
    this.#client = { client_id: clientId, client_secret: clientSecret, issuer };
    this.#scopes = new Set(splitScopes(scope));
    addClientSecret(this.#client, secrets);
  }

  async currentToken(): Promise<string | undefined> {
    return this.#token;
  }

  renew(refusal: Response, sentToken: string | undefined, tries: number): Promise<boolean> {
    // Requests that are refused together take turns, so that they share one new token.
    const renewal = this.#lastRenewal.then(() => this.#renew(refusal, sentToken, tries));
    this.#lastRenewal = renewal.catch(() => {});
    return renewal;
  }

  async #renew(refusal: Response, sentToken: string | undefined, tries: number): Promise<boolean> {
    const { scope, error, resourceMetadata } = challengeIn(refusal);
    if (tries > MOST_TOKENS || (refusal.status === 403 && error !== 'insufficient_scope')) return false;
    if (this.#token !== sentToken) return true;
    const lacksFreshToken = refusal.status === 401 && tries === 1;
    const missing = splitScopes(scope).filter((name) => !this.#scopes.has(name));
    if (!lacksFreshToken && missing.length === 0 && !this.#dropOfferedScopes()) return false;
    // The scope that the suite gives is widened only when the server refuses a fresh token that has it.
    if (!lacksFreshToken || this.#scopes.size === 0) for (const name of missing) this.#scopes.add(name);
    this.#metadataUrl = resourceMetadata ?? this.#metadataUrl;
    try {
      await this.#signIn();
    } catch (failure) {
      // A scope that was not granted must not spoil the renewals of later tests.
      for (const name of missing) this.#scopes.delete(name);
      throw failure;
    }
    return true;
  }

  /** Says whether there were any. */
  #dropOfferedScopes(): boolean {
    const hadSome = Boolean(this.#offeredScopes?.length);
    this.#offeredScopes = [];
    return hadSome;
  }

  async #signIn(): Promise<void> {
    const provider = await discoverProvider(this.#serverUrl, this.#metadataUrl);
    const { issuer = provider.issuer } = this.#client;
    if (!isSameIssuer(issuer, provider.issuer))
      throw new Error(
        `the server names the authorization server ${preview(provider.issuer, 200)}, but the credentials are for the "issuer" ${preview(issuer, 200)}, so they were not sent`,
      );
    this.#offeredScopes ??= this.#scopes.size === 0 ? provider.offeredScopes : [];
    try {
      this.#token = await this.#fetchToken(provider, this.#offeredScopes);
    } catch (error) {
      if (this.#offeredScopes.length === 0 || !mayBeAboutScope(error)) throw error;
      this.#token = await this.#fetchToken(provider, []);
      this.#offeredScopes = [];
    }
    this.#client.issuer = issuer;
  }

  async #fetchToken(provider: Provider, offeredScopes: string[]): Promise<string> {
    const scope = [...new Set([...offeredScopes, ...this.#scopes])].join(' ');
    const proof = await signedProof(this.#credentials, provider);
    const request = { provider, client: this.#client, secrets: this.#secrets, proof };
    return (await requestTokens(request, { grant_type: 'client_credentials', scope })).accessToken;
  }
}
