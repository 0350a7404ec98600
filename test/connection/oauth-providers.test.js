// Identity providers as they are, and not as the standards have them.
import { expect, test } from 'vitest';
import { against } from '../support/http.js';
import { signInServer, userOf } from '../support/login.js';

const PAGE = [200, '<!doctype html><title>Shop</title>', { 'content-type': 'text/html' }];
const SECRET = 'made+up/secret:100%';
const ROBOT = { clientId: 'robot', clientSecret: SECRET };
const AS_ROBOT = ['--client-id=robot', `--client-secret=${SECRET}`];
const at =
  (wanted, answer) =>
  ({ path }) =>
    path === wanted && answer;
const field =
  (name) =>
  ({ form }) =>
    form.get(name);
const runAsRobot = (url, code, auth) => against({ url, auth: { ...ROBOT, ...auth } }).run(code);

async function loggedIn(options, flags) {
  const server = await signInServer(options);
  const user = userOf(server.url);
  const { code, output } = await user.logIn(flags);
  expect(code, output).toBe(0);
  return { ...server, ...user, output };
}

/** The first secret is what a provider that does not decode sees. */
function secretsIn({ authorization = '' }) {
  const written = atob(authorization.slice('Basic '.length)).replace(/^[^:]*:/, '');
  return [written, new URLSearchParams(`secret=${written}`).get('secret')];
}
const checkingSecret =
  (index) =>
  ({ path, headers }) =>
    ['/token', '/revocation'].includes(path) &&
    secretsIn(headers)[index] !== SECRET && [401, { error: 'invalid_client' }];

const openId = { metadataPath: 'openid-configuration' };
const nulls = { scopes_supported: null, jwks_uri: null, service_documentation: null, response_types_supported: null };

test.each([
  ['a web page at a discovery address', { ...openId, quirk: at('/.well-known/oauth-authorization-server', PAGE) }],
  ['other JSON at a discovery address', { ...openId, quirk: at('/.well-known/oauth-authorization-server', [200, {}]) }],
  ["a web page in place of the server's metadata", { quirk: at('/.well-known/oauth-protected-resource/mcp', PAGE) }],
  ['nulls in its metadata', { metadata: nulls, resourceMetadata: nulls }],
  ['nulls in its tokens', { issued: { scope: null, id_token: null, expires_in: null, token_type: null, error: null } }],
  ['form-encoded credentials', { quirk: checkingSecret(1) }],
  ['credentials as they are written', { quirk: checkingSecret(0) }],
])('a provider with %s takes a login, a refresh, a logout and client credentials', async (_, options) => {
  const { url, seen, sentTo, run, output } = await loggedIn(options, AS_ROBOT);
  expect(output).not.toContain('warning');
  expect(sentTo('/token').map(field('code')).filter(Boolean)).toEqual(['the-code']);
  seen.access.clear();
  await run(0, ['suite.json']);
  expect(JSON.parse((await run(0, ['logout', '--json'])).stdout).revoked).toBe(true);
  await runAsRobot(url, 0);
});

test('nulls in a registration, and no refresh token', async () => {
  const quirk = at('/registration', [201, { client_id: 'new', client_secret: null, logo_uri: null }]);
  const { seen, output } = await loggedIn({ quirk, issued: { refresh_token: null } });
  expect([seen.client, output]).toEqual(['new', expect.stringContaining('gave no refresh token')]);
});

test.each([
  [[200, { error: 'bad_code', error_description: 'Too old.', error_uri: null }], /bad_code: Too old[.)]/],
  [[401, { error: 'invalid_client', error_description: null }], /invalid_client: \S+\/token refused the request/],
  [[400, { error: 'invalid_grant' }], /invalid_grant/],
  [[400, { error: { message: 'No such app', code: 101 } }], /No such app/],
  [[200, { token: 'unshown-t0ken' }], /\/token answered HTTP 200 with no "access_token"/],
  [[200, 'null'], /answered HTTP 200 with no JSON object/],
  [PAGE, /answered HTTP 200 with a web page/],
  [[503, 'Back\nsoon'], /answered HTTP 503: Back soon/],
])('the token reply %j is explained, and the code is sent once', async (answer, reason) => {
  const { url, sentTo } = await signInServer({ quirk: at('/token', answer) });
  const { code, stderr } = await userOf(url).logIn();
  expect([code, stderr, sentTo('/token').length]).toEqual([1, expect.stringMatching(reason), 1]);
  const { stdout } = await runAsRobot(url, 1);
  expect(stdout).toMatch(reason);
  expect(stderr + stdout).not.toMatch(/t0ken|invalid_type/);
});

test.each([
  [{ quirk: at('/registration', [200, { error: 'invalid_redirect_uri' }]) }, 'invalid_redirect_uri'],
  [{ metadata: { token_endpoint: 5 } }, 'has no "token_endpoint"'],
  [{ metadata: { authorization_endpoint: null } }, 'has no "authorization_endpoint"'],
  [{ metadata: { code_challenge_methods_supported: ['plain'] } }, 'has no "S256"'],
  [{ quirk: at('/.well-known/oauth-authorization-server', [502, '']) }, 'answered HTTP 502'],
  [{ resourceMetadata: { resource: 'https://other.example/mcp' } }, 'is for another resource'],
])('login %# says what is wrong before it opens a browser', async (options, reason) => {
  const { url } = await signInServer(options);
  const { stderr } = await userOf(url).run(1, ['login', '--no-browser', '--timeout=20s']);
  expect([stderr, stderr.includes('open this URL')]).toEqual([expect.stringContaining(reason), false]);
});

