// Each caller signs in for itself.
import { expect, test } from 'vitest';
import { mcp, said, sendJson } from '../support/http.js';
import { project } from '../support/project.js';
import { listen } from '../support/servers.js';
import { json } from '../support/suites.js';

test("a caller gets its own OAuth token, and one with no auth gets none of the server's", async () => {
  const signedIn = [];
  const origin = await listen((request, response, body) => {
    const { url, headers } = request;
    if (url.includes('oauth-protected-resource'))
      return sendJson(response, { resource: `${origin}/mcp`, authorization_servers: [origin] });
    if (url.includes('oauth-authorization-server')) {
      const endpoints = { token_endpoint: `${origin}/token`, authorization_endpoint: `${origin}/authorize` };
      return sendJson(response, { issuer: origin, response_types_supported: ['code'], ...endpoints });
    }
    if (url === '/token') {
      const [id] = atob(headers.authorization.slice('Basic '.length)).split(':');
      signedIn.push(id);
      return sendJson(response, { access_token: `token-of-${id}`, token_type: 'Bearer' });
    }
    const user = headers.authorization?.replace('Bearer token-of-', '');
    return user ? mcp(() => json({ user }))(request, response, body) : response.writeHead(401).end();
  });
  const authOf = (clientId) => ({ clientId, clientSecret: `secret-of-${clientId}` });
  const callers = { ada: { auth: authOf('ada') }, stranger: { auth: null } };
  const tests = [
    [undefined, 'boss'],
    ['ada', 'ada'],
    ['stranger', 'boss'],
    ['ada', 'ada'],
  ].map(([as, user], index) => ({ name: `t${index}`, as, tool: 'any', expect: { user } }));
  const server = { url: `${origin}/mcp`, auth: authOf('boss') };
  const report = await project({ 'suite.json': { server, callers, tests } }).report();
  expect(report.statuses, said(report).join()).toEqual(['passed', 'passed', 'failed', 'passed']);
  expect(said(report)[2]).toContain('401');
  expect(signedIn).toEqual(['boss', 'ada']);
});
