// An HTTP server with a gate before MCP, and a few pages beside it. It listens on PORT.
import { createServer } from 'node:http';

const STREAM = { 'content-type': 'text/event-stream' };
const event = (value) => `data: ${JSON.stringify(value)}\n\n`;
let visits = 0;

function send(response, status, value, headers) {
  const all = { 'content-type': 'application/json', 'x-request-id': String(Math.random()), ...headers };
  response.writeHead(status, all).end(JSON.stringify(value));
}

const PAGES = {
  '/health': (response) => send(response, 200, { up: true }),
  '/echo': (response, { method, url, headers }, body) => send(response, 200, { method, url, headers, body }),
  '/away': (response) => send(response, 200, { next: '//127.0.0.1:1/echo', near: '/health' }),
  '/moved': (response) => response.writeHead(307, { location: '/health' }).end(),
  '/login': (response) => send(response, 200, {}, { 'set-cookie': 'session=c00kie-8f3a91bc77d2; Path=/' }),
  '/third': (response) => send(response, ++visits < 3 ? 503 : 200, {}),
  '/gateway': (response) => response.writeHead(502).end('Bad Gateway'),
  '/events': (response) => response.writeHead(200, STREAM).write(event({ n: 1 })),
  '/endless': (response) => response.writeHead(200).write('a'),
  '/large': (response) => response.end('a'.repeat(200_000)),
};

function callTool(response, id, name) {
  if (name === 'admin')
    return send(response, 403, { error: 'admins only' }, { 'Set-Cookie': 'session=c00kie-5d1e07aa42f9' });
  if (name === 'hang') return undefined;
  if (name === 'drop') return response.destroy();
  if (name === 'gateway') return PAGES['/gateway'](response);
  const error = { code: -32602, message: 'bad' };
  if (name === 'bad') return send(response, 400, { jsonrpc: '2.0', id, error });
  if (name === 'unknown') return send(response, 200, { jsonrpc: '2.0', id, error: { ...error, status: 400 } });
  return response.writeHead(200, STREAM).write(event({ jsonrpc: '2.0', id, result: { content: [] } }));
}

createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray()).toString();
  const path = request.url.replace(/\?.*/, '');
  if (PAGES[path]) return PAGES[path](response, request, body);
  if (path !== '/mcp') return response.writeHead(404).end('no such page');
  if (request.headers.authorization !== 'Bearer t0ken-of-ada')
    return send(response, 401, { error: 'who?' }, { 'WWW-Authenticate': 'Bearer realm="shop"' });
  if (request.method !== 'POST') return response.writeHead(405).end();
  const { id, method, params } = JSON.parse(body);
  if (id === undefined) return response.writeHead(202).end();
  if (method === 'tools/call') return callTool(response, id, params.name);
  const opening = { capabilities: {}, serverInfo: { name: 'gate', version: '1' }, instructions: 'Knock.' };
  const result = method === 'initialize' ? { protocolVersion: params.protocolVersion, ...opening } : { tools: [] };
  return send(response, 200, { jsonrpc: '2.0', id, result });
}).listen(process.env.PORT, '127.0.0.1');
