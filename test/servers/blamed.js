// Tools that fail for different reasons. The arguments name those to list.
import { createInterface } from 'node:readline';

const { API, FIX } = process.env;
if (process.argv.includes('locked') && !process.env.LOCKED_API_KEY) {
  console.error('LOCKED_API_KEY is required');
  process.exit(1);
}

const text = (value) => ({ content: [{ type: 'text', text: value }] });
const failure = (value) => ({ ...text(value), isError: true });
const taking = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const get = async (path) => (await fetch(API + path)).json();
const needsId = {
  inputSchema: taking({ id: { type: 'string' } }),
  run({ id }) {
    if (typeof id !== 'string') throw { code: -32603, message: `Bad id: ${JSON.stringify(id)}` };
    return text('ok');
  },
};

let count = 0;
const read = {
  outputSchema: taking({ count: { type: 'number' } }),
  run: () => ({ ...text('ok'), structuredContent: { count } }),
};

let lastCall = -Infinity;

const tools = {
  paced: {
    inputSchema: taking({ word: { type: 'string' } }),
    run({ word }) {
      if (performance.now() - lastCall < 1000) return failure('Rate limit exceeded');
      lastCall = performance.now();
      return word ? text(word) : failure('A word is needed');
    },
  },
  picky: { run: () => failure('No such pod') },
  throws: { run: () => text(tools.read()) },
  bad_output: { run: () => failure('MCP error -32602: Output validation error: Invalid structured content') },
  quiet: { run: () => text('Error: the shelf is locked') },
  not_ok: { run: () => text('{"ok": false, "errors": ["Too short"]}') },
  not_valid: { run: () => text('{"valid": false, "error": "Bad checksum"}') },
  offline: { run: () => failure('getaddrinfo ENOTFOUND api.invalid') },
  unrouted: { run: async () => text(JSON.stringify(await get('/nowhere'))) },
  misreads: { run: async () => text((await get('/thing')).items.join()) },
  trips: {
    inputSchema: taking({ mode: { enum: ['loud', 'plain'] } }),
    async run({ mode }) {
      const { name } = await get('/thing');
      return text(mode === 'loud' ? name.shout() : name);
    },
  },
  first: needsId,
  second: needsId,
  read,
  tamper: {
    run() {
      count = 'many';
      return text('ok');
    },
  },
  reread: read,
  set: {
    annotations: {},
    inputSchema: taking({ to: { enum: ['one', 'many', 'none'] } }),
    run({ to }) {
      if (!['one', 'many', 'none'].includes(to)) return failure('No such amount');
      count = to === 'many' && !FIX ? to : 1;
      return text('ok');
    },
  },
};

const listed = Object.entries(tools)
  .filter(([name]) => process.argv.includes(name))
  .map(([name, tool]) => ({ name, annotations: { readOnlyHint: true }, inputSchema: taking({}), ...tool }));

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'blamed', version: '1' },
  }),
  'tools/list': () => ({ tools: listed }),
  'tools/call': ({ name, arguments: args }) => tools[name].run(args ?? {}),
};

const send = (message) => console.log(JSON.stringify({ jsonrpc: '2.0', ...message }));

createInterface({ input: process.stdin })
  .on('line', async (line) => {
    const { id, method, params } = JSON.parse(line);
    if (id === undefined) return;
    if (!methods[method]) return send({ id, error: { code: -32601, message: 'No such method' } });
    try {
      send({ id, result: await methods[method](params) });
    } catch ({ code, message }) {
      send(code ? { id, error: { code, message } } : { id, result: failure(message) });
    }
  })
  .on('close', () => process.exit());
