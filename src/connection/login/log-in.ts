// The authorization code flow with PKCE. The SDK registers the client, makes the URL and redeems the code.
import { auth, type OAuthClientProvider } from '@modelcontextprotocol/sdk/client/auth.js';
import type { OAuthClientInformationMixed, OAuthTokens } from '@modelcontextprotocol/sdk/shared/auth.js';
import { giveUpAt, OutOfTime } from '../../deadline.js';
import { preview } from '../../json/preview.js';
import { nodeCrypto } from '../../libraries.js';
import { InputError } from '../../problem.js';
import type { Secrets } from '../../secrets.js';
import { formatDuration } from '../../text/quantity.js';
import { FaultError, loginAddress, oauthReason, showUrl } from '../http/faults.js';
import { fetchUntil, splitScopes } from '../http/oauth.js';
import { type Fault, type HttpSpec, ServerFailure } from '../model.js';
import { type Discovery, discover } from './discover.js';
import { listenForRedirect, type Redirect } from './redirect.js';
import { addClientSecret, addLoginSecrets, type Login, saveLogin, tokensOf, withLoginLock } from './store.js';

export interface LoginOptions {
  secrets: Secrets;
  signal: AbortSignal;
  /** Milliseconds, for the whole login. */
  timeout: number;
  /** Registered beforehand. */
  client?: OAuthClientInformationMixed;
  clientMetadataUrl?: string;
  scope?: string;
  port?: number;
  /** Given the http(s) URL at which the user signs in. */
  onUrl(url: string): void;
  onWrongState(): void;
}

/** Many servers give a refresh token only for `offline_access`. Alone, it would replace their default scopes. */
function scopeToAsk({ scope, authorizationServerMetadata: metadata }: Discovery, given?: string): string | undefined {
  const scopes = new Set(splitScopes(given ?? scope));
  if (scopes.size > 0 && metadata?.scopes_supported?.includes('offline_access')) scopes.add('offline_access');
  return [...scopes].join(' ') || undefined;
}

/** RFC 9207: `iss` is compared as it is written, and before anything else in the answer is believed. */
function codeIn(answer: URLSearchParams, discovery: Discovery): string {
  const issuer = discovery.authorizationServerMetadata?.issuer ?? new URL(discovery.authorizationServerUrl).origin;
  const [iss, error, code] = ['iss', 'error', 'code'].map((name) => answer.get(name));
  if (iss === null && discovery.promisesIss)
    throw new Error('the answer has no "iss", though the metadata of the authorization server promises one');
  if (iss !== null && iss !== issuer)
    throw new Error(`the answer's "iss" is ${preview(iss, 200)}, not the issuer ${preview(issuer, 200)}`);
  if (error) throw new Error([error, answer.get('error_description')].filter(Boolean).join(': '));
  if (!code) throw new Error('the answer has no "code"');
  return code;
}

function checkRegistration({ authorizationServerMetadata: metadata }: Discovery, options: LoginOptions): void {
  const takesUrl = metadata?.client_id_metadata_document_supported;
  if (!metadata || metadata.registration_endpoint || options.client || (takesUrl && options.clientMetadataUrl)) return;
  throw new FaultError({
    message: `The authorization server ${preview(metadata.issuer, 200)} does not let clients register themselves.`,
    mend: `Register one there with the redirect http://127.0.0.1:PORT/callback, and give --client-id and --port.${takesUrl ? ' Or give --client-metadata-url.' : ''}`,
  });
}

async function authorize(spec: HttpSpec, redirect: Redirect, state: string, options: LoginOptions): Promise<Login> {
  const { secrets, clientMetadataUrl, port } = options;
  const fetchFn = fetchUntil(options.signal);
  const discovery = await discover(spec, fetchFn);
  checkRegistration(discovery, options);
  let { client } = options;
  let verifier = '';
  let issued: OAuthTokens | undefined;
  const provider: OAuthClientProvider = {
    redirectUrl: redirect.url,
    clientMetadataUrl,
    clientMetadata: {
      client_name: 'mcp-jest',
      redirect_uris: [redirect.url],
      grant_types: ['authorization_code', 'refresh_token'],
      response_types: ['code'],
      token_endpoint_auth_method: authMethodFor(discovery),
      // OpenID servers allow a loopback redirect only to this type. The SDK sends the field, but has no type for it.
      ...{ application_type: 'native' },
    },
    state: () => state,
    discoveryState: () => discovery,
    clientInformation: () => client,
    saveClientInformation(registered) {
      addClientSecret(registered, secrets);
      client = registered;
    },
    tokens: () => undefined,
    saveTokens(tokens) {
      issued = tokens;
    },
    codeVerifier: () => verifier,
    saveCodeVerifier(made) {
      verifier = made;
    },
    redirectToAuthorization({ protocol, href }) {
      if (!/^https?:$/.test(protocol)) throw new Error(`the authorization endpoint is a ${protocol} URL, not HTTP`);
      options.onUrl(href);
    },
  };
  const request = { serverUrl: loginAddress(spec.url), scope: scopeToAsk(discovery, options.scope), fetchFn };
  await auth(provider, request);
  const authorizationCode = codeIn(await redirect.answer, discovery);
  await auth(provider, { ...request, authorizationCode });
  if (!issued || !client) throw new Error('the authorization server gave no token');
  const isGiven = [options.client?.client_id, clientMetadataUrl].includes(client.client_id);
  return {
    ...tokensOf(issued),
    issuer: discovery.authorizationServerUrl,
    metadata: discovery.authorizationServerMetadata,
    resource: discovery.resourceMetadata?.resource,
    scope: issued.scope ?? request.scope,
    client,
    given: isGiven ? { port } : undefined,
  };
}

/** A program on the user's machine needs no secret, but some servers register only clients that have one. */
function authMethodFor({ authorizationServerMetadata: metadata }: Discovery): string {
  const supported = metadata?.token_endpoint_auth_methods_supported;
  return ['none', 'client_secret_basic', 'client_secret_post'].find((method) => supported?.includes(method)) ?? 'none';
}

function explain(error: unknown, url: string, { signal, timeout }: LoginOptions): Fault {
  if (signal.aborted) return { message: 'The login was interrupted.' };
  if (error instanceof FaultError) return error.fault;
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
  const redirect = await listenForRedirect(options.port ?? 0, state, options.onWrongState);
  try {
    const login = await giveUpAt(performance.now() + timeout, authorize(spec, redirect, state, options), signal);
    addLoginSecrets(login, secrets);
    await withLoginLock(spec.url, () => saveLogin(spec.url, login));
    await redirect.close(200, `mcp-jest is logged in to ${showUrl(spec.url)}. You can close this page.`);
    return login;
  } catch (error) {
    const fault = explain(error, spec.url, options);
    await redirect.close(400, secrets.maskShown(fault.message));
    throw error instanceof InputError ? error : new ServerFailure(fault);
  }
}
