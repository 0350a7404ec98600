// A small bookshop on the official SDK. It speaks stdio, or Streamable HTTP when PORT is set.
import { createServer } from 'node:http';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { createBookshop } from './bookshop.js';

const { PORT, BOOKSHOP_TOKEN } = process.env;

async function serveHttp(request, response) {
  if (request.headers.authorization !== `Bearer ${BOOKSHOP_TOKEN}`) {
    response.writeHead(401, { 'www-authenticate': 'Bearer realm="bookshop"' }).end('A token is needed.');
    return;
  }
  const { StreamableHTTPServerTransport } = await import('@modelcontextprotocol/sdk/server/streamableHttp.js');
  const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined });
  await createBookshop().connect(transport);
  await transport.handleRequest(request, response);
}

if (PORT) createServer(serveHttp).listen(Number(PORT), '127.0.0.1');
else await createBookshop().connect(new StdioServerTransport());
