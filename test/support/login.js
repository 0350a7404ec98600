// An MCP server that people sign in to, with its authorization server, both on loopback.
import { createHash } from 'node:crypto';
import { mcp, sendJson } from './http.js';
import { project } from './project.js';
import { eventually, listen } from './servers.js';
import { suite, text } from './suites.js';

/**
 * `answer` changes the query of the redirect, and `issued` the reply with the tokens. `quirk` sees each request to
 * either server first, and may answer it with a status, a body and headers. Each refresh token works once.
 */
export async function signInServer({
  metadata,
  answer,
  issued,
  quirk,
  resourceMetadata,
  lifetime = 3600,
  metadataPath = 'oauth-authorization-server',
} = {}) {
  const seen = { grants: [], registered: [], revoked: [], bearers: [], access: new Set(), refresh: new Set() };
  const requests = [];
  function isAnsweredByQuirk({ url: target, headers }, response, body) {
    const request = { path: target.split('?')[0], form: new URLSearchParams(body), headers };
    requests.push(request);
    const [status, reply, replyHeaders] = quirk?.(request, { url, issuer }) || [];
    if (status) response.writeHead(status, replyHeaders).end(typeof reply === 'string' ? reply : JSON.stringify(reply));
    return Boolean(status);
  }
  function authorize(query, response) {
    seen.asked = Object.fromEntries(query);
    const fields = { code: 'the-code', state: query.get('state'), iss: issuer, ...answer };
    const back = new URLSearchParams(Object.entries(fields).filter(([, value]) => value));
    response.writeHead(302, { location: `${query.get('redirect_uri')}?${back}` }).end();
  }
  function issue(form, response, { authorization }) {
    const number = seen.grants.push(form.get('grant_type'));
    seen.client = authorization ? atob(authorization.slice('Basic '.length)) : form.get('client_id');
    const challenge = createHash('sha256')
      .update(form.get('code_verifier') ?? '')
      .digest('base64url');
    const isGranted =
      form.get('grant_type') === 'client_credentials' ||
      challenge === seen.asked?.code_challenge ||
      seen.refresh.delete(form.get('refresh_token'));
    if (!isGranted || form.get('resource') !== url) return sendJson(response, { error: 'invalid_grant' }, 400);
    const [access_token, refresh_token] = [`acce55-t0ken-${number}`, `refre5h-t0ken-${number}`];
    seen.access.add(access_token);
    seen.refresh.add(refresh_token);
    sendJson(response, {
      access_token,
      refresh_token,
      token_type: 'Bearer',
      expires_in: number === 1 ? lifetime : 3600,
      ...issued,
    });
  }
  const describe = () => ({
    issuer,
    ...Object.fromEntries(
      ['authorization', 'token', 'registration', 'revocation'].map((name) => [`${name}_endpoint`, `${issuer}/${name}`]),
    ),
    jwks_uri: `${issuer}/keys`,
    response_types_supported: ['code'],
    code_challenge_methods_supported: ['S256'],
    subject_types_supported: [],
    id_token_signing_alg_values_supported: [],
    authorization_response_iss_parameter_supported: true,
    ...metadata,
  });
  const issuer = await listen((request, response, body) => {
    if (isAnsweredByQuirk(request, response, body)) return;
    const { pathname, searchParams } = new URL(request.url, issuer);
    const form = new URLSearchParams(body);
    const routes = {
      [`/.well-known/${metadataPath}`]: () => sendJson(response, describe()),
      '/registration': () =>
        sendJson(response, { ...JSON.parse(body), client_id: `client-${seen.registered.push(body)}` }),
      '/authorization': () => authorize(searchParams, response),
      '/token': () => issue(form, response, request.headers),
      '/revocation': () => sendJson(response, seen.revoked.push(form.get('token'))),
    };
    return routes[pathname] ? routes[pathname]() : response.writeHead(404).end();
  });
  const serve = mcp(({ headers }) => text(`Hello, ${headers.authorization}`));
  const origin = await listen((request, response, body) => {
    if (isAnsweredByQuirk(request, response, body)) return;
    const refuse = (status, params) => response.writeHead(status, { 'www-authenticate': `Bearer ${params}` }).end();
    if (request.url.includes('.well-known'))
      return sendJson(response, { resource: url, authorization_servers: [issuer], ...resourceMetadata });
    const token = request.headers.authorization?.slice('Bearer '.length);
    if (token) seen.bearers.push(token);
    if (!seen.access.has(token)) return refuse(401, 'scope="read"');
    if (body.includes('"name":"write"') && !seen.asked.scope.includes('write'))
      return refuse(403, 'error="insufficient_scope", scope="write"');
    serve(request, response, body);
  });
  const url = `${origin}/mcp`;
  return { url, seen, sentTo: (path) => requests.filter((request) => request.path === path) };
}

/** A project whose config names the server, and a state folder outside it. */
export function userOf(url) {
  const state = project();
  const env = { XDG_STATE_HOME: state.dir, BROWSER: undefined, DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
  const server = { url, auth: 'login' };
  const files = project({ 'mcp-jest.config.json': { server }, 'suite.json': suite([{ tool: 'any' }], { server }) });
  async function startLogin(flags = []) {
    const running = files.start(['login', '--no-browser', ...flags], env);
    const link = await eventually(() => /^ {2}(http\S+)\n/m.exec(running.seen.stderr)[1]);
    return { ...running, link };
  }
  async function logIn(flags) {
    const { link, finished } = await startLogin(flags);
    const page = await (await fetch(link)).text();
    return { ...(await finished), page };
  }
  return { files, state, startLogin, logIn, run: (code, args, more) => files.run(code, args, { ...env, ...more }) };
}
