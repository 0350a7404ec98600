// Servers in the same process, in a user's project under each test runner.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';

/** The package is copied, since runners treat one that is linked as the user's own source. */
function installed(files) {
  const user = project(files);
  mkdirSync(user.path('node_modules'));
  for (const name of readdirSync(inRepo('node_modules')).filter((each) => !each.startsWith('.')))
    symlinkSync(inRepo(`node_modules/${name}`), user.path(`node_modules/${name}`), 'junction');
  for (const path of ['package.json', 'dist', 'schema'])
    cpSync(inRepo(path), user.path(`node_modules/mcp-jest/${path}`), { recursive: true });
  const node = (...args) =>
    promisify(execFile)(process.execPath, args, {
      cwd: user.dir,
      env: { ...process.env, NO_COLOR: '1' },
      timeout: 100_000,
    }).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    });
  return { ...user, node };
}

const IMPORTS = {
  '{ McpServer: First }': '@modelcontextprotocol/sdk/server/mcp.js',
  '{ McpServer: Second, createMcpHandler }': '@modelcontextprotocol/server',
  '{ price }': './price.js',
};
const importing = (load) =>
  Object.entries(IMPORTS)
    .map(([names, module]) => `const ${names} = ${load}('${module}');`)
    .join('\n');

const SERVER = `
const text = (value) => ({ content: [{ type: 'text', text: value }] });
function make(Kind) {
  const server = new Kind({ name: 'shop', version: '1' });
  server.registerTool('price', {}, () => {
    return text(price()); // called
  });
  server.registerTool('wait', {}, () => new Promise((resolve) => setTimeout(resolve, 3_600_000, text('waited'))));
  server.registerTool('other', {}, () => {
    return text('other'); // not called
  });
  return server;
}
const shop = {
  first: () => make(First),
  second: () => make(Second),
  fetch: () => ({ url: 'http://shop.invalid/mcp', fetch: createMcpHandler(() => make(Second)).fetch }),
};`;

/** The timers are fake from before the library is loaded. */
const testsFor = (runner) => `
test.each(['first', 'second', 'fetch'])('%s', async (kind) => {
  const client = await connect(shop[kind]());
  assertMatch(await client.callTool('price'), 'mocked');
  let reply;
  const waiting = client.callTool('wait').then((result) => { reply = result; });
  while (!reply) await Promise.race([waiting, ${runner}.advanceTimersByTimeAsync(3_600_000)]);
  assertMatch(reply, 'waited');
  await expect(client.callTool('wait', {}, { timeout: 20 })).rejects.toThrow(/Timed out/);
  await client.disconnect();
}, 60_000);

test('a suite', async () => {
  const tests = [{ tool: 'price', expect: 'mocked' }, { tool: 'price', name: 'b', expect: 'real', retry: { attempts: 2, delay: 5 } }];
  const server = { protocolVersion: ['2025-11-25', '2026-07-28'] };
  const report = await runSuite({ server, tests, workspace: true }, { server: shop.second });
  expect(report.summary).toMatchObject({ passed: 2, failed: 2 });
  expect(report.suites[0].durationMs).toBeGreaterThan(0);
}, 60_000);

test('a server in its own process', async () => {
  const client = await connect({ command: process.execPath, args: [${JSON.stringify(inRepo('test/servers/scripted.js'))}] });
  await client.callTool('answer', { stderr: 'noted' });
  expect(client.getStderr()).toBe('noted');
  await client.disconnect();
}, 60_000);`;

function expectCovered(user) {
  const [, { statementMap, s: counts }] = Object.entries(JSON.parse(user.read('coverage/coverage-final.json'))).find(
    ([file]) => file.endsWith('shop.js'),
  );
  const lines = user.read('shop.js').split('\n');
  const countOf = (comment) =>
    counts[Object.keys(counts).find((id) => lines[statementMap[id].start.line - 1].endsWith(comment))];
  expect(countOf('// called')).toBeGreaterThan(0);
  expect(countOf('// not called')).toBe(0);
}

