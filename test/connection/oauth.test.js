import { generateKeyPairSync, verify } from 'node:crypto';
import { expect, test } from 'vitest';
import { against, mcp, replyText, STREAM_TYPE, said, sendJson } from '../support/http.js';
import { listen } from '../support/servers.js';
import { text } from '../support/suites.js';

const ROBOT = { clientId: 'robot', clientSecret: 's3cret-of-robot' };
const ok = mcp(() => text('ok'));

/**
 * An MCP server that is its own authorization server. `challenge` is given the scopes of the request's token, if it has
 * one, and refuses it by giving a status and the parameters of WWW-Authenticate.
 */
async function guarded({
  challenge,
  issuer = (origin) => origin,
  serve = ok,
  metadataPath = 'oauth-authorization-server',
}) {
  const asked = [];
  const cookies = [];
  const assertions = [];
  function serveOrRefuse(request, response, body) {
    const number = request.headers.authorization?.match(/\d+$/)[0];
    const [status, params] = challenge(number && asked[number - 1].split(' '), body, request) || [];
    if (!status) return serve(request, response, body);
    return response.writeHead(status, { 'www-authenticate': `Bearer ${params}`, 'set-cookie': 'lb=1' }).end();
  }
  const origin = await listen((request, response, body) => {
    if (request.url === '/mcp') return serveOrRefuse(request, response, body);
    if (request.headers.cookie) cookies.push(request.headers.cookie);
    if (request.url.includes('oauth-protected-resource'))
      return sendJson(response, { resource: `${origin}/mcp`, authorization_servers: [origin] });
    if (request.url.includes(metadataPath)) {
      return sendJson(response, {
        issuer: issuer(origin),
        token_endpoint: `${origin}/token`,
        authorization_endpoint: `${origin}/authorize`,
        jwks_uri: `${origin}/keys`,
        response_types_supported: [],
        subject_types_supported: [],
        id_token_signing_alg_values_supported: [],
      });
    }
    if (request.url !== '/token') return response.writeHead(404).end();
    assertions.push(new URLSearchParams(body).get('client_assertion'));
    const scope = new URLSearchParams(body).get('scope') ?? '';
    if (scope.includes('admin')) return sendJson(response, { error: 'invalid_scope' }, 400);
    sendJson(response, { access_token: `t0ken-number-${asked.push(scope)}`, token_type: 'Bearer' });
  });
  return { url: `${origin}/mcp`, asked, cookies, assertions };
}

const anyToken = (scopes) => !scopes && [401, 'realm="shop", scope="read list"'];
const needsRead = (scopes) => !scopes?.includes('read') && [401, 'scope="read"'];

test.each([
  ['is the one that the 401 names', anyToken, undefined, ['read list']],
  ['is left out when nobody names one', (scopes) => !scopes && [401, 'realm="shop"'], undefined, ['']],
  ["is the suite's, if the server takes that", anyToken, 'mine', ['mine']],
  ["is widened when the server refuses the suite's", needsRead, 'mine', ['mine', 'mine read']],
])('the scope %s', async (_, challenge, scope, expected) => {
  const { url, asked } = await guarded({ challenge });
  await against({ url, auth: { ...ROBOT, scope } }).run(0);
  expect(asked).toEqual(expected);
});

