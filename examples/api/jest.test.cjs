// npx jest --testMatch "**/jest.test.cjs"
const { createClient, match, runSuite } = require('mcp-jest');

let client;
beforeAll(async () => {
  client = await createClient({ command: 'node', args: ['examples/bookshop/server.js'] });
  await client.connect();
}, 30_000);
afterAll(() => client.disconnect());

test('searches by author', async () => {
  const result = await client.callTool('search-books', { query: 'austen' });
  expect(match(result, { books: { length: 2, items: { year: { lessThan: 1900 } } } })).toEqual({
    matches: true,
    message: '',
  });
});

test('runs a suite with custom matchers', async () => {
  expect((await runSuite('examples/matchers.mcp.json')).summary).toMatchObject({ failed: 0, passed: 1 });
}, 60_000);
