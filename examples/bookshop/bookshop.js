import { randomUUID } from 'node:crypto';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { z } from 'zod';

const BOOKS = [
  { isbn: '9780141439518', title: 'Pride and Prejudice', author: 'Jane Austen', year: 1813, price: 7.99, stock: 12 },
  { isbn: '9780141439587', title: 'Emma', author: 'Jane Austen', year: 1815, price: 8.5, stock: 3 },
  { isbn: '9780141439471', title: 'Frankenstein', author: 'Mary Shelley', year: 1818, price: 6.25, stock: 0 },
];

const orders = new Map();

const text = (value) => ({ content: [{ type: 'text', text: value }] });
const data = (value) => ({ ...text(JSON.stringify(value)), structuredContent: value });
const failure = (message) => ({ ...text(message), isError: true });
const bookWith = (isbn) => BOOKS.find((book) => book.isbn === isbn);

/** Over HTTP, a user sees only their own orders. */
function orderWith(id, authInfo) {
  const order = orders.get(id);
  return order?.customer === authInfo?.clientId ? order : undefined;
}

const isbn = z
  .string()
  .regex(/^\d{13}$/)
  .meta({ examples: [BOOKS[0].isbn] });
const book = { isbn, title: z.string(), author: z.string(), year: z.int(), price: z.number(), stock: z.int() };
const reads = { readOnlyHint: true };

function addCatalogue(server) {
  server.registerTool(
    'search-books',
    {
      title: 'Search books',
      description: 'Finds books by title or author',
      inputSchema: { query: z.string() },
      annotations: reads,
    },
    ({ query }) => {
      const books = BOOKS.filter(({ title, author }) =>
        `${title} ${author}`.toLowerCase().includes(query.toLowerCase()),
      );
      return data({ books, total: books.length });
    },
  );
  server.registerTool(
    'get-book',
    {
      title: 'Get a book',
      description: 'One book by its ISBN',
      inputSchema: { isbn },
      outputSchema: book,
      annotations: reads,
    },
    (args) => (bookWith(args.isbn) ? data(bookWith(args.isbn)) : failure(`No book has the ISBN ${args.isbn}`)),
  );
  server.registerResource(
    'policy',
    'shop://policy',
    { description: 'How to return a book', mimeType: 'text/markdown' },
    (uri) => ({
      contents: [{ uri: uri.href, text: '# Returns\n\nAny book may be returned within 30 days.' }],
    }),
  );
  server.registerPrompt(
    'recommend',
    { description: 'Asks for a recommendation', argsSchema: { mood: z.string() } },
    ({ mood }) => ({
      messages: [{ role: 'user', content: { type: 'text', text: `Recommend a book for someone who feels ${mood}.` } }],
    }),
  );
}

function addOrders(server) {
  server.registerTool(
    'place-order',
    {
      title: 'Place an order',
      description: 'Orders copies of a book',
      inputSchema: { isbn, copies: z.int().min(1), email: z.email() },
      annotations: { destructiveHint: false },
    },
    ({ isbn, copies, email }, { authInfo }) => {
      const { stock = 0, price } = bookWith(isbn) ?? {};
      if (stock < copies) return failure(`Only ${stock} in stock`);
      const order = {
        id: randomUUID(),
        isbn,
        copies,
        email,
        ...(authInfo && { customer: authInfo.clientId }),
        total: Math.round(price * copies * 100) / 100,
        placedAt: new Date().toISOString(),
        status: 'placed',
      };
      orders.set(order.id, order);
      setTimeout(() => Object.assign(order, { status: 'packed' }), 50).unref();
      console.error(`order placed: ${copies} of ${isbn}`);
      return data({ order });
    },
  );
  server.registerTool(
    'get-order',
    { title: 'Get an order', description: 'One order by its id', inputSchema: { id: z.uuid() }, annotations: reads },
    ({ id }, { authInfo }) => {
      const order = orderWith(id, authInfo);
      return order ? data({ order }) : failure(`No order has the id ${id}`);
    },
  );
  server.registerTool(
    'cancel-order',
    {
      title: 'Cancel an order',
      description: 'Cancels an order, if the user confirms',
      inputSchema: { id: z.uuid() },
      annotations: { destructiveHint: true },
    },
    async ({ id }, { authInfo }) => {
      const { action } = await server.server.elicitInput({
        message: `Cancel order ${id}?`,
        requestedSchema: { type: 'object', properties: {} },
      });
      return text(action === 'accept' && orderWith(id, authInfo) && orders.delete(id) ? 'Cancelled' : 'Kept');
    },
  );
}

export function createBookshop() {
  const server = new McpServer({ name: 'bookshop', version: '1.2.0' });
  addCatalogue(server);
  addOrders(server);
  return server;
}
