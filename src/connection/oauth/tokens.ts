// Requests to the token endpoint.
import { child } from '../../json/value.js';
import type { Secrets } from '../../secrets/secrets.js';
import { type OAuthClient, type Proof, postForm, proofsOf, withEachProof } from './client.js';
import { endpointOf, type Provider } from './metadata.js';
import { listIn, ProviderRefusal, requireField, textIn } from './provider.js';

export interface Tokens {
  accessToken: string;
  refreshToken?: string;
  /** Milliseconds since 1970. */
  expiresAt?: number;
  scope?: string;
}

interface TokenRequest {
  provider: Provider;
  client: OAuthClient;
  secrets: Secrets;
  signal?: AbortSignal;
  /** In place of the client's secret. */
  proof?: Proof;
}

type Grant = { grant_type: string } & Record<string, string | undefined>;

const proofsFor = ({ provider, client, proof }: TokenRequest): Proof[] =>
  proof ? [proof] : proofsOf(client, provider.metadata?.token_endpoint_auth_methods_supported);

async function send({ provider, secrets, signal }: TokenRequest, grant: Grant, proof: Proof): Promise<Tokens> {
  const reply = await postForm(endpointOf(provider, 'token'), { ...grant, resource: provider.resource }, proof, signal);
  const { fields } = reply;
  for (const name of ['access_token', 'refresh_token', 'id_token']) {
    const token = textIn(fields, name);
    if (token) secrets.add(token, 'an OAuth token');
  }
  const seconds = Number(textIn(fields, 'expires_in') ?? child(fields, 'expires_in'));
  return {
    accessToken: requireField(reply, 'access_token'),
    refreshToken: textIn(fields, 'refresh_token'),
    expiresAt: seconds > 0 && Number.isFinite(seconds) ? Date.now() + seconds * 1000 : undefined,
    scope: textIn(fields, 'scope') ?? listIn(fields, 'scope')?.join(' '),
  };
}

/** For a grant that may be sent again after a refusal. */
export const requestTokens = (request: TokenRequest, grant: Grant): Promise<Tokens> =>
  withEachProof(proofsFor(request), (proof) => send(request, grant, proof));

/** Whether the same grant with another scope, or with none, might be accepted. */
export const mayBeAboutScope = (error: unknown): boolean =>
  error instanceof ProviderRefusal && !error.isOutage && error.errorCode !== 'invalid_client';

export const isDeadGrant = (error: unknown): boolean =>
  error instanceof ProviderRefusal && error.errorCode === 'invalid_grant';

/** RFC 6749, section 6, lets the scope be left out, and some providers refuse it. Others, such as Entra ID, need it. */
export async function refreshTokens(request: TokenRequest, refreshToken: string, scope?: string): Promise<Tokens> {
  const grant = { grant_type: 'refresh_token', refresh_token: refreshToken };
  const issued = await requestTokens(request, grant).catch((error) => {
    if (!scope || !mayBeAboutScope(error) || isDeadGrant(error)) throw error;
    return requestTokens(request, { ...grant, scope });
  });
  return { ...issued, refreshToken: issued.refreshToken ?? refreshToken, scope: issued.scope ?? scope };
}

/** Providers check the client before the grant, so a refresh token that does not exist shows whether a proof is good. */
function isRefused(request: TokenRequest, proof: Proof): Promise<boolean> {
  return send(request, { grant_type: 'refresh_token', refresh_token: 'mcp-jest-client-check' }, proof).then(
    () => false,
    (error) => error instanceof ProviderRefusal && error.isAboutClient,
  );
}

async function chooseProof(request: TokenRequest): Promise<Proof> {
  const [standard = {}, plain] = proofsFor(request);
  if (!plain) return standard;
  const needsStandard = (await isRefused(request, plain)) && !(await isRefused(request, standard));
  return needsStandard ? standard : plain;
}

/** A code is sent only once (RFC 6749, section 4.1.2), so the proof is chosen before it is sent. */
export async function redeemCode(
  request: TokenRequest,
  fields: { code: string; code_verifier: string; redirect_uri: string },
): Promise<Tokens> {
  return send(request, { grant_type: 'authorization_code', ...fields }, await chooseProof(request));
}
