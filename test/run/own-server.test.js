// A test's own server, and a refusal to start.
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { callsApi, requesting } from '../support/upstreams.js';

const SERVER = `
import { appendFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
const { SHOP_MODE = '', SHOP_BASE = '', SHOP_END, SHOP_PORT, API_KEY } = process.env;
appendFileSync('starts.log', SHOP_MODE + ';');
if (SHOP_END === 'signal') process.kill(process.pid, 'SIGKILL');
if (SHOP_END === 'never') await new Promise(() => setInterval(() => {}, 1000));
if (SHOP_END) process.stderr.write('first words\\n' + 'more\\n'.repeat(5000) + 'key ' + API_KEY, () => process.exit(Number(SHOP_END)));
if (SHOP_END) await new Promise(() => setInterval(() => {}, 1000));
let calls = 0;
let revision;
const tools = (SHOP_MODE === 'read-only' ? ['show'] : ['show', 'erase']).map((name) => ({ name, inputSchema: { type: 'object' } }));
const methods = {
  initialize: ({ protocolVersion }) => ({ protocolVersion: (revision = protocolVersion), capabilities: { tools: {} }, serverInfo: { name: 's', version: '1' } }),
  'tools/list': () => ({ tools }),
  'tools/call': () => ({ content: [{ type: 'text', text: JSON.stringify({ mode: SHOP_MODE, base: SHOP_BASE, calls: ++calls, revision }) }] }),
};
const answer = ({ id, method, params }) => id === undefined ? '' : JSON.stringify({ jsonrpc: '2.0', id, ...(methods[method] ? { result: methods[method](params) } : { error: { code: -32601, message: 'no' } }) });
if (SHOP_PORT) createServer(async (request, response) => {
  const text = request.method === 'POST' ? answer(JSON.parse(Buffer.concat(await request.toArray()))) : '';
  response.writeHead(text ? 200 : request.method === 'POST' ? 202 : 405, { 'content-type': 'application/json' }).end(text);
}).listen(SHOP_PORT, '127.0.0.1');
else createInterface({ input: process.stdin }).on('line', (line) => console.log(answer(JSON.parse(line))));
`;

const server = { command: process.execPath, args: ['server.mjs'], env: { SHOP_BASE: 'b' } };
const withTests = (tests, keys = {}, files = {}) =>
  project({
    'server.mjs': SERVER,
    'suite.json': { server, ...keys, tests: tests.map((each, index) => ({ name: `t${index}`, ...each })) },
    ...files,
  });
const shows = (fields, keys) => ({ tool: 'show', expect: fields, ...keys });
const inMode = (SHOP_MODE) => ({ server: { env: { SHOP_MODE } } });
const ends = (SHOP_END, keys) => ({ server: { env: { SHOP_END } }, expectError: 'startup', ...keys });
const messages = ({ tests }) => tests.map(({ failures }) => failures[0]?.message ?? 'passed');

test("changes part of the suite's server, runs the steps there, and leaves the suite's alone", async () => {
  const tests = [
    shows({ calls: 2 }),
    shows({ mode: '{{m}}', base: 'b', calls: 2 }, { ...inMode('{{m}}'), each: [{ m: 'x' }, { m: 'y' }] }),
    shows({}, { server: { env: { SHOP_END: 3 } }, expect: undefined }),
    shows({ mode: 'filed' }, { server: { envFile: 'own.env' } }),
    shows({ revision: '2025-03-26' }, { server: { protocolVersion: '2025-03-26' } }),
    shows({ mode: '', calls: 4 }),
  ];
  const report = await withTests(tests, { beforeEach: [{ tool: 'show' }] }, { 'own.env': 'SHOP_MODE=filed' }).report();
  expect(report.tests.map(({ name, status }) => `${name} ${status}`).join()).toBe(
    't0 passed,t1 #1 passed,t1 #2 passed,t2 failed,t3 passed,t4 passed,t5 passed',
  );
});

test("does not start the suite's server for nothing, and wins over setup", async () => {
  const setup = { 'setup.mjs': 'export default () => ({ env: { SHOP_MODE: "setup", SHOP_BASE: "setup" } })' };
  const folder = withTests([shows({ mode: 'x', base: 'setup' }, inMode('x'))], { setup: './setup.mjs' }, setup);
  await folder.run(0);
  expect(folder.read('starts.log')).toBe('x;');
});

