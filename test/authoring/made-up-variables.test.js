import { expect, test } from 'vitest';
import { Disguise } from '../../src/authoring/fake/variables/disguise.ts';
import { formFor, settingsNamedIn } from '../../src/authoring/fake/variables/refusal.ts';
import { valueFor } from '../../src/authoring/fake/variables/values.ts';
import { MadeUpVariables } from '../../src/authoring/fake/variables/variables.ts';
import { project } from '../support/project.js';
import { named, stdio } from '../support/servers.js';

const CONFIG = 'mcp-jest.config.json';
const SUITE = 'server.mcp.json';
const REAL = 'real-0123456789';

const madeUp = (words) => `made-up-by-mcp-jest-${words}`;
const envIn = (files, file = CONFIG) => JSON.parse(files.read(file)).server.env;

async function init(way, files = project(), env = {}, ...args) {
  const { output } = await files.run(0, ['init', '--fake-apis', ...named(stdio('keyed', way, ...args))], env);
  expect(output).toContain('Called 2 of 2 tools');
  return { files, output };
}

/** With nothing in the environment, and from another folder. */
async function expectToPass(files, ...flags) {
  const empty = Object.fromEntries(Object.keys(process.env).map((name) => [name, undefined]));
  const { summary } = await project().report([files.path(SUITE), '--ci', '--strict', ...flags], empty);
  expect(summary).toMatchObject({ failed: 0, ...(flags.length === 0 && { skipped: 0 }) });
  expect(summary.passed).toBeGreaterThan(0);
}

test('variables that a server asks for one after another are made up, in the form that it states', async () => {
  const { files, output } = await init('several');
  expect(envIn(files)).toEqual({
    SHOP_API_KEY: `shp_${madeUp('shop-api-key')}`.padEnd(64, '0'),
    SHOP_EMAIL: 'made-up@example.invalid',
    SHOP_TEAM_ID: 'made-up-shop-team-id',
  });
  expect(output).toMatch(/SHOP_API_KEY, SHOP_EMAIL.*\n.*api\.shop\.invalid[\s\S]*Not faked: a database/);
  await expectToPass(files);
});

test('a server that asks for nothing gets the key that it looks for, and none that stops it', async () => {
  const { files } = await init('silently', project(), { OTHER_TOKEN: REAL, SEEN: 'seen' });
  expect(envIn(files)).toEqual({ SHOP_TOKEN: madeUp('shop-token') });
  expect(files.read(SUITE)).toContain('"x-shop": { "present": true }');
  expect(files.read('seen').trim().split('\n').at(-1)).not.toContain('OTHER_TOKEN');
});

test("a variable that a tool's error names is made up", async () => {
  const { files } = await init('late');
  expect(envIn(files)).toEqual({ SHOP_API_KEY: madeUp('shop-api-key') });
});

test('no real credential reaches the server, wherever it comes from', async () => {
  const env = {
    A_TOKEN: `${REAL}-a`,
    B: `\${INHERITED_KEY}`,
    SHOP_URL: `https://me:${REAL}-c@shop.invalid`,
    SEEN: 'seen',
  };
  const files = project({
    [CONFIG]: {
      server: { ...stdio('keyed', 'argument', '--api-key', `${REAL}-d`), env, envFile: 'keys' },
      setup: './setup.mjs',
    },
    keys: `E_SECRET=${REAL}-e`,
    'setup.mjs': `export default () => ({ env: { F_PASSWORD: '${REAL}-f' } });`,
  });
  await files.run(0, ['init', '--fake-apis'], { INHERITED_KEY: `${REAL}-b` });
  expect(files.read('seen')).toContain(madeUp('f-password'));
  for (const file of ['seen', SUITE]) expect(files.read(file)).not.toContain(REAL);
  expect(envIn(files).A_TOKEN).toBe(env.A_TOKEN);
});

test('a key on the command line is written as a made-up one', async () => {
  const { files, output } = await init('argument', project(), { SEEN: 'seen' }, '--api-key', REAL);
  for (const file of files.files()) expect(files.read(file)).not.toContain(REAL);
  expect(output).not.toContain('Set ');
  await expectToPass(files);
});

test('a key in a .env file is hidden behind a made-up one', async () => {
  const { files } = await init('dotenv', project({ '.env': `SHOP_TOKEN=${REAL}` }));
  expect(envIn(files)).toEqual({ SHOP_TOKEN: madeUp('shop-token') });
  expect(files.read(SUITE)).toContain(`for ${madeUp('shop-token')}`);
});

