// node --test examples/api/node.test.js
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertMatch, connect, testMatcher } from 'mcp-jest';
import acme from '../acme-matchers/index.js';

test('finds a book', async (context) => {
  const client = await connect('examples/mcp-jest.config.json');
  context.after(() => client.disconnect());
  assertMatch(await client.callTool('get-book', { isbn: '9780141439587' }), { title: 'Emma', price: { min: 5 } });
});

test('a matcher, without a server', async () => {
  assert.equal((await testMatcher(acme.isbn, '9780141439587')).matches, true);
  assert.match((await testMatcher(acme.isbn, '9780141439588')).message, /check digit/);
});
