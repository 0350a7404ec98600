import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { McpServer as FirstServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import * as second from '@modelcontextprotocol/server';
import { assertMatch, connect, runSuite } from 'mcp-jest';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { NAME_FORM, QUESTION, text } from '../servers/common-tools.js';
import { project } from '../support/project.js';

const INFO = { name: 'shop', version: '1.0.0' };
const URL = 'http://shop.invalid/mcp';

function shop(McpServer = FirstServer, tools = {}) {
  const mcp = new McpServer(INFO);
  let count = 0;
  const all = { count: () => text(`count ${++count}`), ...tools };
  for (const [name, handler] of Object.entries(all)) mcp.registerTool(name, {}, (context) => handler(context, mcp));
  return mcp;
}

/** A low-level server that answers any request as `handler` does, with none of the SDK's own checks. */
const bare = (handler, Kind = Server) => Object.assign(new Kind(INFO), { fallbackRequestHandler: handler });

async function connected(server) {
  const client = await connect(server);
  onTestFinished(client.disconnect);
  return client;
}

const testsOf = (report) => report.suites.flatMap(({ tests }) => tests);
const statusesOf = (report) => testsOf(report).map(({ status }) => status);
const failuresOf = (report) => JSON.stringify(testsOf(report).flatMap(({ failures }) => failures));
const counting = (...counts) => counts.map((n, index) => ({ name: `t${index}`, tool: 'count', expect: `count ${n}` }));
const run = (suite, server = shop) => runSuite({ tests: counting(1), ...suite }, { server });

describe.each([
  ['first', FirstServer, Server],
  ['second', second.McpServer, second.Server],
])('the %s generation of the SDK', (_, McpServer, LowLevel) => {
  test('a server serves one client at a time', async () => {
    const server = shop(McpServer);
    const client = await connect(server);
    await expect(connect(server)).rejects.toThrow(/already connected/);
    await expect(connect(server.server)).rejects.toThrow(/already connected/);
    assertMatch(await client.callTool('count'), 'count 1');
    expect(() => client.getStderr()).toThrow(/no stderr of its own/);
    await client.disconnect();
    expect(server.isConnected()).toBe(false);
    assertMatch(await (await connected(server)).callTool('count'), 'count 2');
  });

  test('messages go through JSON', async () => {
    const results = { odd: { gone: undefined, date: new Date(0), nan: Number.NaN }, big: { n: 1n } };
    const client = await connected(bare(async ({ method }) => results[method], LowLevel));
    await expect(client.request('big')).rejects.toThrow(/cannot be written as JSON.*BigInt/);
    expect(await client.request('odd')).toStrictEqual({ date: '1970-01-01T00:00:00.000Z', nan: null });
  });

  test('a handler that throws fails its test', async () => {
    const broken = () => Promise.reject(new Error('out of stock'));
    const report = await run({ tests: [{ tool: 'broken' }, ...counting(1)] }, () => shop(McpServer, { broken }));
    expect(statusesOf(report)).toEqual(['failed', 'passed']);
    expect(failuresOf(report)).toContain('out of stock');
  });

  test('notifications, elicitation, sampling and roots', async () => {
    async function interview(context, { server }) {
      const { progressToken } = context.mcpReq?._meta ?? context._meta;
      await server.notification({ method: 'notifications/progress', params: { progressToken, progress: 1 } });
      const { content } = await server.elicitInput(NAME_FORM);
      const [sampled, { roots }] = [await server.createMessage(QUESTION), await server.listRoots()];
      return text(`${content.name}, ${sampled.content.text}, ${roots[0].uri}`);
    }
    const elicitation = [{ reply: { action: 'accept', content: { name: 'Ada' } } }];
    const client = { elicitation, sampling: [{ reply: 'red' }], roots: ['file:///shop'] };
    const tests = [1, 2].map((progress) => ({
      ...{ name: `progress ${progress}`, tool: 'interview', client, expect: 'Ada, red, file:///shop' },
      notifications: [{ params: { progress } }],
    }));
    expect(statusesOf(await run({ tests }, () => shop(McpServer, { interview })))).toEqual(['passed', 'failed']);
  });
});

describe('runSuite', () => {
  test('it replaces the server of a suite and of a config, and keeps their other keys', async () => {
    const files = project({
      'mcp-jest.config.json': { server: { url: URL, headers: { a: 'b' } } },
      'a.mcp.json': { tests: counting(1, 2) },
      'b.mcp.json': { server: { command: 'absent', args: ['x'], protocolVersion: '2025-03-26' }, tests: counting(1) },
    });
    const report = await runSuite(files.dir, { server: async () => shop(), coverage: true });
    expect(statusesOf(report)).toEqual(['passed', 'passed', 'passed']);
    expect(report.suites[1].protocolVersion).toBe('2025-03-26');
    expect(JSON.stringify(report.coverage)).toContain('the server in this process');
  });

  test('each isolated test and each revision gets a new server, which is closed', async () => {
    const made = [];
    const server = () => made[made.push(shop(second.McpServer)) - 1];
    const protocolVersion = ['2025-06-18', '2026-07-28'];
    const report = await run({ server: { protocolVersion }, isolation: 'test', tests: counting(1, 1) }, server);
    expect([failuresOf(report), report.summary.passed]).toEqual(['[]', 4]);
    expect(made.map((each) => each.isConnected())).toEqual([false, false, false, false]);
    expect(failuresOf(await run({ server: { protocolVersion } }))).toContain('refused server/discover');
  });

  test('a server that closes is started again', async () => {
    const server = () => shop(FirstServer, { quit: (_, mcp) => mcp.close() });
    const report = await run({ tests: [{ tool: 'count' }, { tool: 'quit' }, ...counting(1)] }, server);
    expect(statusesOf(report)).toEqual(['passed', 'failed', 'passed']);
    expect(JSON.stringify(report)).toContain('The server closed the connection. It was restarted');
  });

  const same = shop();
  test.each([
    [() => JSON.parse(''), /function threw: Unexpected end.*in-process.test.js:\d+/],
    [() => {}, /returned nothing/],
    [() => ({}), /not a server/],
    [() => same, /the same server again/],
    [() => new Promise(() => {}), /did not finish/],
  ])('a bad factory fails with the reason: %s', async (server, reason) => {
    const suite = { server: { startupTimeout: reason.test('did not finish') ? 20 : 30_000 }, isolation: 'test' };
    expect(failuresOf(await run({ ...suite, tests: counting(1, 1) }, server))).toMatch(reason);
  });

  test('replies are checked', async () => {
    const malformed = () => bare(async () => ({ content: [{ type: 'text' }] }));
    expect(failuresOf(await run({ tests: [{ tool: 'a' }] }, malformed))).toMatch(/content\[0\]/);
    const large = () => shop(FirstServer, { large: () => text('é'.repeat(600)) });
    const report = await run({ server: { maxReplySize: 1000 }, tests: [{ tool: 'large' }, ...counting(1)] }, large);
    expect(statusesOf(report)).toEqual(['failed', 'passed']);
    expect(failuresOf(report)).toContain('larger than the limit');
  });

  test('a handler that blocks the thread past its timeout fails', async () => {
    const block = () => text(Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50));
    const report = await run({ tests: [{ tool: 'block', timeout: 10 }] }, () => shop(FirstServer, { block }));
    expect(failuresOf(report)).toContain('Timed out after 10 ms');
  });

  test.each([
    [{ tests: [{ tool: 'count', stderr: '' }] }, /no stderr of its own/],
    [{ tests: [{ tool: 'count', performance: { maxMemory: '1GB' } }] }, /shares its memory/],
    [{ performance: { maxRss: '9GB' } }, /shares its memory/],
    [{ server: { command: 'node', env: { SHOP_MODE: 'test' } } }, /needs a process.*SHOP_MODE/],
  ])('what needs a process fails: %j', async (suite, reason) => {
    const report = await run(suite);
    expect([report.success, failuresOf(report)]).toEqual([false, expect.stringMatching(reason)]);
  });

  test('the env of a setup needs the same values in this process', async () => {
    const files = project({
      'setup.cjs': "module.exports = () => ({ env: { SHOP_MODE: 'test' } });",
      'suite.json': { setup: './setup.cjs', tests: counting(1) },
    });
    expect(failuresOf(await runSuite(files.path('suite.json'), { server: shop }))).toContain('SHOP_MODE');
    vi.stubEnv('SHOP_MODE', 'test');
    onTestFinished(vi.unstubAllEnvs);
    expect(statusesOf(await runSuite(files.path('suite.json'), { server: shop }))).toEqual(['passed']);
  });

  test.each([
    [{ workspace: true, server: { command: 'node', args: ['{{workspace}}'] } }, /told of {{workspace}}/],
    [{ workspace: true, tests: [{ tool: 'count', changedFiles: [] }] }, /told of {{workspace}}/],
    [{ upstreams: { api: { routes: [] } } }, /told of {{upstreams.api}}/],
    [{ upstreams: { api: { url: 'https://api.invalid', intercept: true } } }, /cannot be intercepted/],
  ])('a world that the server cannot be told of is refused: %j', async (suite, reason) => {
    await expect(run(suite)).rejects.toThrow(reason);
  });

  test('a call can tell the server of its world', async () => {
    const { writeFileSync } = await import('node:fs');
    async function save({ method, params }) {
      if (method !== 'tools/call') return { tools: [] };
      writeFileSync(params.arguments.to, await (await fetch(params.arguments.from)).text());
      return text('saved');
    }
    const upstreams = { api: { routes: [{ response: { text: 'Emma' } }] } };
    const args = { from: '{{upstreams.api}}/book', to: '{{workspace}}/book.txt' };
    const tests = [{ tool: 'save', arguments: args, files: { 'book.txt': 'Emma' } }];
    const report = await run({ workspace: true, upstreams, tests }, () => bare(save));
    expect([failuresOf(report), report.summary.passed]).toEqual(['[]', 1]);
  });

  test('wrong options are refused', async () => {
    await expect(run({}, shop())).rejects.toThrow(/must be a function/);
    await expect(runSuite({ tests: [] }, { server: shop, url: URL })).rejects.toThrow(/cannot be used with/);
    await expect(connect(shop)).rejects.toThrow(/Give the server itself/);
  });
});

