// npx vitest run examples/api/vitest.test.js
import { runSuite } from 'mcp-jest';
import { expect, test } from 'vitest';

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
