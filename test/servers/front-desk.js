// Tells each client what it knows of it. With PORT it serves HTTP, and turns away a client with no Authorization.
import { appendFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';

const { PORT, STARTS } = process.env;
const META = 'io.modelcontextprotocol/';
if (STARTS) appendFileSync(STARTS, `${process.pid}\n`);

const tool = (name, more) => ({ name, inputSchema: { type: 'object' }, ...more });

function resultFor({ method, params = {} }, session, headers = {}) {
  const about = { capabilities: { tools: {} }, serverInfo: { name: 'front-desk', version: '1' } };
  const { _meta: meta, arguments: args } = params;
  if (params.clientInfo?.name === 'fatal') process.exit(5);
  if (method === 'initialize') return { ...about, protocolVersion: Object.assign(session, params).protocolVersion };
  if (method === 'server/discover') return { ...about, supportedVersions: [meta[`${META}protocolVersion`]] };
  if (method === 'tools/list') {
    const tools = [tool('whoami'), tool('crash'), ...(headers.authorization?.includes('admin') ? [tool('erase')] : [])];
    return { tools, ttlMs: 0, cacheScope: 'private' };
  }
  if (params.name === 'crash') process.exit(3);
  const clientInfo = meta?.[`${META}clientInfo`] ?? session.clientInfo;
  const capabilities = meta?.[`${META}clientCapabilities`] ?? session.capabilities;
  console.error(`called by ${clientInfo?.name}`);
  const user = /^Bearer key-of-([a-z]+)/.exec(headers.authorization)?.[1];
  const seen = { pid: process.pid, cwd: process.cwd(), user, clientInfo, capabilities, ...args };
  if (args?.showsHeaders) seen.headers = headers;
  return { content: [{ type: 'text', text: JSON.stringify(seen) }] };
}

const replyTo = (message, ...rest) =>
  JSON.stringify({
    jsonrpc: '2.0',
    id: message.id,
    result: { resultType: 'complete', ...resultFor(message, ...rest) },
  });

const sessions = [];

async function serve(request, response) {
  const { method, headers } = request;
  if (!headers.authorization) return response.writeHead(401).end();
  if (method !== 'POST') return response.writeHead(405).end();
  const message = JSON.parse(Buffer.concat(await request.toArray()));
  if (message.id === undefined) return response.writeHead(202).end();
  if (headers.authorization.includes('guest') && message.method !== 'initialize') return response.writeHead(403).end();
  const id = headers['mcp-session-id'] ?? sessions.push({}) - 1;
  if (message.method === 'initialize') response.setHeader('mcp-session-id', id).setHeader('set-cookie', `visit=${id}`);
  response.writeHead(200, { 'content-type': 'application/json' }).end(replyTo(message, sessions[id], headers));
}

if (PORT) createServer(serve).listen(PORT, '127.0.0.1');
else {
  const session = {};
  for await (const line of createInterface(process.stdin)) {
    const message = JSON.parse(line);
    if (message.id !== undefined) console.log(replyTo(message, session));
  }
}
