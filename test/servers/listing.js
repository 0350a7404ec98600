// A stdio server that offers what the JSON file in its argument describes, and notes each request in calls.log.
import { appendFileSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

const {
  tools,
  resources,
  prompts,
  opening,
  overrides = {},
  banner,
} = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const NEWEST = '2025-11-25';
const ajv = addFormats(new Ajv2020({ strict: false }));
const text = (value) => ({ content: [{ type: 'text', text: value }] });
const capabilities = Object.fromEntries(
  Object.entries({ tools, resources, prompts }).flatMap(([name, list]) => (list ? [[name, {}]] : [])),
);

function call({ name, arguments: args }) {
  const tool = tools.find((each) => each.name === name);
  if (!tool) return { error: { code: -32602, message: 'Unknown tool' } };
  if (!ajv.validate(tool.inputSchema, args) || name === 'picky')
    return { result: { ...text(`Bad arguments: ${ajv.errorsText()}`), isError: true } };
  return {
    result: text(JSON.stringify({ tool: name, args, pid: process.pid, at: new Date().toISOString(), type: 'string' })),
  };
}

const methods = {
  initialize: ({ protocolVersion }) => ({
    result: {
      protocolVersion: protocolVersion > NEWEST ? NEWEST : protocolVersion,
      capabilities,
      serverInfo: { name: 'listing', version: '1' },
      ...opening,
    },
  }),
  ping: () => ({ result: {} }),
  'tools/list': () => ({ result: { tools } }),
  'tools/call': call,
  'resources/list': () => ({ result: { resources } }),
  'resources/read': ({ uri }) =>
    uri.startsWith('mcp-jest:')
      ? { error: { code: -32002, message: 'Resource not found' } }
      : { result: { contents: [{ uri, text: `Read by process ${process.pid}` }] } },
  'prompts/list': () => ({ result: { prompts } }),
  'prompts/get': () => ({ result: { messages: [{ role: 'user', content: { type: 'text', text: 'Hello' } }] } }),
};

if (banner) console.log(banner);
createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  appendFileSync('calls.log', `${method} ${params?.name ?? ''}\n`);
  const answer = overrides[method] ??
    methods[method]?.(params) ?? { error: { code: -32601, message: 'Method not found' } };
  console.log(JSON.stringify({ jsonrpc: '2.0', id, ...answer }));
});
