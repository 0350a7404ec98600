// Chooses the client of a login: one that the user gave, or else a new one (RFC 7591).
import { preview } from '../../json/preview.js';
import { ServerFailure } from '../model.js';
import type { OAuthClient } from '../oauth/client.js';
import { endpointOf, isSameIssuer, type Provider } from '../oauth/metadata.js';
import { askProvider, requireField, textIn } from '../oauth/provider.js';

export interface GivenClient {
  /** Registered beforehand. */
  client?: OAuthClient;
  clientMetadataUrl?: string;
}

/** The user's client, if it can be used at this authorization server. */
export function givenClient({ issuer, metadata }: Provider, given: GivenClient): OAuthClient | undefined {
  const { client, clientMetadataUrl } = given;
  if (client && isSameIssuer(client.issuer ?? issuer, issuer)) return { ...client, issuer };
  const takesUrl = metadata?.client_id_metadata_document_supported;
  return takesUrl && clientMetadataUrl ? { client_id: clientMetadataUrl, issuer } : undefined;
}

/** A program on the user's machine needs no secret, but some servers register only clients that have one. */
function authMethodFor({ metadata }: Provider): string {
  const supported = metadata?.token_endpoint_auth_methods_supported;
  return ['none', 'client_secret_basic', 'client_secret_post'].find((method) => supported?.includes(method)) ?? 'none';
}

export async function registerClient(
  provider: Provider,
  redirectUrl: string,
  scope: string | undefined,
  signal: AbortSignal,
): Promise<OAuthClient> {
  const { issuer, metadata } = provider;
  if (metadata && !metadata.registration_endpoint)
    throw new ServerFailure({
      message: `The authorization server ${preview(metadata.issuer, 200)} does not let clients register themselves.`,
      mend: `Register one there with the redirect http://${new URL(redirectUrl).hostname}:PORT/callback, and give --client-id and --port.${metadata.client_id_metadata_document_supported ? ' Or give --client-metadata-url.' : ''}`,
    });
  const body = JSON.stringify({
    client_name: 'mcp-jest',
    redirect_uris: [redirectUrl],
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
    token_endpoint_auth_method: authMethodFor(provider),
    // OpenID servers allow a loopback redirect only to this type.
    application_type: 'native',
    scope,
  });
  const headers = { 'content-type': 'application/json' };
  const reply = await askProvider(endpointOf(provider, 'registration'), { method: 'POST', headers, body, signal });
  return {
    client_id: requireField(reply, 'client_id'),
    client_secret: textIn(reply.fields, 'client_secret'),
    token_endpoint_auth_method: textIn(reply.fields, 'token_endpoint_auth_method'),
    issuer,
  };
}
