import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { named, official, startHttp, stdio } from '../support/servers.js';

const reading = (name, properties = {}, more = {}) => ({
  name,
  annotations: { readOnlyHint: true },
  inputSchema: { type: 'object', properties, required: Object.keys(properties), ...more },
});
const LISTING = stdio('listing', 'offer.json');
const testsIn = (files, name = 'server.mcp.json') => JSON.parse(files.read(name)).tests;

const DEMANDING = {
  when: { type: 'string', format: 'date-time' },
  size: { type: 'integer', exclusiveMinimum: 10, multipleOf: 4 },
  share: { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1 },
  code: { type: 'string', pattern: '^[A-Z]{3}-\\d+$' },
  long: { type: 'string', minLength: 12 },
  colour: { anyOf: [{ type: 'null' }, { enum: ['red'] }] },
  tags: { type: 'array', minItems: 2, uniqueItems: true, items: { type: 'string' } },
  tree: { $ref: '#/$defs/tree' },
  city: { type: 'string', examples: ['Oslo'] },
};

test('the suite passes as written, in CI too, and no tool that may write is called', async () => {
  const tree = {
    type: 'object',
    required: ['name', 'children'],
    properties: { name: { const: 'x' }, children: { type: 'array', items: { $ref: '#/$defs/tree' } } },
  };
  const tools = [
    reading('demanding', DEMANDING, { $defs: { tree } }),
    reading('picky'),
    { name: 'erase', inputSchema: { type: 'object' } },
  ];
  const files = project({
    'offer.json': { tools, resources: [{ uri: 'a:b', name: 'b' }], prompts: [{ name: 'hello' }] },
  });
  expect((await files.run(0, ['init', ...named(LISTING)])).stdout).toMatch(/Next, run: mcp-jest server\.mcp\.json\n$/);
  const { tests, snapshots } = await files.report([], { CI: 'true' });
  expect(tests.filter(({ status }) => status !== 'passed')).toMatchObject([
    { name: 'calls picky', skipReason: expect.stringMatching(/refused the made-up arguments/) },
    { name: 'calls erase', skipReason: expect.stringMatching(/readOnlyHint/) },
  ]);
  expect(snapshots.matched).toBe(3);
  expect(files.read('calls.log')).not.toContain('erase');
  const written = testsIn(files).find(({ name }) => name === 'calls demanding');
  expect(written).toMatchObject({
    arguments: { city: 'Oslo' },
    expect: { tool: 'demanding', pid: { type: 'number' }, at: { type: 'string' } },
  });
  expect(testsIn(files)).toContainEqual(expect.objectContaining({ name: 'demanding needs when', expectError: true }));

  const before = files.read('server.mcp.json');
  expect((await files.run(2, ['init'])).stderr).toMatch(/never overwritten/);
  expect(files.read('server.mcp.json')).toBe(before);
  expect((await files.run(0, ['generate'])).stdout).toContain('1 not marked read-only: calls erase');
  await files.run(0, ['generate', '--all-tools']);
  expect(testsIn(files).at(-1)).toMatchObject({ tool: 'erase', expect: { tool: 'erase' } });
  await files
    .write({ 'offer.json': { tools: [...tools, { name: 'added', inputSchema: { type: 'object' } }] } })
    .run(0, ['generate', '--all-tools']);
  expect(testsIn(files, 'generated.mcp.json')).toMatchObject([{ tool: 'added', expect: { tool: 'added' } }]);
});

test('200 tools', async () => {
  const files = project({
    'offer.json': {
      tools: Array.from({ length: 200 }, (_, index) =>
        reading(`tool-${index}`, { n: { type: 'integer', minimum: index } }),
      ),
    },
  });
  await files.run(0, ['init', ...named(LISTING)]);
  expect((await files.report(['--coverage-threshold', '100', '--ci'])).summary).toMatchObject({
    passed: 401,
    total: 401,
  });
});

test.each([['memory'], ['filesystem', '.'], ['everything', 'stdio']])(
  'on the official %s server, init passes and validate finds no error',
  async (...name) => {
    const files = project();
    await files.run(0, ['init', '--timeout', '2s', ...named(official(...name))]);
    const { tests, summary } = await files.report(['--ci']);
    expect(tests.flatMap(({ failures }) => failures)).toEqual([]);
    expect(summary.passed).toBeGreaterThan(5);
    await files.run(0, ['validate']);
  },
);

const ENV_SERVER = (...args) => named(official('everything', 'stdio', ...args));

test('the working folder in a reply is no secret, and stays in the command', async () => {
  const files = project();
  await files.run(0, ['init', '--tool', 'get-env', ...ENV_SERVER('/builds/shop/data')], { PWD: '/builds/shop' });
  expect(files.read('mcp-jest.config.json')).toContain('/builds/shop/data');
});

