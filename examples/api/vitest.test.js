// npx vitest run examples/api/vitest.test.js
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { runSuite } from 'mcp-jest';
import { expect, test, vi } from 'vitest';

test('a suite file passes', async () => {
  const report = await runSuite('examples/expectations.mcp.json');
  expect(report.summary).toMatchObject({ failed: 0, passed: 8 });
});

test('a suite can be an object', async () => {
  const report = await runSuite({
    server: { command: 'node', args: ['examples/bookshop/server.js'] },
    tests: [
      {
        name: 'a wrong title',
        tool: 'get-book',
        arguments: { isbn: '9780141439587' },
        expect: { title: 'Persuasion' },
      },
    ],
  });
  expect(report.suites[0].tests[0].failures).toMatchObject([{ path: 'title', received: 'Emma' }]);
});

test('a server can run in this process, with your mocks', async () => {
  const countBooks = vi.fn(() => 3);
  function createServer() {
    const server = new McpServer({ name: 'shop', version: '1.0.0' });
    server.registerTool('stock', {}, () => ({ content: [{ type: 'text', text: `${countBooks()} books` }] }));
    return server;
  }
  const report = await runSuite({ tests: [{ tool: 'stock', expect: '3 books' }] }, { server: createServer });
  expect(report.success).toBe(true);
  expect(countBooks).toHaveBeenCalledOnce();
});
