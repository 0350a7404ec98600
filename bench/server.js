// A trivial stdio server. `work` spins for as long as WORK_MS says, so that a slowdown can be made to order.
import { createInterface } from 'node:readline';

const WORK_MS = Number(process.env.WORK_MS ?? 0);
const text = (value) => ({ content: [{ type: 'text', text: value }], isError: false });

const tools = {
  add: ({ a, b }) => text(`The sum is ${a + b}`),
  work() {
    const end = performance.now() + WORK_MS;
    while (performance.now() < end);
    return text('done');
  },
};

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'bench', version: '1' },
  }),
  'tools/list': () => ({ tools: Object.keys(tools).map((name) => ({ name, inputSchema: { type: 'object' } })) }),
  'tools/call': (params) => tools[params.name](params.arguments ?? {}),
};

createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id !== undefined)
    process.stdout.write(`${JSON.stringify({ jsonrpc: '2.0', id, result: methods[method](params) })}\n`);
});
process.stderr.write('ready\n');
