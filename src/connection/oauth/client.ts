// How a client proves who it is to the authorization server.
import { selectClientAuthMethod } from '@modelcontextprotocol/sdk/client/auth.js';
import type { Secrets } from '../../secrets/secrets.js';
import { askProvider, ProviderRefusal, type ProviderReply } from './provider.js';

export interface OAuthClient {
  client_id: string;
  client_secret?: string;
  /** As it was registered. */
  token_endpoint_auth_method?: string;
  /** The only authorization server to which the client is shown. */
  issuer?: string;
}

/** What a request carries to prove who the client is. */
export interface Proof {
  headers?: Record<string, string>;
  form?: Record<string, string>;
}

const formEncoded = (text: string): string => new URLSearchParams({ '': text }).toString().slice(1);

/** RFC 6749, section 2.3.1, has the id and the secret form-encoded, but many providers do not decode them. */
function basicSpellings({ client_id, client_secret = '' }: OAuthClient): string[] {
  const plain = `${client_id}:${client_secret}`;
  const encoded = `${formEncoded(client_id)}:${formEncoded(client_secret)}`;
  const charset = /[\u0100-\uffff]/.test(plain) ? 'utf8' : 'latin1';
  return [...new Set([encoded, plain])].map((text) => Buffer.from(text, charset).toString('base64'));
}

export function addClientSecret(client: OAuthClient, secrets: Secrets): void {
  if (!client.client_secret) return;
  for (const secret of [client.client_secret, formEncoded(client.client_secret), ...basicSpellings(client)])
    secrets.add(secret, 'the OAuth client secret');
}

/** The proofs to try at an endpoint that supports these methods. The standard's comes first. */
export function proofsOf(client: OAuthClient, methods: string[] = []): Proof[] {
  const { client_id, client_secret } = client;
  const method = selectClientAuthMethod(client, methods);
  if (!client_secret || method === 'none') return [{ form: { client_id } }];
  if (method === 'client_secret_post') return [{ form: { client_id, client_secret } }];
  return basicSpellings(client).map((spelling) => ({ headers: { authorization: `Basic ${spelling}` } }));
}

export function postForm(
  endpoint: string,
  form: Record<string, string | undefined>,
  proof: Proof,
  signal?: AbortSignal,
): Promise<ProviderReply> {
  const fields = Object.entries({ ...form, ...proof.form }).filter((field): field is [string, string] => !!field[1]);
  const headers = { 'content-type': 'application/x-www-form-urlencoded', ...proof.headers };
  return askProvider(endpoint, { method: 'POST', headers, body: String(new URLSearchParams(fields)), signal });
}

/** Sends with each proof until one is accepted. A request that may have been carried out is not sent again. */
export async function withEachProof<Result>(proofs: Proof[], send: (proof: Proof) => Promise<Result>): Promise<Result> {
  const refusals: ProviderRefusal[] = [];
  for (const proof of proofs) {
    try {
      return await send(proof);
    } catch (error) {
      if (!(error instanceof ProviderRefusal) || error.isOutage) throw error;
      refusals.push(error);
    }
  }
  // A refusal that is not about the client came with the right proof, so it has the real reason.
  throw refusals.find(({ isAboutClient }) => !isAboutClient) ?? refusals[0];
}