test("Vitest's mocks, fake timers and coverage apply", async () => {
  const user = installed({
    'package.json': { type: 'module' },
    'vitest.config.js': "export default { test: { setupFiles: ['setup.js'] } };",
    'setup.js': "import { vi } from 'vitest'; vi.useFakeTimers();",
    'price.js': "export const price = () => 'real';",
    'shop.js': `${importing('await import')}${SERVER}\nexport { shop };`,
    'shop.test.js': `import { assertMatch, connect, runSuite } from 'mcp-jest';
      import { expect, test, vi } from 'vitest';
      import { shop } from './shop.js';
      vi.mock('./price.js', () => ({ price: () => 'mocked' }));${testsFor('vi')}`,
  });
  const { stdout } = await user.node('node_modules/vitest/vitest.mjs', 'run', '--coverage', '--coverage.reporter=json');
  expect(stdout).toMatch(/5 passed/);
  expectCovered(user);
});

test("Jest's mocks, fake timers and coverage apply", async () => {
  const user = installed({
    'package.json': { jest: { fakeTimers: { enableGlobally: true }, transformIgnorePatterns: ['node_modules'] } },
    'price.js': "exports.price = () => 'real';",
    'shop.js': `${importing('require')}${SERVER}\nexports.shop = shop;`,
    'shop.test.js': `const { assertMatch, connect, runSuite } = require('mcp-jest');
      const { shop } = require('./shop.js');
      jest.mock('./price.js', () => ({ price: () => 'mocked' }));${testsFor('jest')}`,
  });
  const flags = ['--coverage', '--coverageReporters=json', '--detectOpenHandles', '--no-cache'];
  const { stderr } = await user.node('node_modules/jest/bin/jest.js', ...flags);
  expect(stderr).toMatch(/5 passed/);
  expect(stderr).not.toMatch(/open handle/);
  expectCovered(user);
});

test('disconnecting leaves nothing that keeps Node.js running', async () => {
  const user = installed({
    'price.js': "exports.price = () => 'real';",
    'main.js': `${importing('require')}${SERVER}
      (async () => {
        for (const make of Object.values(shop)) {
          const client = await require('mcp-jest').connect(make());
          await client.callTool('price');
          await client.disconnect();
        }
        console.log(JSON.stringify(process.getActiveResourcesInfo().filter((name) => name !== 'PipeWrap')));
      })();`,
  });
  expect(JSON.parse((await user.node('main.js')).stdout)).toEqual([]);
});

test('the types take a right suite and servers of both generations, and refuse wrong ones', async () => {
  const user = installed({
    'use.mts': `import { McpServer as First } from '@modelcontextprotocol/sdk/server/mcp.js';
      import { createMcpHandler, McpServer, Server } from '@modelcontextprotocol/server';
      import { connect, runSuite, type Suite } from 'mcp-jest';
      const info = { name: 'shop', version: '1' };
      const right: Suite = {
        server: { command: 'node', args: ['server.js', 1], env: { A: 1 }, auth: 'login' },
        matchers: ['./matchers.js'],
        workspace: true,
        variables: { isbn: 1 },
        tests: [
          { tool: 'a', arguments: { b: [1] }, expect: { items: 3 }, snapshot: { exclude: ['id'] }, timeout: '1s' },
          { method: 'ping', params: [], expect: null, expectError: 'tool', client: { roots: ['file:///a', { uri: 'b' }] } },
          { run: ['ls'], files: { a: 'text' }, snapshot: { inline: true, expected: 'text' } },
        ],
      };
      await runSuite(right, { server: async () => new First(info) });
      await runSuite({ any: 'object' }, { server: () => new McpServer(info) });
      await connect(new Server(info));
      await connect({ url: 'http://shop.invalid', fetch: createMcpHandler(() => new McpServer(info)).fetch });
      // @ts-expect-error
      export const noTests: Suite = {};
      // @ts-expect-error
      export const typo: Suite = { tests: [{ tool: 'a', expct: 1 }] };
      // @ts-expect-error
      export const deepTypo: Suite = { tests: [{ tool: 'a', snapshot: { exclud: ['a'] } }] };
      // @ts-expect-error
      export const wrongWord: Suite = { isolation: 'file', tests: [] };
      // @ts-expect-error
      await runSuite(right, { server: new First(info) });`,
  });
  const flags = ['--noEmit', '--strict', '--types', 'node', '--module', 'nodenext'];
  expect((await user.node('node_modules/typescript/bin/tsc', ...flags, 'use.mts')).stdout).toBe('');
});