test("runs when the suite's server does not start, and is held to the suite's budgets", async () => {
  const keys = { server: { ...server, env: { SHOP_END: 1 } }, performance: { maxStartup: 0.001 } };
  const report = await withTests(
    [{ tool: 'show' }, { tool: 'show', server: { env: { SHOP_END: '' } } }],
    keys,
  ).report();
  expect(report.statuses).toEqual(['failed', 'passed', 'failed']);
  expect(report.tests[2].performance.budgets[0]).toMatchObject({ held: false });
});

test("takes turns with the suite's server on a fixed port", async () => {
  const probe = createServer();
  await new Promise((resolve) => probe.listen(0, '127.0.0.1', resolve));
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const keys = { server: { ...server, env: { SHOP_PORT: port }, url: `http://127.0.0.1:${port}/mcp` } };
  await withTests([shows({ calls: 1 }), shows({ mode: 'x' }, inMode('x')), ends(1), shows({ calls: 2 })], keys).run(0);
});

test('--bail stops the tests after a failure whose report has to wait', async () => {
  const tests = [shows({ mode: 'x' }, inMode('x')), shows({ calls: 9 }), shows({ calls: 2 }), ends(1)];
  const { statuses } = await withTests(tests).report(['suite.json', '--bail']);
  expect(statuses).toEqual(['passed', 'failed', 'skipped', 'skipped']);
});

test("coverage counts the tools that a test's server hides, and no call that was not made", async () => {
  const tests = [shows({ calls: 1 }, inMode('read-only')), ends(1, { tool: 'erase' })];
  const { coverage } = await withTests(tests).report(['suite.json', '--coverage']);
  expect(coverage.servers.flatMap(({ tools }) => tools.map(({ name, called }) => `${name} ${called}`))).toEqual([
    'show true',
    'erase false',
  ]);
});

test('--against gives the other server the same change', async () => {
  const other = project({ 'server.mjs': SERVER });
  const folder = withTests([{ tool: 'show', performance: { iterations: 30 }, ...inMode('x') }]);
  await folder.report(['suite.json', '--against', other.dir]);
  expect(other.read('starts.log')).toMatch(/^(x;)+$/);
});

test('a server on the command line takes the env, and skips a test that would replace its arguments', async () => {
  const tests = [shows({ mode: 'x' }, inMode('x')), { tool: 'show', server: { args: ['server.mjs', '-r'] } }];
  const report = await withTests(tests).report(['suite.json', '--', process.execPath, 'server.mjs']);
  expect(report.statuses).toEqual(['passed', 'skipped']);
  expect(report.tests[1].skipReason).toContain('"args"');
});

test('only an exit with an error is a refusal to start', async () => {
  const starts = (keys) => ({ server: keys, expectError: 'startup' });
  const cases = [
    [ends(1, { stderr: { contains: 'first words' } }), /^passed/],
    [{ ...starts({ env: { SHOP_END: 1, API_KEY: 'hunter2-hunter2' } }), stderr: { contains: 'other' } }, /other/],
    [ends(0), /exited with code 0/],
    [ends(127), /was not found/],
    [ends(''), /but it started/],
    [starts({ env: { SHOP_END: 'never' }, startupTimeout: 300 }), /did not start within/],
    [starts({ command: 'no-such-program' }), /"no-such-program" was not found/],
    [starts({ args: ['gone.mjs'] }), /script was not found/],
    [starts({ args: ['gone'] }), /script was not found/],
    [starts({ args: ['imports.mjs'] }), /lacks a module/],
    [starts({ args: ['server.mjs', 'gone.js'], env: { SHOP_END: 1 } }), /^passed/],
    ...(process.platform === 'win32'
      ? []
      : [
          [ends('signal'), /killed by SIGKILL/],
          [starts({ command: 'sh', args: ['-c', 'no-such-program'] }), /was not found/],
        ]),
  ];
  const tests = cases.map(([each]) => each);
  const keys = { defaults: { performance: { maxDuration: 1000 } }, beforeAll: [{ tool: 'show' }] };
  const report = await withTests(tests, keys, { 'imports.mjs': 'import "not-installed"' }).report();
  expect(messages(report)).toEqual(cases.map(([, message]) => expect.stringMatching(message)));
  expect(report.run.output).not.toContain('hunter2');
});