test.each([[undefined], [[]]])('PKCE methods of %j give a warning, and PKCE is still sent', async (methods) => {
  const { seen, output } = await loggedIn({ metadata: { code_challenge_methods_supported: methods } });
  expect([output, seen.asked.code_challenge_method]).toEqual([expect.stringMatching(/warning .* no PKCE/), 'S256']);
});

test('a refresh repeats the scope only when it is refused without', async () => {
  let needsScope = false;
  const quirk = ({ form }) =>
    needsScope && form.has('refresh_token') && !form.has('scope') && [400, { error: 'invalid_request' }];
  const { seen, sentTo, run } = await loggedIn({ quirk });
  for (needsScope of [false, true]) {
    seen.access.clear();
    await run(0, ['suite.json']);
  }
  expect(sentTo('/token').slice(1).map(field('scope'))).toEqual([null, null, 'read']);
});

test('the Bearer challenge is found among others', async () => {
  const quirk = ({ path, headers }, { url, issuer }) => {
    if (path === '/described') return [200, { resource: url, authorization_servers: [issuer] }];
    if (path.includes('protected-resource')) return [404];
    const challenges = ['Basic realm="a", scope="no"', `Bearer scope="list", resource_metadata="${issuer}/described"`];
    return path === '/mcp' && !headers.authorization && [401, '', { 'www-authenticate': challenges }];
  };
  const { url, seen, sentTo } = await loggedIn({ quirk });
  await runAsRobot(url, 0);
  expect([seen.asked.scope, sentTo('/token').at(-1).form.get('scope')]).toEqual(['list', 'list']);
});

test.each([
  ['are asked for', () => false, undefined, ['read write']],
  ["give way to the suite's", () => false, 'mine', ['mine']],
  [
    'are dropped if the provider refuses them',
    ({ form }) => form.has('scope') && [400, { error: 'invalid_scope' }],
    undefined,
    ['read write', null],
  ],
  [
    'are dropped if the server refuses their token',
    ({ headers }) => headers.authorization?.endsWith('t0ken-1') && [401],
    undefined,
    ['read write', null],
  ],
])("with client credentials, the scopes in the server's metadata %s", async (_, refuse, scope, expected) => {
  const quirk = (request) => (request.path === '/mcp' && !request.headers.authorization ? [401] : refuse(request));
  const { url, sentTo } = await signInServer({ quirk, resourceMetadata: { scopes_supported: ['read', 'write'] } });
  await runAsRobot(url, 0, { scope, clientSecret: 'plain-secret' });
  expect(sentTo('/token').map(field('scope'))).toEqual(expected);
});

test('client credentials go to no other issuer than their own', async () => {
  const { url, sentTo } = await signInServer();
  const { stdout } = await runAsRobot(url, 1, { issuer: 'http://127.0.0.1:1' });
  expect([stdout, sentTo('/token')]).toEqual([expect.stringContaining('so they were not sent'), []]);
});

test('logout finds the endpoint that an earlier release did not store', async () => {
  const { seen, state, run } = await loggedIn(openId);
  const [file] = state.files();
  const stored = JSON.parse(state.read(file));
  delete stored.metadata.revocation_endpoint;
  state.write({ [file]: stored });
  await run(0, ['logout']);
  expect(seen.revoked).toEqual(['refre5h-t0ken-1']);
});

test('a revocation that fails with status 200 is not called done', async () => {
  const { run } = await loggedIn({ quirk: at('/revocation', [200, { error: 'unsupported_token_type' }]) });
  const { stdout, stderr } = await run(0, ['logout', '--json']);
  expect([JSON.parse(stdout).revoked, stderr]).toEqual([false, expect.stringContaining('unsupported_token_type')]);
});

test('--redirect-host localhost is used, and remembered with a given client', async () => {
  const { seen, logIn, run } = await loggedIn({}, ['--redirect-host=localhost', '--client-id=shop']);
  expect((await logIn()).code).toBe(0);
  expect(seen.asked.redirect_uri).toMatch(/^http:\/\/localhost:\d+\/callback$/);
  expect((await run(2, ['login', '--redirect-host=shop.example'])).stderr).toContain('localhost');
});

test.each([
  ['another host', () => 'https://other.example/mcp', ['error']],
  ['another path', (url) => `${url}-2`, ['error']],
  ['no URL', () => 'shop', ['error']],
  ['the server', (url) => url, []],
  ['its origin', (url) => new URL(url).origin, []],
])('validate judges metadata whose resource is %s', async (_, resourceOf, levels) => {
  const quirk = ({ path }, { url, issuer }) =>
    path.endsWith('protected-resource/mcp') && [200, { resource: resourceOf(url), authorization_servers: [issuer] }];
  const { url, seen } = await signInServer({ quirk });
  seen.access.add('sesame');
  const { stdout } = await against({ url }).run(1, [
    'validate',
    '--json',
    '--url',
    url,
    '--header',
    'Authorization: Bearer sesame',
  ]);
  const found = JSON.parse(stdout).findings.filter(({ id }) => id.startsWith('auth-'));
  expect(found.map(({ level }) => level)).toEqual(levels);
});
