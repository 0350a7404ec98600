// Each tool reads the replies of an API at a fixed address in another way. With "login", it also asks at its start.
import { createInterface } from 'node:readline';
import { z } from 'zod';

const API = 'https://api.shop.invalid';
const get = async (path, options) => (await fetch(new URL(path, API), options)).json();
const post = (path, body) => get(path, { method: 'POST', body: JSON.stringify(body) });

const Order = z.strictObject({
  id: z.int(),
  state: z.enum(['open', 'paid']),
  placed: z.iso.datetime(),
  lines: z.array(z.object({ sku: z.string(), gift: z.boolean() })),
  next_cursor: z.string().nullable(),
});

let account;

const tools = {
  async formats() {
    const { books } = await get('/books');
    return books.map((book) => `${book.title.trim()} by ${book.author.name}: ${book.price.toFixed(2)}`).join('\n');
  },
  validates: async () => Order.parse(await get('/orders/7')),
  async pages() {
    const names = [];
    for (let path = '/authors'; path; ) {
      const page = await get(path);
      for (const author of page.values) names.push(author.name);
      path = page.next;
    }
    return names.join();
  },
  async finds({ book_id }) {
    const book = (await get('/books')).find(({ id }) => id === book_id);
    if (!book) throw new Error('No such book');
    return book.title;
  },
  async checks() {
    const reply = await get('http://geo.invalid:8080/where');
    if (reply.status !== 'OK') throw new Error(`It failed: ${reply.message}`);
    return reply.city;
  },
  async queries() {
    const query = '{ shelf { ...Parts books { title } } } fragment Parts on Shelf { __typename label }';
    const { data, errors } = await post('/graphql', { query });
    if (errors) throw new Error('GraphQL failed');
    return [data.shelf.__typename, data.shelf.label, ...data.shelf.books.map(({ title }) => title)].join();
  },
  async follows() {
    const reviews = await get('/reviews');
    const readers = await Promise.all(reviews.map(({ reader }) => post('/readers/find', { id: reader.id })));
    return readers.map(({ id, nickname }) => `${id} ${nickname}`).join();
  },
  async caches() {
    account ??= await get('/account');
    return `${account.plan.name}`;
  },
  async filters() {
    const { entries } = await get('/entries');
    return entries.flatMap((entry) => (entry.type === 'file' ? [entry.path] : [])).join();
  },
  async picks() {
    const { columns } = z.object({ columns: z.array(z.object({ kind: z.string() })) }).parse(await get('/columns'));
    return columns.map(({ kind }) => ['text', 'link'].includes(kind)).join();
  },
  async polls() {
    for (;;) {
      const { status, report } = await get('/job');
      if (status === 'failed') throw new Error('The job failed');
      if (status === 'finished') return `${report}`;
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  },
  async counts() {
    const tags = await get('/tags');
    return Array.isArray(tags) ? `${tags.length} tags` : 'No tags';
  },
  async matches({ wanted }) {
    const shelf = (await get('/racks')).racks.find(({ title }) => title === wanted);
    if (!shelf) throw new Error(`"${wanted}" is not there`);
    return `${shelf.id}`;
  },
  async searches({ query }) {
    return (await get('/notes')).flatMap(({ title }) => (title.includes(query) ? [title] : [])).join();
  },
  unwraps: async () => JSON.parse(JSON.stringify((await get('/cart')).data)),
  async copies() {
    const page = { ...(await get('/v1/loans')) };
    return page.loans.map(({ name }) => name).join();
  },
  prints: async () => (await get('/links')).results.map((link) => `- ${link}`).join(''),
  async quotes() {
    const result = { content: [{ text: (await get('/pages/1')).content }] };
    const { error } = z.object({ content: z.array(z.object({ text: z.string() })) }).safeParse(result);
    if (error) throw new Error(`Invalid tools/call result: ${error.message}`);
    return result.content[0].text;
  },
  async measures() {
    const body = await get('/desks');
    if (body.length === 0) throw new Error('The reply is empty');
    return body.data.length > 0 ? JSON.stringify(body.data) : 'No desks';
  },
  async crashes() {
    const { motto } = await get('/motto');
    if (typeof motto !== 'string') process.exit(1);
    return motto;
  },
  passes: () => get('/anything'),
  async outputs() {
    const { visibility, shared } = await get('/settings');
    return { kind: visibility, shared };
  },
  async reads_xml() {
    if (!(await (await fetch(`${API}/feed`)).text()).startsWith('<')) throw new Error('That is no XML');
  },
  watched: async () => String(process.env.NODE_OPTIONS.includes('watcher')),
};

const needs = (name) => ({
  inputSchema: { type: 'object', properties: { [name]: { type: 'string' } }, required: [name] },
});

const SCHEMAS = {
  finds: needs('book_id'),
  matches: needs('wanted'),
  searches: needs('query'),
  outputs: {
    outputSchema: { type: 'object', properties: { kind: { enum: ['private'] }, shared: { type: 'boolean' } } },
  },
};

async function call({ name, arguments: input }) {
  try {
    const value = await tools[name](input);
    if (typeof value === 'string') return { content: [{ type: 'text', text: value }] };
    return { content: [{ type: 'text', text: JSON.stringify(value) }], structuredContent: value };
  } catch (error) {
    return { content: [{ type: 'text', text: error.message }], isError: true };
  }
}

const owner = process.argv[2] === 'login' ? (await get('https://id.invalid/me')).user.login.toUpperCase() : 'nobody';

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: owner, version: '1' },
  }),
  'tools/list': () => ({
    tools: Object.keys(tools).map((name) => ({ name, inputSchema: { type: 'object' }, ...SCHEMAS[name] })),
  }),
  'tools/call': call,
};

createInterface({ input: process.stdin }).on('line', async (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, result: await methods[method](params) }));
});
