// A server on @modelcontextprotocol/server, over stdio or http. With "modern" it refuses the handshake revisions.
import { createServer } from 'node:http';
import { toNodeHandler } from '@modelcontextprotocol/node';
import { createMcpHandler, inputRequired, McpServer } from '@modelcontextprotocol/server';
import { InMemoryTaskStore, TasksExtension } from '@modelcontextprotocol/server/ext/tasks';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { z } from 'zod';
import { addCommonTools, NAME_FORM, QUESTION, text } from './common-tools.js';

const [mode, era] = process.argv.slice(2);
const options = era === 'modern' ? { legacy: 'reject' } : {};
const store = new InMemoryTaskStore();
let handler;

function build() {
  const tasks = new TasksExtension(store, { defaultPollIntervalMs: 10 });
  const mcp = new McpServer(
    { name: 'second', version: '1.0.0' },
    { capabilities: { logging: {} }, extensions: [tasks] },
  );
  addCommonTools(
    mcp,
    ({ mcpReq }) => ({ meta: mcpReq._meta, notify: mcpReq.notify, signal: mcpReq.signal }),
    () => handler?.notify.toolsChanged(),
  );
  mcp.registerTool('interview', {}, ({ mcpReq: { inputResponses } }) => {
    const { name, colour, roots } = inputResponses ?? {};
    if (name) return text(`${name.content.name}, ${colour.content.text}, ${roots.roots[0].uri}`);
    return inputRequired({
      inputRequests: {
        name: inputRequired.elicit(NAME_FORM),
        colour: inputRequired.createMessage(QUESTION),
        roots: inputRequired.listRoots(),
      },
    });
  });
  mcp.registerTool(
    'région',
    { inputSchema: z.object({ region: z.string().meta({ 'x-mcp-header': 'Region' }) }) },
    ({ region }) => text(region),
  );
  mcp.registerTool('research', {}, async (context) => {
    const created = await tasks.create(context);
    const task = store.handle(created.taskId);
    task
      .requireInput({ name: inputRequired.elicit(NAME_FORM) })
      .then(({ name }) => task.complete(text(`Done for ${name.content.name}`)));
    return created;
  });
  return mcp;
}

if (mode === 'stdio') serveStdio(build, options);
else {
  handler = createMcpHandler(build, options);
  const http = createServer(toNodeHandler(handler));
  http.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${http.address().port}/mcp`));
}
