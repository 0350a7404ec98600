import { selectClientAuthMethod } from '@modelcontextprotocol/sdk/client/auth.js';
import type { Login } from './store.js';

/** Asks the authorization server to end the login (RFC 7009). Says whether it offers that. Rejects when it refuses. */
export async function revoke(login: Login, signal: AbortSignal): Promise<boolean> {
  const { metadata, client, accessToken, refreshToken } = login;
  const endpoint = metadata && 'revocation_endpoint' in metadata && metadata.revocation_endpoint;
  if (!endpoint) return false;
  const { client_id, client_secret = '' } = client;
  const method = selectClientAuthMethod(client, metadata.token_endpoint_auth_methods_supported ?? []);
  const headers = new Headers();
  const body = new URLSearchParams({ token: refreshToken ?? accessToken });
  if (method === 'client_secret_basic') headers.set('authorization', `Basic ${btoa(`${client_id}:${client_secret}`)}`);
  else body.set('client_id', client_id);
  if (method === 'client_secret_post') body.set('client_secret', client_secret);
  const response = await fetch(String(endpoint), { method: 'POST', headers, body, signal, redirect: 'manual' });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return true;
}