test('a 403 for a missing scope adds it, and one that is not granted fails only its own test', async () => {
  const { url, asked } = await guarded({
    challenge(scopes, body) {
      const needed = body.match(/"name":"(admin|write)"/)?.[1] ?? 'read';
      return needsRead(scopes) || (!scopes.includes(needed) && [403, `error="insufficient_scope", scope="${needed}"`]);
    },
  });
  expect(said(await against({ url, auth: ROBOT }, [{ tool: 'admin' }, { tool: 'write' }]).report())).toEqual([
    expect.stringMatching(/OAuth failed \(invalid_scope.*HTTP 403/),
    '',
  ]);
  expect(asked).toEqual(['read', 'read write']);
});

test.each(['streamable-http', 'sse'])(
  'a server on %s that refuses every token is given only one',
  async (transport) => {
    const { url, asked } = await guarded({ challenge: () => [401, 'scope="read"'] });
    expect((await against({ url, transport, auth: ROBOT }).run(1)).stdout).toMatch(/refused a new token/);
    expect(asked).toEqual(['read']);
  },
);

test('a server that wants ever more scopes is given three tokens', async () => {
  const { url, asked } = await guarded({ challenge: (scopes = []) => [401, `scope="s${scopes.length}"`] });
  await against({ url, auth: ROBOT }).run(1);
  expect(asked).toEqual(['s0', 's0 s1', 's0 s1 s2']);
});

test('a token that expires before a stream is resumed is renewed', async () => {
  let callId;
  const call = mcp((_request, response, { id }) => {
    callId = id;
    response.writeHead(200, STREAM_TYPE).end('id: e1\nretry: 20\ndata:\n\n');
  });
  const { url, asked } = await guarded({
    challenge: (scopes, _body, { headers }) =>
      needsRead(headers['last-event-id'] && headers.authorization.endsWith('-1') ? undefined : scopes),
    serve: (request, response, body) =>
      request.headers['last-event-id']
        ? response.writeHead(200, STREAM_TYPE).end(`data: ${replyText(callId, text('ok'))}\n\n`)
        : call(request, response, body),
  });
  await against({ url, auth: ROBOT }).run(0);
  expect(asked).toEqual(['read', 'read']);
});

test('the authorization server gets no cookies, even on the same origin', async () => {
  const { url, asked, cookies } = await guarded({ challenge: needsRead });
  await against({ url, auth: ROBOT, headers: { Cookie: 'user=ada' } }).run(0);
  expect([asked, cookies]).toEqual([['read'], []]);
});

test.each(['oauth-authorization-server', 'openid-configuration'])(
  'metadata at %s that names another issuer gets no secret',
  async (metadataPath) => {
    const { url, asked } = await guarded({ challenge: needsRead, metadataPath, issuer: (origin) => `${origin}/other` });
    expect((await against({ url, auth: ROBOT }).run(1)).stdout).toMatch(/names another issuer, ".*\/other"/);
    expect(asked).toEqual([]);
  },
);

test('a final slash does not make another issuer', async () => {
  const { url } = await guarded({ challenge: needsRead, issuer: (origin) => `${origin}/` });
  await against({ url, auth: ROBOT }).run(0);
});

test.each([
  ['ec', { namedCurve: 'P-256' }, 'ES256'],
  ['rsa', { modulusLength: 2048 }, 'RS256'],
])('a private %s key signs a JWT in place of a secret', async (type, options, alg) => {
  const { privateKey, publicKey } = generateKeyPairSync(type, options);
  const { url, assertions } = await guarded({ challenge: needsRead });
  const auth = { clientId: 'robot', privateKey: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
  await against({ url, auth }).run(0);
  const [header, claims, signature] = assertions[0].split('.');
  const key = { key: publicKey, dsaEncoding: 'ieee-p1363' };
  expect(verify('sha256', Buffer.from(`${header}.${claims}`), key, Buffer.from(signature, 'base64url'))).toBe(true);
  expect(JSON.parse(Buffer.from(header, 'base64url')).alg).toBe(alg);
});

test.each([
  ['logon', 'must be "login"'],
  [{ clientId: 'robot' }, 'needs "clientSecret" or "privateKey"'],
  [{ clientId: 'robot', privateKey: 'key.pem' }, 'not a private key'],
  [{ ...ROBOT, algorithm: 'ES256' }, 'does nothing without "privateKey"'],
])('"auth": %j is refused', async (auth, message) => {
  expect((await against({ url: 'http://127.0.0.1:1', auth }).run(2)).stderr).toContain(message);
});
