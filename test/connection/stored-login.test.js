import { isAbsolute } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { loginFile, readLogin, saveLogin, withLoginLock } from '../../src/connection/login/store.ts';
import { StoredLogin } from '../../src/connection/login/stored-login.ts';
import { discoverProvider } from '../../src/connection/oauth/metadata.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { sendJson } from '../support/http.js';
import { signInServer } from '../support/login.js';
import { project } from '../support/project.js';
import { listen } from '../support/servers.js';

afterEach(() => vi.unstubAllEnvs());

/** A login whose access token has expired. `answer` is its token endpoint. */
async function expiredLogin(answer) {
  vi.stubEnv('XDG_STATE_HOME', project().dir);
  const issuer = await listen((_, response) => answer(response));
  const url = `${issuer}/mcp`;
  const tokens = { accessToken: 'old-access', refreshToken: 'old-refresh', expiresAt: 1 };
  await withLoginLock(url, () => saveLogin(url, { ...tokens, issuer, client: { client_id: 'shop' } }));
  return {
    token: () => new StoredLogin(url, new Secrets()).currentToken(),
    stored: () => readLogin(url, new Secrets()),
  };
}

test.each([
  ['a broken connection', 'old-refresh', (response) => response.destroy()],
  ['an outage', 'old-refresh', (response) => sendJson(response, { error: 'temporarily_unavailable' }, 503)],
  ['invalid_grant', undefined, (response) => sendJson(response, { error: 'invalid_grant' }, 400)],
])('only a dead refresh token is forgotten: %s', async (_, left, answer) => {
  const { token, stored } = await expiredLogin(answer);
  await expect(token()).rejects.toThrow(/could not be refreshed/);
  expect(stored().refreshToken).toBe(left);
});

test.each([3600, '3600'])('an expires_in of %j is in seconds', async (expires_in) => {
  const { token, stored } = await expiredLogin((response) => sendJson(response, { access_token: 'new', expires_in }));
  const before = Date.now();
  await token();
  expect(stored().expiresAt).toBeGreaterThanOrEqual(before + 3_600_000);
  expect(stored().expiresAt).toBeLessThanOrEqual(Date.now() + 3_600_000);
});

test('a refresh that brings no new refresh token keeps the old one', async () => {
  const { token, stored } = await expiredLogin((response) => sendJson(response, { access_token: 'new' }));
  await token();
  expect(stored()).toMatchObject({ accessToken: 'new', refreshToken: 'old-refresh' });
});

test('a refresh token follows no redirect to another origin', async () => {
  const received = [];
  const location = await listen((_, response, body) => received.push(body) && response.end());
  const { token } = await expiredLogin((response) => response.writeHead(307, { location }).end());
  await expect(token()).rejects.toThrow(/could not be refreshed/);
  expect(received).toEqual([]);
});

test('no token is sought for a resource that the server is not part of', async () => {
  const resource = `${await listen((_, response) => response.end())}/mcp`;
  const { url } = await signInServer({ resourceMetadata: { resource } });
  await expect(discoverProvider(url)).rejects.toThrow(/for another resource/);
});

test('a relative XDG_STATE_HOME does not put a login in the project', () => {
  vi.stubEnv('XDG_STATE_HOME', 'state');
  expect(isAbsolute(loginFile('https://shop.test/mcp'))).toBe(true);
});

test('connections that need a new token at once share one refresh', async () => {
  let refreshes = 0;
  const { token } = await expiredLogin((response) => sendJson(response, { access_token: `new-${++refreshes}` }));
  expect(await Promise.all([token(), token()])).toEqual(['new-1', 'new-1']);
});