test('a secret that only a reply reveals is not written into the command, masked or not', async () => {
  const files = project();
  const env = { SETTINGS: 'password: h0rseBattery9' };
  const { stderr } = await files.run(2, ['init', '--tool', 'get-env', ...ENV_SERVER('h0rseBattery9')], env);
  expect(stderr).toContain('A reply shows that the command');
  expect(files.files()).toEqual([]);
});

test('on the stateless revision over HTTP, every command works', async () => {
  const server = ['--url', (await startHttp('second-sdk', 'http', 'modern')).url];
  const files = project();
  // The SDK's transport serves any Origin unless it is told not to.
  const validate = ['validate', '--ignore', 'origin-accepted'];
  for (const args of [['init'], ['--ci'], validate, ['contract', '-o', 'c.json'], ['diff', 'c.json']])
    await files.run(0, [...args, ...server]);
  expect((await files.run(0, ['query', 'add', '{"a": 1, "b": 2}', ...server])).stdout).toBe('{\n  "sum": 3\n}\n');
});

test.each([
  [{ 'package.json': { bin: { ours: 'start.mjs' } } }, { command: 'node', args: ['start.mjs'] }],
  [{ 'package.json': { scripts: { start: 'node start.mjs' } } }, { command: 'node', args: ['start.mjs'] }],
  [{ '.mcp.json': { mcpServers: { ours: LISTING } } }, { from: '.mcp.json', name: 'ours' }],
])('with no server named, it reads %j', async (found, server) => {
  const files = project({
    ...found,
    'offer.json': { tools: [] },
    'start.mjs': `process.argv[2] = 'offer.json'; await import(${JSON.stringify(LISTING.args[0])});`,
  });
  await files.run(0, ['init']);
  expect(JSON.parse(files.read('mcp-jest.config.json'))).toEqual({ server });
});

test('it writes nothing when it finds no server, or the server does not start, and never a secret', async () => {
  const files = project({ 'offer.json': { tools: [] } });
  expect((await files.run(2, ['init'])).stderr).toMatch(/No server is named/);
  await files.run(1, ['init', '--', 'no-such-program']);
  expect(files.files()).toEqual(['offer.json']);
  await files.run(0, ['init', ...named(LISTING), '--key=0123456789'], { API_KEY: '0123456789' });
  expect(files.read('mcp-jest.config.json')).toContain('--key=${API_KEY}');
});

test('a secret among the arguments becomes a variable, and the output says which to set', async () => {
  const files = project({ 'offer.json': { tools: [reading('a')] } });
  const args = ['postgres://app:dummyPassw0rd@db/shop', '-e', 'SHOP_TOKEN=dummyToken123', 'redis://:dummy2@db'];
  const { stdout } = await files.run(0, ['init', ...named(LISTING), ...args]);
  expect(JSON.parse(files.read('mcp-jest.config.json')).server.args.slice(-4)).toEqual([
    'postgres://app:${MCP_PASSWORD}@db/shop',
    '-e',
    'SHOP_TOKEN=${SHOP_TOKEN}',
    'redis://:${MCP_PASSWORD_2}@db',
  ]);
  expect(stdout).toContain('Set MCP_PASSWORD to the password in the URL, which was not written down.');
  expect(stdout).toContain('Set SHOP_TOKEN to the secret given as SHOP_TOKEN');
  await files.run(0, [], { MCP_PASSWORD: 'dummyPassw0rd', SHOP_TOKEN: 'dummyToken123', MCP_PASSWORD_2: 'dummy2' });

  files.write({ 'offer.json': { tools: [reading('a'), reading('b')] } });
  const more = await files.run(0, ['generate', '--json', ...named(LISTING), '--api-key', 'dummyKey123']);
  expect(JSON.parse(more.stdout).variables).toEqual(['MCP_API_KEY']);
  expect(stdout + files.files().map(files.read)).not.toContain('dummy');
});

test('the advice for a tool that may write can be followed, and a warning is given once', async () => {
  const files = project({
    'offer.json': { tools: [{ name: 'erase', inputSchema: { type: 'object' } }] },
    'noise.cjs': "console.log('Starting');",
  });
  const server = ['--', 'node', '--require', './noise.cjs', ...LISTING.args];
  const { stdout, stderr } = await files.run(0, ['init', ...server]);
  expect(stdout).toContain('run "mcp-jest generate" with --all-tools');
  expect(stderr.match(/Starting/g)).toHaveLength(1);
  expect((await files.run(0, ['generate'])).stdout).toContain('add --all-tools');
  expect((await files.run(0, ['generate', '--all-tools'])).stdout).toContain('Called 1 of 1');
  expect((await files.run(0, ['generate', '--all-tools'])).stdout).toContain('Nothing was written');
});

