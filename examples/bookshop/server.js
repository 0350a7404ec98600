// A small bookshop on the official SDK. It speaks stdio, or Streamable HTTP when PORT is set.
import { createServer } from 'node:http';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { createBookshop } from './bookshop.js';

const { PORT, BOOKSHOP_TOKEN, BOOKSHOP_USERS } = process.env;

// BOOKSHOP_USERS is "name:token,name:token". BOOKSHOP_TOKEN is the token of one user, "reader".
const users = BOOKSHOP_USERS?.split(',').map((entry) => entry.split(':')) ?? [];
if (BOOKSHOP_TOKEN) users.push(['reader', BOOKSHOP_TOKEN]);

async function serveHttp(request, response) {
  const [name, token] = users.find(([, each]) => request.headers.authorization === `Bearer ${each}`) ?? [];
  if (!name) {
    response.writeHead(401, { 'www-authenticate': 'Bearer realm="bookshop"' }).end('A token is needed.');
    return;
  }
  // The SDK hands this to each tool as `authInfo`.
  request.auth = { token, clientId: name, scopes: [] };
  const { StreamableHTTPServerTransport } = await import('@modelcontextprotocol/sdk/server/streamableHttp.js');
  const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined });
  await createBookshop().connect(transport);
  await transport.handleRequest(request, response);
}

if (PORT) createServer(serveHttp).listen(Number(PORT), '127.0.0.1');
else await createBookshop().connect(new StdioServerTransport());
