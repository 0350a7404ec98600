// A stdio server whose tools depend on each other. DAYS moves its clock, and START its count of visits.
import { randomUUID } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

const text = (value) => ({
  content: [{ type: 'text', text: typeof value === 'string' ? value : JSON.stringify(value) }],
});
const failure = (value) => ({ ...text(value), isError: true });
const orders = new Set();
let folder;
let visits = Number(process.env.START ?? 0);

function inShop(work) {
  return (args) => (folder ? work(args) : failure('Set a folder first'));
}

function withOrder(work) {
  return inShop(({ order_id: id }) => {
    if (id === undefined) return failure('order_id is required');
    return orders.has(id) ? work(id) : failure('no such order');
  });
}

/** Each has whether it is read-only, its required arguments, and what it does. They are listed in an order that fails. */
const tools = {
  delete_order: [false, ['order_id'], withOrder((id) => text({ deleted: orders.delete(id) }))],
  get_order: [true, ['order_id'], withOrder((id) => text({ id, state: 'new' }))],
  checkout: [
    false,
    [],
    inShop(() => {
      const id = randomUUID();
      orders.add(id);
      appendFileSync(`${folder}/orders.log`, 'order\n');
      return text({ id });
    }),
  ],
  set_working_dir: [
    false,
    ['path'],
    ({ path }) => {
      folder = path ?? folder;
      return path ? text(`Working in ${path}`) : failure('path is required');
    },
  ],
  stats: [true, [], () => text({ visits, shop: 'open' })],
  visit: [
    true,
    ['who'],
    () => {
      visits++;
      return text(`Today is ${new Date(Date.now() + 864e5 * (process.env.DAYS ?? 0)).toDateString()}`);
    },
  ],
  get_pod: [true, ['pod'], () => failure({ error: 'no such pod' })],
  get_rate: [true, ['currency'], ({ currency }) => failure(`getaddrinfo ENOTFOUND ${currency}.invalid`)],
  get_stock: [true, [], async () => text(await (await fetch(`${process.env.API}/stock?all=1`)).text())],
  get_news: [true, [], async () => text(await (await fetch(`${process.env.API}/news`)).text())],
  get_crash: [true, [], () => process.exit(3)],
};

const listed = Object.entries(tools).map(([name, [readOnlyHint, required]]) => ({
  name,
  annotations: { readOnlyHint },
  inputSchema: {
    type: 'object',
    required,
    properties: Object.fromEntries(required.map((key) => [key, { type: 'string' }])),
  },
}));

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'shop', version: '1' },
  }),
  'tools/list': () => ({ tools: listed }),
  'tools/call': ({ name, arguments: args }) => tools[name][2](args),
};

createInterface({ input: process.stdin }).on('line', async (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  const answer = methods[method]
    ? { result: await methods[method](params) }
    : { error: { code: -32601, message: 'Method not found' } };
  console.log(JSON.stringify({ jsonrpc: '2.0', id, ...answer }));
});
