import { expect, test } from 'vitest';
import { Secrets } from '../../src/secrets/secrets.ts';
import { validateServer } from '../../src/validate/validate.ts';
import { freePort, startHttp, stdio } from '../support/servers.js';

async function idsOf(server) {
  const spec = { startupTimeout: 60_000, maxReplySize: 2 ** 20, ...server };
  const { findings } = await validateServer(spec, { secrets: new Secrets() }, { timeout: 60_000, maxTokens: 10_000 });
  expect(findings.map(({ id }) => id)).not.toContain('opening-failed');
  return findings.filter(({ place }) => ['two clients', 'made-up token'].includes(place)).map(({ id }) => id);
}

async function expectAt(url, expected, headers = {}) {
  const found = Object.keys(expected).map(async (path) => [
    path,
    await idsOf({ http: { url: `${url}/${path}`, headers } }),
  ]);
  expect(Object.fromEntries(await Promise.all(found))).toEqual(expected);
}

test('each mistake that a second client shows has its finding', async () => {
  const { url } = await startHttp('two-clients');
  await expectAt(url, {
    'one-server': ['second-client-refused'],
    'one-transport': ['second-client-refused'],
    'newest-only': ['session-dropped'],
    'global-sse': ['replies-crossed'],
    'by-id': ['replies-crossed'],
  });
}, 120_000);

test('correct and rate-limited servers are clean, and no session is left open', async () => {
  const { url } = await startHttp('two-clients');
  await expectAt(url, { correct: [], stateless: [], limited: [] });
  expect(await (await fetch(`${url}/live`)).json()).toBe(0);
}, 120_000);

test('a made-up token must be refused with 401, unless the server is open to all', async () => {
  const { url } = await startHttp('two-clients');
  const expected = {
    correct: [],
    'at-calls': [],
    'present-then-at-calls': [],
    'oauth-checks': [],
    'key-checks': [],
    'oauth-trusts': ['token-accepted'],
    'key-trusts': ['key-accepted'],
    'oauth-throws': ['token-status'],
    'key-throws': ['key-status'],
  };
  await expectAt(url, expected, { Authorization: 'Bearer sesame' });
  expect(await (await fetch(`${url}/live`)).json()).toBe(0);
}, 120_000);

test('the clients of a server that validate starts share one process', async () => {
  const PORT = String(await freePort());
  const server = {
    process: { ...stdio('two-clients'), cwd: process.cwd(), env: { PORT } },
    http: { url: `http://127.0.0.1:${PORT}/key-trusts`, headers: { authorization: 'Bearer sesame' } },
  };
  expect(await idsOf(server)).toEqual(['key-accepted']);
}, 120_000);
