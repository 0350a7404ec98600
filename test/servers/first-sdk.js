// A server on @modelcontextprotocol/sdk, over the transport that the argument names: stdio, http, json, resumable or sse.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { InMemoryEventStore } from '@modelcontextprotocol/sdk/examples/shared/inMemoryEventStore.js';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { SSEServerTransport } from '@modelcontextprotocol/sdk/server/sse.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { addCommonTools, NAME_FORM, QUESTION, text } from './common-tools.js';

const mode = process.argv[2];

function build() {
  const mcp = new McpServer({ name: 'first', version: '1.0.0' }, { capabilities: { logging: {} } });
  const { server } = mcp;
  addCommonTools(mcp, (extra) => ({ meta: extra._meta, notify: extra.sendNotification, signal: extra.signal }));
  mcp.registerTool('interview', {}, async ({ requestId: relatedRequestId }) => {
    const { content } = await server.elicitInput(NAME_FORM, { relatedRequestId });
    const sampled = await server.createMessage(QUESTION, { relatedRequestId });
    const { roots } = await server.listRoots(undefined, { relatedRequestId });
    return text(`${content.name}, ${sampled.content.text}, ${roots[0].uri}`);
  });
  mcp.registerTool('hang-up', {}, async ({ closeSSEStream }) => {
    closeSSEStream();
    await sleep(50);
    return text('resumed');
  });
  return mcp;
}

const sessions = new Map();

async function serveSse(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  if (pathname === '/messages') return sessions.get(searchParams.get('sessionId')).handlePostMessage(request, response);
  if (request.method !== 'GET') return response.writeHead(405).end();
  const transport = new SSEServerTransport('/messages', response);
  sessions.set(transport.sessionId, transport);
  await build().connect(transport);
}

async function serveStreamable(request, response) {
  let transport = sessions.get(request.headers['mcp-session-id']);
  if (!transport) {
    transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      enableJsonResponse: mode === 'json',
      ...(mode === 'resumable' && { eventStore: new InMemoryEventStore(), retryInterval: 10 }),
      onsessioninitialized: (id) => sessions.set(id, transport),
      onsessionclosed: () => console.log('session closed'),
    });
    await build().connect(transport);
  }
  await transport.handleRequest(request, response);
}

if (mode === 'stdio') await build().connect(new StdioServerTransport());
else {
  const http = createServer(mode === 'sse' ? serveSse : serveStreamable);
  http.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () =>
    console.log(`http://127.0.0.1:${http.address().port}/mcp`),
  );
}
