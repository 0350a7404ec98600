import { statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { browserCommand } from '../../src/connection/login/browser.ts';
import { signInServer, userOf } from '../support/login.js';
import { freePort } from '../support/servers.js';
import { suite } from '../support/suites.js';

async function loggedIn(options, flags) {
  const server = await signInServer(options);
  const user = userOf(server.url);
  const { code, output } = await user.logIn(flags);
  expect(code, output).toBe(0);
  return { ...server, ...user };
}

test('a login is private, masked, sent only to its server, and ended by logout', async () => {
  const { url, seen, state, run } = await loggedIn();
  const [file, ...others] = state.files().map(state.path);
  expect([statSync(file).mode & 0o777, statSync(dirname(file)).mode & 0o777, others]).toEqual([0o600, 0o700, []]);
  const { output } = await run(0, ['query', 'any', '--debug']);
  expect([output.includes('Hello, Bearer ***'), output.includes('t0ken')]).toEqual([true, false]);

  const other = await signInServer();
  expect((await run(1, ['query', '--url', other.url])).stderr).toContain(`Log in: mcp-jest login --url ${other.url}\n`);
  expect(other.seen.bearers).toEqual([]);

  expect((await run(0, ['logout'])).stdout).toBe(`Logged out of ${url}.\n`);
  expect([state.files(), seen.revoked]).toEqual([[], ['refre5h-t0ken-1']]);
  expect((await run(0, ['logout'])).stdout).toContain('not logged in');
});

test('a 401 suggests a login, which --login then uses', async () => {
  const { url, files, run } = await loggedIn();
  files.write({ 'mcp-jest.config.json': {} });
  expect((await run(1, ['query', 'any', '--url', url])).stderr).toContain(`run: mcp-jest login --url ${url}\n`);
  await run(0, ['query', 'any', '--url', url, '--login']);
});

test.each([
  ['has expired', 0.001],
  ['is refused', 3600],
])('a token that %s is refreshed once for all suites and processes', async (_, lifetime) => {
  const { url, seen, files, run } = await loggedIn({ lifetime });
  for (const name of 'abc')
    files.write({ [`${name}.mcp.json`]: suite([{ tool: 'any' }], { server: { url, auth: 'login' } }) });
  seen.access.clear();
  await Promise.all([run(0, ['--jobs=3']), run(0, ['--jobs=3'])]);
  expect(seen.grants).toEqual(['authorization_code', 'refresh_token']);
  seen.access.clear();
  await run(0, ['suite.json']);
  seen.access.clear();
  seen.refresh.clear();
  expect((await run(1, ['--jobs=3'])).stdout).toMatch(/invalid_grant[\s\S]*Log in: mcp-jest login --url/);
  expect(seen.grants).toHaveLength(4);
});

test('a missing scope gives the command that adds it, and a given client is remembered', async () => {
  const port = String(await freePort());
  const flags = ['--client-id=shop', '--client-secret=s3cret-of-shop', '--port', port];
  const { url, seen, run, logIn } = await loggedIn({}, flags);
  expect((await run(1, ['query', 'write'])).output).toContain(`mcp-jest login --url ${url} --scope "read write"`);
  await logIn(['--scope', 'read write']);
  await run(0, ['query', 'write']);
  expect([seen.registered, seen.client, new URL(seen.asked.redirect_uri).port]).toEqual([
    [],
    'shop:s3cret-of-shop',
    port,
  ]);
});

test.each([
  [{ answer: { iss: 'http://127.0.0.1:1' } }, '"iss" is "http://127.0.0.1:1", not the issuer'],
  [{ answer: { iss: '' } }, 'has no "iss"'],
  [{ answer: { iss: '' }, metadataPath: 'openid-configuration' }, 'has no "iss"'],
  [{ answer: { error: 'access_denied', error_description: 'No.' } }, 'access_denied: No.'],
])('with %j the code is not redeemed', async (options, message) => {
  const { url, seen } = await signInServer(options);
  const { state, logIn } = userOf(url);
  const { code, stderr, page } = await logIn();
  const saying = expect.stringContaining(message);
  expect([code, stderr, page, seen.grants, state.files()]).toEqual([1, saying, saying, [], []]);
});

test('an answer with the wrong state is refused, and the login goes on', async () => {
  const { url, seen } = await signInServer();
  const { link, finished } = await userOf(url).startLogin();
  const wrong = await fetch(`${new URL(link).searchParams.get('redirect_uri')}?code=the-code&state=other`);
  expect([wrong.status, seen.grants]).toEqual([400, []]);
  await fetch(link);
  expect(await finished).toMatchObject({ code: 0, stderr: expect.stringContaining('wrong "state"') });
});

test.each([
  [{ authorization_endpoint: 'file:///nowhere' }, [], 'is a file: URL'],
  [{ issuer: 'http://127.0.0.1:1' }, [], 'names another issuer'],
  [{ registration_endpoint: undefined }, [], 'give --client-id'],
  [{}, ['--timeout=50ms', '--no-browser'], 'not finished within 50'],
])('a login with %j and %j fails', async (metadata, flags, message) => {
  const { url } = await signInServer({ metadata });
  expect((await userOf(url).run(1, ['login', ...flags])).stderr).toContain(message);
});

test('a damaged or newer login is not quoted, and can be replaced', async () => {
  const { state, run, logIn } = await loggedIn();
  const [file] = state.files();
  const saved = state.read(file);
  state.write({ [file]: saved.replace('"version": 1', '"version": 2') });
  expect((await run(1, ['query'])).stderr).toContain('saved by a newer mcp-jest');
  state.write({ [file]: saved.slice(0, 130) });
  const { output } = await run(1, ['query']);
  expect([output.includes('damaged'), output.includes('t0ken')]).toEqual([true, false]);
  expect((await logIn()).code).toBe(0);
});

test.each(['utf8', 'utf16le'])(
  'a login that an editor saved as %s with a BOM and CRLF still works',
  async (encoding) => {
    const { state, run } = await loggedIn();
    const [file] = state.files();
    writeFileSync(state.path(file), `\ufeff${state.read(file).replaceAll('\n', '\r\n')}`, encoding);
    expect((await run(0, ['query', 'any'])).stdout).toContain('Hello');
  },
);

test('the HTTP probes of validate carry the login, and do not show it', async () => {
  const { run } = await loggedIn();
  const { stdout } = await run(1, ['validate', '--json']);
  expect(JSON.parse(stdout).findings.map(({ id }) => id)).toContain('origin-accepted');
  expect(stdout).not.toContain('t0ken');
});

test('BROWSER is given the URL', async () => {
  const { url } = await signInServer();
  const { files, run } = userOf(url);
  files.write({ 'browser.cjs': 'fetch(process.argv[2]);' });
  await run(0, ['login'], { BROWSER: 'node browser.cjs' });
});

test.each([
  [{ BROWSER: 'firefox %s --private' }, 'linux', ['firefox', 'URL', '--private']],
  [{ DISPLAY: ':0' }, 'linux', ['xdg-open', 'URL']],
  [{}, 'linux', undefined],
  [{}, 'darwin', ['open', 'URL']],
])('the browser for %j on %s', (env, platform, command) => {
  expect(browserCommand('URL', env, platform)).toEqual(command);
});
