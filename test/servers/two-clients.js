// HTTP servers on the official SDK. Each mode is correct, or has one mistake that only a second client shows.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { InvalidTokenError } from '@modelcontextprotocol/sdk/server/auth/errors.js';
import { requireBearerAuth } from '@modelcontextprotocol/sdk/server/auth/middleware/bearerAuth.js';
import { createMcpExpressApp } from '@modelcontextprotocol/sdk/server/express.js';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { SSEServerTransport } from '@modelcontextprotocol/sdk/server/sse.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';

function build() {
  const server = new Server({ name: 'two', version: '1' }, { capabilities: { tools: {} } });
  server.setRequestHandler(ListToolsRequestSchema, () => sleep(100, { tools: [] }));
  return server;
}

const app = createMcpExpressApp();
const live = new Set();
app.get('/live', (_request, response) => response.json(live.size));

function withSessions({ serverFor = build, onNew } = {}) {
  const sessions = new Map();
  return async (request, response) => {
    const id = request.headers['mcp-session-id'];
    if (id) return sessions.get(id)?.handleRequest(request, response, request.body) ?? response.sendStatus(404);
    if (request.body?.method !== 'initialize') return response.sendStatus(400);
    if (onNew?.(sessions, response)) return;
    const transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (made) => live.add(made) && sessions.set(made, transport),
      onsessionclosed: (ended) => live.delete(ended) && sessions.delete(ended),
    });
    await serverFor().connect(transport);
    await transport.handleRequest(request, response, request.body);
  };
}

app.all('/correct', withSessions());
app.all('/limited', withSessions({ onNew: (sessions, response) => sessions.size > 0 && response.sendStatus(429) }));
app.all('/newest-only', withSessions({ onNew: (sessions) => sessions.clear() }));
const onlyServer = build();
app.all('/one-server', withSessions({ serverFor: () => onlyServer }));

app.post('/stateless', async (request, response) => {
  const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true });
  await build().connect(transport);
  await transport.handleRequest(request, response, request.body);
});

const onlyTransport = new StreamableHTTPServerTransport({ sessionIdGenerator: randomUUID });
await build().connect(onlyTransport);
app.all('/one-transport', (request, response) => onlyTransport.handleRequest(request, response, request.body));

// Replies are routed by the request's id alone, which two clients share.
const waiting = new Map();
const router = { start() {}, send: async (reply) => waiting.get(reply.id)?.shift()?.json(reply) };
await build().connect(router);
app.post('/by-id', ({ body }, response) => {
  if (body.id === undefined) response.status(202).end();
  else waiting.set(body.id, [...(waiting.get(body.id) ?? []), response]);
  router.onmessage(body);
});

let newest;
app.get('/global-sse', (_request, response) => {
  newest = new SSEServerTransport('/messages', response);
  return build().connect(newest);
});
app.post('/messages', (request, response) => newest.handlePostMessage(request, response, request.body));

const granted = (token) => ({ token, clientId: 'me', scopes: [], expiresAt: Date.now() });
const refusing = (Failure) => (token) => (token === 'sesame' ? granted(token) : Promise.reject(new Failure('No')));
const VERIFIERS = { checks: refusing(InvalidTokenError), trusts: granted, throws: refusing(Error) };
for (const [name, verifyAccessToken] of Object.entries(VERIFIERS)) {
  const verifier = { verifyAccessToken };
  app.all(`/oauth-${name}`, requireBearerAuth({ verifier, resourceMetadataUrl: 'urn:metadata' }), withSessions());
  app.all(`/key-${name}`, requireBearerAuth({ verifier }), withSessions());
}
const atCalls = ({ body, headers }, response, next) =>
  body?.method === 'tools/call' && headers.authorization !== 'Bearer sesame' ? response.sendStatus(401) : next();
app.all('/at-calls', atCalls, withSessions());
app.all(
  '/present-then-at-calls',
  requireBearerAuth({ verifier: { verifyAccessToken: granted } }),
  atCalls,
  withSessions(),
);

const http = createServer(app).listen(Number(process.env.PORT ?? 0), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${http.address().port}`),
);