describe('a fetch handler', () => {
  test('with a session, whose streams end with the client', async () => {
    const transport = new WebStandardStreamableHTTPServerTransport({ sessionIdGenerator: () => 'one' });
    await shop().connect(transport);
    const requests = [];
    const fetch = (request) => transport.handleRequest(requests[requests.push(request) - 1]);
    const client = await connect({ url: URL, fetch, headers: { 'x-shop': 'a' } });
    assertMatch(await client.callTool('count'), 'count 1');
    await client.disconnect();
    expect([...new Set(requests.map(({ method }) => method))]).toEqual(['POST', 'GET', 'DELETE']);
    expect(Object.fromEntries(requests.at(-1).headers)).toMatchObject({ host: 'shop.invalid', 'x-shop': 'a' });
  });

  test.each(['sse', undefined])('of the older SSE transport, with "transport": %s', async (transport) => {
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    const emit = (event, data) => void writer.write(Buffer.from(`event: ${event}\ndata: ${data}\n\n`));
    const end = { start() {}, close() {}, send: async (message) => emit('message', JSON.stringify(message)) };
    await shop().connect(end);
    emit('endpoint', '/messages');
    async function fetch(request) {
      if (request.method === 'GET') return new Response(readable, { headers: { 'content-type': 'text/event-stream' } });
      if (request.url === URL) return new Response(null, { status: 405 });
      end.onmessage(await request.json());
      return new Response(null, { status: 202 });
    }
    assertMatch(await (await connected({ url: URL, fetch, transport })).callTool('count'), 'count 1');
  });

  test.each(['2025-11-25', '2026-07-28'])('of the second generation, on %s', async (protocolVersion) => {
    const tools = { large: () => text('x'.repeat(9000)), stall: () => new Promise(() => {}) };
    const { fetch } = second.createMcpHandler(() => shop(second.McpServer, tools));
    const client = await connected({ url: URL, fetch, protocolVersion, maxReplySize: 5000 });
    await expect(client.callTool('large')).rejects.toThrow(/larger than the limit/);
    await expect(client.callTool('stall', {}, { timeout: 20 })).rejects.toThrow(/Timed out/);
    assertMatch(await client.callTool('count'), 'count 1');
  });

  test.each([
    [{ fetch: () => Promise.reject(new Error('no binding')) }, /"fetch" threw: no binding/],
    [{ fetch: () => {} }, /did not return a Response/],
    [{ fetch: () => new Response('', { status: 401 }) }, /HTTP 401 Unauthorized[\s\S]*token.*"headers"/],
    [{ fetch: undefined }, /must be a function/],
    [{ fetch: () => {}, url: undefined }, /needs "url"/],
    [{ fetch: () => {}, env: { A: '1' } }, /"env" needs a process/],
    [{ fetch: () => {}, auth: 'login' }, /would reach the network/],
  ])('that is wrong is explained: %o', async (keys, reason) => {
    await expect(connect({ url: URL, ...keys })).rejects.toThrow(reason);
  });
});