test("generate does not copy a secret from another suite's server", async () => {
  const server = stdio('listing', 'offer.json', 'postgres://app:dummyPassw0rd@db/shop');
  const files = project({
    'offer.json': { tools: [reading('a')] },
    'a.mcp.json': { server, tests: [{ list: 'tools' }] },
  });
  expect((await files.run(2, ['generate'])).stderr).toMatch(/"server" key of the existing suites holds a secret/);
  expect(files.files()).toEqual(['a.mcp.json', 'offer.json']);
});

test.each([
  ['workspace', 'Move "workspace" to mcp-jest.config.json.'],
  ['variables', 'return it from a "setup" module'],
])('generate names "%s" when that holds the secret, and its advice works', async (key, advice) => {
  const env = { API_KEY: 'dummyPassw0rd' };
  const holders = { workspace: { files: { 'key.txt': env.API_KEY } }, variables: { word: env.API_KEY } };
  const projectWith = (keys, files) =>
    project({
      'offer.json': { tools: [reading('a')] },
      'a.mcp.json': { server: stdio('listing', 'offer.json'), ...keys, tests: [{ list: 'tools' }] },
      ...files,
    });
  const { stderr } = await projectWith({ [key]: holders[key] }).run(2, ['generate'], env);
  expect(stderr).toContain(`The "${key}" key of the existing suites holds a secret`);
  expect(stderr).toContain(advice);

  const setup = 'export default () => ({ variables: { word: process.env.API_KEY } });';
  const fixed =
    key === 'workspace'
      ? projectWith({}, { 'mcp-jest.config.json': { workspace: holders.workspace } })
      : projectWith({ setup: './setup.mjs' }, { 'setup.mjs': setup });
  await fixed.run(0, ['generate'], env);
});

test.each([
  ['init', 'server', {}, '__snapshots__'],
  ['init', 'server', { snapshotDir: 'kept' }, 'kept'],
  ['generate', 'generated', { snapshotDir: 'kept' }, 'kept'],
])(
  '%s refuses the snapshots of an earlier %s suite, with the settings %j',
  async (command, name, snapshots, folder) => {
    const files = project({
      'mcp-jest.config.json': { server: LISTING, snapshots },
      [`${folder}/${name}.mcp.json.snap/old.json`]: {},
    });
    expect((await files.run(2, [command])).stderr).toContain(
      `${folder}/${name}.mcp.json.snap: These snapshots are of an earlier`,
    );
    expect(files.files()).toHaveLength(2);
  },
);

test('snapshots in a folder that the config does not use are no obstacle', async () => {
  const files = project({
    'offer.json': { tools: [reading('a')] },
    'mcp-jest.config.json': { server: LISTING, snapshots: { snapshotDir: 'kept' } },
    '__snapshots__/server.mcp.json.snap/old.json': {},
  });
  await files.run(0, ['init']);
  expect(files.files()).toContainEqual(expect.stringMatching(/^kept.server\.mcp\.json\.snap/));
});

test.each(['server.mcp.json', 'mcp-jest.config.json'])('a %s that appears meanwhile is kept', async (name) => {
  const files = project({
    'offer.json': { tools: [reading('get')] },
    'meanwhile.cjs': `require('node:fs').writeFileSync('${name}', 'mine')`,
  });
  const { output } = await files.run(2, ['init', '--', 'node', '-r', './meanwhile.cjs', ...LISTING.args]);
  expect(output).toContain('Something else wrote this file');
  expect(files.read(name)).toBe('mine');
});

test('a path meets its pattern where it can do so inside the workspace', async () => {
  const taking = (name, pattern) => reading(name, { file: { type: 'string', pattern } });
  const files = project({
    'offer.json': { tools: [taking('get_a', '\\.md$'), taking('get_b', '\\.csv$'), taking('get_c', '^/outside/')] },
    'mcp-jest.config.json': { server: LISTING, workspace: { files: { 'a.a': '', 'b.b': '', 'c.c': '', 'z.md': '' } } },
  });
  await files.run(0, ['init']);
  const fileOf = (name) => testsIn(files).find(({ tool }) => tool === name).arguments.file;
  expect(fileOf('get_a')).toBe('{{workspace}}/z.md');
  expect(fileOf('get_b')).toMatch(/^\{\{workspace\}\}\/\w+\.csv$/);
  expect(fileOf('get_c')).toMatch(/^\{\{workspace\}\}/);
});

test("with no workspace, a pattern does not lead to a user's file", async () => {
  const tools = [reading('get_a', { file: { type: 'string', pattern: '^offer\\.json$' } })];
  const files = project({ 'offer.json': { tools }, 'mcp-jest.config.json': { server: LISTING } });
  await files.run(0, ['init']);
  expect(testsIn(files).find(({ tool }) => tool === 'get_a').arguments.file).toBe('get-a.txt');
});
