// The authorization code flow with PKCE.
import { startAuthorization } from '@modelcontextprotocol/sdk/client/auth.js';
import { giveUpAt, OutOfTime } from '../../deadline.js';
import { preview } from '../../json/preview.js';
import { nodeCrypto } from '../../libraries.js';
import { InputError } from '../../problem.js';
import type { Secrets } from '../../secrets/secrets.js';
import { formatDuration } from '../../text/quantity.js';
import { oauthReason, showUrl } from '../http/faults.js';
import { type Fault, type HttpSpec, ServerFailure } from '../model.js';
import { splitScopes } from '../oauth/challenge.js';
import { addClientSecret } from '../oauth/client.js';
import { endpointOf, type Provider } from '../oauth/metadata.js';
import { redeemCode } from '../oauth/tokens.js';
import { discover } from './discover.js';
import { listenForRedirect, type Redirect, type RedirectAddress } from './redirect.js';
import { type GivenClient, givenClient, registerClient } from './register.js';
import { type Login, saveLogin, withLoginLock } from './store.js';

export interface LoginOptions extends GivenClient, RedirectAddress {
  secrets: Secrets;
  signal: AbortSignal;
  /** Milliseconds, for the whole login. */
  timeout: number;
  scope?: string;
  /** Given the http(s) URL at which the user signs in. */
  onUrl(url: string): void;
  onWarning(message: string): void;
}

/** Many servers give a refresh token only for `offline_access`. Alone, it would replace their default scopes. */
function scopeToAsk({ metadata }: Provider, wanted: string): string | undefined {
  const scopes = new Set(splitScopes(wanted));
  if (scopes.size > 0 && metadata?.scopes_supported?.includes('offline_access')) scopes.add('offline_access');
  return [...scopes].join(' ') || undefined;
}

/** RFC 9207: `iss` is compared as it is written, and before anything else in the answer is believed. */
function codeIn(answer: URLSearchParams, { issuer: address, metadata }: Provider): string {
  const issuer = metadata?.issuer ?? new URL(address).origin;
  const [iss, error, code] = ['iss', 'error', 'code'].map((name) => answer.get(name));
  if (iss === null && metadata?.authorization_response_iss_parameter_supported)
    throw new Error('the answer has no "iss", though the metadata of the authorization server promises one');
  if (iss !== null && iss !== issuer)
    throw new Error(`the answer's "iss" is ${preview(iss, 200)}, not the issuer ${preview(issuer, 200)}`);
  if (error) throw new Error([error, answer.get('error_description')].filter(Boolean).join(': '));
  if (!code) throw new Error('the answer has no "code"');
  return code;
}

/** MCP has clients refuse a provider that does not announce PKCE. Many support it all the same, so that is a warning. */
function checkFlow({ issuer, metadata }: Provider, { onWarning }: LoginOptions): void {
  const name = preview(issuer, 200);
  const { code_challenge_methods_supported: methods, response_types_supported: types } = metadata ?? {};
  if (types && !types.includes('code'))
    throw new Error(`the metadata of ${name} has no "code" in "response_types_supported"`);
  if (methods && !methods.includes('S256'))
    throw new Error(`the metadata of ${name} has no "S256" in "code_challenge_methods_supported", which PKCE needs`);
  if (!metadata)
    onWarning(
      `No metadata was found for the authorization server ${name}, so it may not support PKCE. Trying /authorize, /token and /register there.`,
    );
  else if (!methods)
    onWarning(
      `The metadata of ${name} offers no PKCE, so clients that follow the MCP specification will refuse to log in. It should list "S256" in "code_challenge_methods_supported". This login sends PKCE anyway.`,
    );
}

async function authorize(spec: HttpSpec, redirect: Redirect, state: string, options: LoginOptions): Promise<Login> {
  const { secrets, signal, host, port } = options;
  const { provider, scope: named } = await discover(spec, signal);
  const { issuer, resource } = provider;
  const page = endpointOf(provider, 'authorization');
  checkFlow(provider, options);
  const scope = scopeToAsk(provider, options.scope ?? named);
  const given = givenClient(provider, options);
  const client = given ?? (await registerClient(provider, redirect.url, scope, signal));
  addClientSecret(client, secrets);
  const { authorizationUrl, codeVerifier } = await startAuthorization(issuer, {
    metadata: {
      issuer,
      authorization_endpoint: page,
      token_endpoint: endpointOf(provider, 'token'),
      response_types_supported: ['code'],
    },
    clientInformation: client,
    redirectUrl: redirect.url,
    scope,
    state,
    resource,
  });
  options.onUrl(authorizationUrl.href);
  const code = codeIn(await redirect.answer, provider);
  const fields = { code, code_verifier: codeVerifier, redirect_uri: redirect.url };
  const issued = await redeemCode({ provider, client, secrets, signal }, fields);
  return { ...issued, ...provider, scope: issued.scope ?? scope, client, given: given && { host, port } };
}

function explain(error: unknown, url: string, { signal, timeout }: LoginOptions): Fault {
  if (signal.aborted) return { message: 'The login was interrupted.' };
  if (error instanceof ServerFailure) return error.fault;
  if (error instanceof OutOfTime)
    return {
      message: `The login to ${showUrl(url)} was not finished within ${formatDuration(timeout)}.`,
      mend: 'Try again, or raise --timeout.',
    };
  return { message: `The login to ${showUrl(url)} failed: ${oauthReason(error)}.`, mend: 'Nothing was saved.' };
}

/** Signs the user in, and stores the tokens. Throws a ServerFailure or an InputError. */
export async function logIn(spec: HttpSpec, options: LoginOptions): Promise<Login> {
  const { secrets, signal, timeout } = options;
  const state = nodeCrypto().randomBytes(24).toString('base64url');
  const redirect = await listenForRedirect(options, state, () =>
    options.onWarning('An answer with the wrong "state" was refused. Still waiting.'),
  );
  try {
    const login = await giveUpAt(performance.now() + timeout, authorize(spec, redirect, state, options), signal);
    await withLoginLock(spec.url, () => saveLogin(spec.url, login));
    await redirect.close(200, `mcp-jest is logged in to ${showUrl(spec.url)}. You can close this page.`);
    return login;
  } catch (error) {
    const fault = explain(error, spec.url, options);
    await redirect.close(400, secrets.maskShown(fault.message));
    throw error instanceof InputError ? error : new ServerFailure(fault);
  }
}