test("with no server key, the suite's server must refuse, after the steps that run commands", async () => {
  const write = { run: [process.execPath, '-e', 'fs.writeFileSync("server.mjs", "process.exit(2)")'] };
  expect(messages(await withTests([{ expectError: 'startup' }], { beforeEach: [write] }).report())).toEqual(['passed']);
});

test('what could check nothing is a load error', async () => {
  const tests = [
    { tool: 'show', capture: { shared: 'calls' } },
    { tool: 'show', arguments: { a: '{{shared}}' }, capture: { own: 'calls' }, ...inMode('{{shared}}') },
    { tool: 'show', arguments: { a: '{{own}}' } },
    ends(1, { expect: { a: 1 }, snapshot: true, capture: { a: 'a' }, performance: { maxDuration: 1 } }),
    { tool: 'show', server: { protocolVersion: ['2025-03-26', '2025-06-18'] } },
    { tool: 'show', ...inMode('{{m}}'), each: [{ m: 1 }, { n: 1 }] },
    { run: 'true', server: {} },
    { tool: 'show', server: { evn: {} } },
  ];
  const keys = { defaults: { server: {} }, beforeAll: [{ tool: 'show', server: {} }] };
  const { output } = await withTests(tests, keys).run(2);
  for (const words of [
    '{{shared}} is captured by "t0"',
    '{{own}} is captured by "t1"',
    'sees no capture',
    ...['expect', 'snapshot', 'capture', 'performance'].map((key) => `"${key}" cannot apply`),
    'one revision',
    'This row has no "m"',
    'A run test takes no "server"',
    'Did you mean "env"?',
    'cannot be shared through "defaults"',
    'A step takes no "server"',
  ])
    expect(output).toContain(words);
});

test('a server that is only a URL takes no env, and cannot be seen to refuse', async () => {
  const tests = [{ tool: 'show', ...inMode('x') }, { tool: 'show', server: { envFile: 'a.env' } }, ends(1)];
  const { output } = await withTests(tests, { server: { url: 'http://127.0.0.1:1/mcp' } }, { 'a.env': 'A=1' }).run(2);
  expect(output).toMatch(/"env" would change nothing[\s\S]*"envFile" would change nothing[\s\S]*No refusal to start/);
});

test("a row's variable in the suite's server gets a warning, unless it is declared", async () => {
  const tests = [{ tool: 'show', each: [{ m: 'x' }] }];
  const keys = { server: { ...server, env: { SHOP_MODE: '{{m}}' } } };
  const { output } = await withTests(tests, keys).run(1, ['suite.json', '--strict']);
  expect(output).toContain(`Move the key that uses it into this test's "server"`);
  await withTests(tests, { ...keys, variables: { m: '{{m}}' } }).run(0, ['suite.json', '--strict']);
});

test('runs as a caller, whose variables fill the server and whose headers must not hide its own', async () => {
  const keys = {
    server: { ...server, env: { SHOP_PORT: '{{port}}' }, url: 'http://127.0.0.1:{{port}}/mcp' },
    callers: { ada: { headers: { 'X-Team': 'a' }, variables: { me: 'ada' } } },
  };
  await withTests([shows({ mode: 'ada' }, inMode('{{me}}')), ends(1)], { ...keys, defaults: { as: 'ada' } }).run(0);
  const wrong = [
    { tool: 'show', as: 'ada', server: { headers: { 'x-team': 'b' } } },
    { tool: 'show', as: 'ada', server },
    { tool: 'show', ...inMode('{{me}}') },
  ];
  const { output } = await withTests(wrong, keys).run(2);
  expect(output).toMatch(/would not be sent[\s\S]*has no "url"[\s\S]*is a caller's variable/);
});

test('records and replays the requests of both servers', async () => {
  let requests = 0;
  const service = createHttpServer((request, response) => response.end(`${request.url} ${++requests}`));
  await new Promise((resolve) => service.listen(0, '127.0.0.1', resolve));
  const folder = withTests([requesting('/own', { server: {} }), requesting('/shared')], {
    server: callsApi(),
    upstreams: { api: { url: `http://127.0.0.1:${service.address().port}` } },
    beforeAll: [requesting('/first')],
  });
  await folder.run(0, ['suite.json', '--record-upstreams']).finally(() => service.close());
  expect(requests).toBe(4);
  await folder.run(0, ['suite.json', '--strict']);
  await folder.run(0, ['suite.json', '--strict', '--filter', 't0']);
});