test("a server's text sets no variable that changes what runs", async () => {
  const files = project();
  await files.start(['init', '--fake-apis', ...named(stdio('keyed', 'control'))], { SEEN: 'seen' }).finished;
  expect(files.files()).toEqual(['seen']);
  expect(files.read('seen')).not.toMatch(
    /"(LD_PRELOAD|GIT_SSH_KEY|PIP_INDEX_URL|SHOP_PROXY_URL)":"[^"]*made-up|--inspect/,
  );
});

test('an existing config gains hosts, start-up routes and defaults, and keeps the rest', async () => {
  const { command, args } = stdio('keyed', 'greeting');
  const start = `{\r\n\t// Mine\r\n\t"server": {"command":${JSON.stringify(command)},   "args":${JSON.stringify(args)}, "env": {"SHOP_API_KEY": "\${KEY`;
  const files = project({ [CONFIG]: `${start}}"}}\r\n}\r\n` });
  const { output } = await files.run(0, ['init', '--fake-apis']);
  expect(output).toContain(`variables to ${CONFIG}`);
  expect(files.read(CONFIG).startsWith(`${start}:-${madeUp('key')}}"}},\r\n\t"upstreams"`)).toBe(true);
  expect(files.read(CONFIG)).toContain('"/me"');
  await expectToPass(files);
});

test.each([CONFIG, SUITE])(
  'generate --fake-apis after a plain init adds to %s, which names the server',
  async (home) => {
    const files = project();
    await files.run(0, ['init', ...named(stdio('keyed', 'late'))]);
    if (home === SUITE)
      files.write({ [SUITE]: { ...JSON.parse(files.read(CONFIG)), ...JSON.parse(files.read(SUITE)) }, [CONFIG]: {} });
    await files.run(0, ['generate', '--fake-apis', '--all-tools']);
    expect(envIn(files, home)).toEqual({ SHOP_API_KEY: madeUp('shop-api-key') });
    expect(files.files().filter((file) => file.endsWith('.mcp.json'))).toEqual([SUITE]);
    await expectToPass(files);
  },
);

test('a test runs alone though an earlier one fetched the token', async () => {
  const { files } = await init('login');
  await expectToPass(files);
  await expectToPass(files, '-f', 'get_order');
});

test("our login to the server, a database's address and settings stay as they are", () => {
  const env = {
    MCP_TOKEN: REAL,
    DATABASE_URL: 'postgres://me:pw-0123456@localhost/db',
    SORT_KEY: 'name',
    AUTH: 'true',
  };
  const disguise = new Disguise(env, '.', { headers: { authorization: `Bearer ${REAL}` } });
  for (const [name, value] of Object.entries(env)) expect(disguise.variable(name, value)).toBe(value);
  expect(new Disguise(env, '.').variable('MCP_TOKEN', REAL)).toBe(madeUp('mcp-token'));
});

test.each([
  ['JIRA_BASE_URL', 'https://made-up.jira.invalid'],
  ['SHOP_DOMAIN', 'made-up.shop.invalid'],
  ...['PATH', 'PYTHONPATH', 'HTTPS_PROXY', 'NPM_TOKEN', 'DOCKER_HOST', 'DATABASE_URL', 'LOG_LEVEL'].map((name) => [
    name,
    undefined,
  ]),
])('%s gets the value %s', (name, value) => expect(valueFor(name)).toBe(value));

test.each([
  '1 validation error for Settings\napi_key\n  Field required [type=missing]',
  '[{ "code": "invalid_type", "path": [\n "apiKey"\n ], "message": "Required" }]',
  "Invalid config: { api_key: [ 'Required' ] }",
])('the setting is read from %j', (text) => expect(settingsNamedIn(text)).toContain('API_KEY'));

test("a server's prefix is a short word, and its length has a limit", () => {
  expect(formFor('A_KEY', 'A_KEY must start with "$(id)" and have at least 99999 characters', true)).toEqual({});
  expect(formFor('A_KEY', 'A_KEY is wrong\nB_KEY must start with sk-', false)).toEqual({});
  expect(formFor('B_KEY', 'A_KEY is wrong\nB_KEY must start with sk-', false)).toEqual({ prefix: 'sk-' });
});

test('an id gets digits when the server refuses anything else', () => {
  const variables = new MadeUpVariables();
  variables.takeRefusal('Set SHOP_ID and TEAM_ID', [], true);
  expect(variables.takeRefusal('TEAM_ID must be all digits', [], true)).toBe(true);
  expect(Object.fromEntries(variables.needed)).toEqual({ SHOP_ID: 'made-up-shop-id', TEAM_ID: '1234567' });
});

test('of the ids that a server looks for, only that of a secret is made up', () => {
  const variables = new MadeUpVariables();
  variables.takeSuccess(['TEAM_ID', 'SHOP_CLIENT_ID', 'SHOP_CLIENT_SECRET']);
  expect([...variables.needed.keys()]).toEqual(['SHOP_CLIENT_ID']);
});
