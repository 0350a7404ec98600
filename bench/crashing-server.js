// A server on the official SDK. Each tool ends the process on some valid inputs. It notes its starts in a file.
import { appendFileSync } from 'node:fs';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { z } from 'zod';

const [startsFile] = process.argv.slice(2);
appendFileSync(startsFile, '.');

const server = new McpServer({ name: 'crashing', version: '1.0.0' });
const inputSchema = {
  caption: z.string(),
  width: z.number().int(),
  height: z.number().int(),
  tags: z.array(z.string()).optional(),
  sharpen: z.boolean().optional(),
};
const tools = {
  long_text: ({ caption }) => caption.length > 300,
  large_number: ({ width }) => width > 5000,
  two_fields: ({ caption, width }) => caption.length > 3 && width < 0,
};
for (const [name, crashes] of Object.entries(tools))
  server.registerTool(name, { inputSchema, annotations: { readOnlyHint: true } }, (args) => {
    if (crashes(args)) process.exit(1);
    return { content: [{ type: 'text', text: 'done' }] };
  });
await server.connect(new StdioServerTransport());
