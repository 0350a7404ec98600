// An HTTP server on the official SDK for several users, each with the token "token-of-NAME". It is correct, unless BUG
// names one of: global-user, shared-transport, stolen-session, status-500, session-leak, hidden-tool.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';

const { PORT, BUG, READ_ONLY } = process.env;
const MEGABYTE = 1024 * 1024;

const sessions = new Map();
const caches = new Map();
let currentUser;
let sharedTransport;

const data = (value) => ({ content: [{ type: 'text', text: JSON.stringify(value) }] });

function createNotes() {
  const server = new McpServer({ name: 'notes', version: '1.0.0' });
  server.registerTool('whoami', { description: 'The user who is signed in' }, async ({ authInfo }) => {
    // As long as a database might take.
    await sleep(10);
    return data({ user: BUG === 'global-user' ? currentUser : authInfo.clientId });
  });
  if (!READ_ONLY || BUG === 'hidden-tool')
    server.registerTool('delete-notes', { description: 'Deletes all notes' }, () => data({ deleted: true }));
  if (READ_ONLY && BUG === 'hidden-tool') {
    const whoami = { name: 'whoami', description: 'The user who is signed in', inputSchema: { type: 'object' } };
    server.server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: [whoami] }));
  }
  return server;
}

async function newTransport(owner) {
  const transport = new StreamableHTTPServerTransport({
    sessionIdGenerator: randomUUID,
    onsessioninitialized(id) {
      sessions.set(id, { transport, owner });
      caches.set(id, Buffer.alloc(BUG === 'session-leak' ? MEGABYTE : 1, 1));
    },
    onsessionclosed(id) {
      sessions.delete(id);
      if (BUG !== 'session-leak') caches.delete(id);
    },
  });
  await createNotes().connect(transport);
  return transport;
}

/** Gives nothing for a session that is unknown, or is another user's. */
function transportFor(id, user) {
  if (BUG === 'shared-transport') {
    sharedTransport ??= newTransport(user);
    return sharedTransport;
  }
  if (id === undefined) return newTransport(user);
  const { transport, owner } = sessions.get(id) ?? {};
  return owner === user || BUG === 'stolen-session' ? transport : undefined;
}

function userOf({ authorization = '' }) {
  const match = /^Bearer token-of-(ada|bob)$/.exec(authorization);
  return BUG === 'status-500' ? match[1] : match?.[1];
}

async function serve(request, response) {
  const user = userOf(request.headers);
  if (!user) return response.writeHead(401, { 'www-authenticate': 'Bearer realm="notes"' }).end('A token is needed.');
  currentUser = user;
  request.auth = { token: request.headers.authorization, clientId: user, scopes: [] };
  const transport = await transportFor(request.headers['mcp-session-id'], user);
  if (!transport) return response.writeHead(404).end('No such session.');
  await transport.handleRequest(request, response);
}

createServer((request, response) =>
  serve(request, response).catch(() => response.writeHead(500).end('Internal error.')),
).listen(Number(PORT), '127.0.0.1');
