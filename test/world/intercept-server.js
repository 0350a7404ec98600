// An MCP server whose tool fetches a URL, and hides a failure as real servers often do.
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { z } from 'zod';

const reply = (text) => ({ content: [{ type: 'text', text }] });
const server = new McpServer({ name: 'fetcher', version: '1.0.0' });

server.registerTool('get', { inputSchema: { url: z.string() } }, ({ url }) =>
  fetch(url)
    .then((response) => response.text())
    .then(reply, () => reply('no answer')),
);
server.registerTool('environment', {}, () => {
  const { HTTPS_PROXY: proxy, SSL_CERT_FILE: certificate } = process.env;
  return reply(JSON.stringify({ proxy, certificate, title: process.title }));
});
await server.connect(new StdioServerTransport());
