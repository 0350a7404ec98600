import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { listen } from '../support/servers.js';
import { scripted } from '../support/suites.js';

const colour = (value) => ({ tool: 'env', arguments: { name: 'COLOUR' }, expect: { value } });
const withColour = (COLOUR) => ({ mcpServers: { a: { ...scripted, env: { COLOUR } } } });
const from = (file, content, tests = [{ list: 'tools' }], more = {}) =>
  project({ [file]: content, 'suite.json': { server: { from: file, ...more }, tests } });
const PROCESS = `command = '${scripted.command}'\nargs = ['${scripted.args[0]}']`;

/** The headers of the first request to a server that the config names. */
async function headersSent(file, contentFor, env, more) {
  const seen = [];
  const url = await listen((request, response) => {
    seen.push(request.headers);
    response.writeHead(500).end();
  });
  const files = from(file, contentFor(url), undefined, more).write({ '.env': 'SHOP_TOKEN=from-the-file' });
  await files.run(1, undefined, env);
  return seen[0];
}

test.each([
  ['.gemini/settings.json', 'dark-$PAINT', 'dark-red'],
  ['gemini-extension.json', '$PAINT', 'red'],
  ['.gemini/settings.json', 'pa$word$1', 'pa$word$1'],
  ['.mcp.json', '$PAINT', '$PAINT'],
])('in %s, %s is %s', async (file, written, value) => {
  await from(file, withColour(written), [colour(value)]).run(0, undefined, { PAINT: 'red' });
});

test("Gemini's paths start at the project or the extension", async () => {
  const script = { 'server.mjs': `import '${inRepo('test/servers/scripted.js')}';` };
  const running = (path) => ({ mcpServers: { a: { command: 'node', args: [path] } } });
  await from('.gemini/settings.json', running('server.mjs')).write(script).run(0);
  await from('gemini-extension.json', running(`\${extensionPath}\${/}server.mjs`)).write(script).run(0);
});

test.each([{ args: ['../server.mjs'] }, { args: ['server.mjs'], cwd: '..' }])(
  'paths that lead somewhere only from .gemini itself start there: %j',
  async (keys) => {
    const script = { 'server.mjs': `import '${inRepo('test/servers/scripted.js')}';` };
    await from('.gemini/settings.json', { mcpServers: { a: { command: 'node', ...keys } } })
      .write(script)
      .run(0);
  },
);

test("Gemini's httpUrl wins over url, and gets its headers", async () => {
  const config = (httpUrl) => ({
    mcpServers: { a: { httpUrl, url: 'no', env: {}, headers: { 'X-Shelf': '$SHELF' } } },
  });
  expect(await headersSent('.gemini/settings.json', config, { SHELF: 'poems' })).toMatchObject({ 'x-shelf': 'poems' });
});

test('servers may be at the top of the file, but another kind of file is refused', async () => {
  await from('.mcp.json', { $schema: 'x', a: scripted }).run(0);
  expect((await from('other.json', { a: { b: 1 } }).run(2)).stderr).toContain('no "mcpServers"');
});

test("Codex's one enabled server is chosen, and nothing in it is expanded", async () => {
  const config = `model = "m"\r\n[mcp_servers.off]\ncommand = "no"\nenabled = false\n[mcp_servers.a]\n${PROCESS}
env_vars = ["PAINT"]\nstartup_timeout_sec = 60.5\n[mcp_servers.a.env]\nCOLOUR = "\${PAINT}"\n`;
  await from('.codex/config.toml', config, [colour({ pattern: '^..PAINT.$' })]).run(0, undefined, { PAINT: 'red' });
});

test("Codex's headers come from the file, the environment and an envFile, and the suite's win", async () => {
  const config = (url) => `[mcp_servers.a]\nurl = "${url}"\nbearer_token_env_var = "SHOP_TOKEN"
http_headers = { X-Shelf = "novels", X-Room = "hall" }\nenv_http_headers = { X-Shelf = "SHELF", X-Room = "UNSET_ROOM" }`;
  expect(await headersSent('config.toml', config, { SHELF: 'poems' }, { envFile: '.env' })).toMatchObject({
    authorization: 'Bearer from-the-file',
    'x-shelf': 'poems',
    'x-room': 'hall',
  });
  const sent = await headersSent('config.toml', config, {}, { headers: { authorization: 'mine' } });
  expect(sent.authorization).toBe('mine');
});

test.each([
  ['[mcp_servers.a]\nKEY = hunter2222', /config\.toml:2:\d+: This is not valid TOML/],
  ['[mcp_servers.a]\nargs = []', /"a" has no "command"/],
  ['model = "m"', /no \[mcp_servers\.NAME\] table/],
  ['[mcp_servers.a]\nurl = "http://127.0.0.1:1"\nhttp_headers = 1', /"http_headers" must be/],
  ['[mcp_servers.a]\nurl = "http://127.0.0.1:1"\nbearer_token_env_var = "hunter2222-x"', /must be the name of/],
  ['[mcp_servers.a]\nurl = "http://127.0.0.1:1"\nbearer_token_env_var = "S3_API_TOKEN"', /S3_API_TOKEN is not set/],
])("a mistake in Codex's file is named: %j", async (config, message) => {
  const { stderr } = await from('config.toml', config).run(2);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain('hunter2222');
});

test.each([
  ['.vscode/mcp.json', `\${input:github-token}`, `\${input:github-token} asks a person`],
  ['.mcp.json', `\${S3_API_TOKEN}`, `"API_TOKEN": "\${S3_API_TOKEN}"`],
  ['.gemini/settings.json', '$S3_API_TOKEN', 'variable S3_API_TOKEN is not set'],
])('an error about a secret in %s shows its name', async (file, reference, shown) => {
  const server = { command: 'node', args: ['--token', reference], env: { API_TOKEN: reference } };
  expect((await from(file, { mcpServers: { a: server } }).run(2)).stderr).toContain(shown);
});
