// An HTTP server that tells what it has seen of its clients. The header X-User says who calls.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';

const open = new Set();
const used = new Set();
let refusesSessions = false;
let waiting;

const tools = {
  echo: (args, call) => ({ ...call, ...args }),
  /** Answers only once a second call is pending too. */
  meet: (args, call) =>
    new Promise((resolve) => {
      const own = { args, call, resolve };
      const other = waiting;
      waiting = other ? undefined : own;
      if (!other) return;
      const met = { isSameId: call.id === other.call.id, isSameSession: call.session === other.call.session };
      for (const each of [own, other]) each.resolve({ ...met, ...each.call, ...each.args });
    }),
  /** Tells whether an earlier call has used this session, and how many are open. */
  session(_, { session }) {
    const isNew = !used.has(session);
    used.add(session);
    return { isNew, open: open.size };
  },
  refuse() {
    refusesSessions = true;
    return {};
  },
};

async function answer({ id, method, params }, headers, response) {
  if (method === 'initialize') {
    const session = randomUUID();
    open.add(session);
    response.setHeader('mcp-session-id', session);
    const serverInfo = { name: 'meeting', version: '1' };
    return { protocolVersion: params.protocolVersion, capabilities: { tools: {}, logging: {} }, serverInfo };
  }
  if (method === 'tools/list')
    return { tools: Object.keys(tools).map((name) => ({ name, inputSchema: { type: 'object' } })) };
  if (method !== 'tools/call') return {};
  const call = { id, user: headers['x-user'], session: headers['mcp-session-id'] };
  const value = await tools[params.name](params.arguments, call);
  return { content: [{ type: 'text', text: JSON.stringify(value) }], isError: value.fails === true };
}

createServer(async (request, response) => {
  const { method, headers } = request;
  if (headers['x-user'] === 'nobody') return response.writeHead(401).end();
  if (method === 'DELETE') open.delete(headers['mcp-session-id']);
  if (method !== 'POST') return response.writeHead(method === 'DELETE' ? 200 : 405).end();
  const message = JSON.parse(Buffer.concat(await request.toArray()));
  if (message.id === undefined) return response.writeHead(202).end();
  if (message.method === 'initialize' && refusesSessions) return response.writeHead(429).end();
  const result = await answer(message, headers, response);
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify({ jsonrpc: '2.0', id: message.id, result }));
}).listen(Number(process.env.PORT), '127.0.0.1');
