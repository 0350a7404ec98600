// Runs the examples of docs/guides/recipes.md, as the page has them.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { signInServer, userOf } from './support/login.js';
import { inRepo, project } from './support/project.js';
import { freePort } from './support/servers.js';

const PAGE = readFileSync(inRepo('docs/guides/recipes.md'), 'utf8');
const REMOTE_URL = 'https://shop.example/mcp';

const blocksOf = (language) =>
  [...PAGE.matchAll(new RegExp(`^\`\`\`${language}\n([\\s\\S]*?)^\`\`\`$`, 'gm'))].map(([, code]) => code);

/** Each suite, by the file name in its first line. */
const SUITES = Object.fromEntries(blocksOf('yaml').map((code) => [/^# (\S+)/.exec(code)[1], code]));

/** The arguments of each command on the page that runs this suite. */
const commandsFor = (name) =>
  [
    ...blocksOf('sh')
      .join('')
      .matchAll(/^npx mcp-jest ([^#\n]+)/gm),
  ]
    .map(([, args]) => args.trim().split(' '))
    .filter(([first]) => first === name);

/** A folder with the page's suites, an example server, and the example matchers installed. */
function folderWith(example) {
  const files = project({ ...SUITES, 'package.json': { type: 'module' } });
  cpSync(inRepo(`examples/${example}`), files.dir, { recursive: true });
  cpSync(inRepo('examples/acme-matchers'), files.path('node_modules/@acme/matchers'), { recursive: true });
  for (const name of ['@modelcontextprotocol', 'zod'])
    symlinkSync(inRepo(`node_modules/${name}`), files.path(`node_modules/${name}`), 'junction');
  return files;
}

test('every suite loads, those for Python and Docker too', async () => {
  const { stdout } = await folderWith('bookshop').run(0, ['--syntax-only'], { API_TOKEN: 'example' });
  expect(stdout).toContain(`${blocksOf('yaml').length} suites`);
});

test('the token is sent, and a wrong one fails', async () => {
  const port = await freePort();
  const starts = `  command: node\n  args: [server.js]\n  env: { PORT: "${port}", BOOKSHOP_TOKEN: right-token }\n`;
  const code = SUITES['token.mcp.yaml']
    .replace(REMOTE_URL, `http://127.0.0.1:${port}/mcp`)
    .replace('server:\n', `server:\n${starts}`);
  const files = folderWith('bookshop').write({ 'token.mcp.yaml': code });
  await files.run(0, ['token.mcp.yaml'], { API_TOKEN: 'right-token' });
  expect((await files.run(1, ['token.mcp.yaml'], { API_TOKEN: 'wrong-token' })).output).toContain('401');
});

test('the login is used', async () => {
  const { url, seen } = await signInServer();
  const user = userOf(url);
  user.files.write({ 'login.mcp.yaml': SUITES['login.mcp.yaml'].replace(REMOTE_URL, url) });
  expect((await user.logIn(['--url', url])).code).toBe(0);
  seen.bearers.length = 0;
  await user.run(0, commandsFor('login.mcp.yaml')[0]);
  expect(new Set(seen.bearers)).toEqual(seen.access);
});

test('the snapshot of one order matches the next, and the shared matcher passes', async () => {
  const files = folderWith('bookshop');
  expect((await files.report(['order.mcp.yaml', 'shared.mcp.yaml'])).statuses).toEqual(['passed', 'passed']);
  await files.run(0, ['order.mcp.yaml', '--ci']);
});

test('the weather server reports a status and a reset, and never replies when its API hangs', async () => {
  const { statuses, tests } = await folderWith('weather').report(['outage.mcp.yaml']);
  expect(statuses).toEqual(['passed', 'passed', 'failed']);
  expect(JSON.stringify(tests[2].failures)).toMatch(/timed out|no reply/i);
});

test('the latency commands pass, with room for any machine', async () => {
  const roomy = { 3: '10000', '50%': '10000000%' };
  const files = folderWith('bookshop');
  const commands = commandsFor('latency.mcp.yaml');
  expect(commands).toHaveLength(3);
  for (const command of commands) {
    const { statuses } = await files.report(command.map((word) => roomy[word] ?? word));
    expect(statuses).toEqual(['passed']);
  }
  expect(files.read('baseline.json')).toContain('searches stay quick');
});

/** The coverage data that Node.js wrote, as text. */
const coverageIn = (files) =>
  readdirSync(files.path('coverage/tmp'))
    .map((name) => files.read(`coverage/tmp/${name}`))
    .join('');

test('coverage is of the server alone, and a server that is stopped by a signal writes none', async () => {
  const files = folderWith('bookshop');
  const [command] = commandsFor('coverage.mcp.yaml');
  const server = files.read('server.js');
  mkdirSync(files.path('coverage/tmp'), { recursive: true });
  await files.write({ 'server.js': `setInterval(() => {}, 1000);\n${server}` }).run(0, command);
  expect(coverageIn(files)).toBe('');

  // On a busy machine a write at exit may lose the race with SIGTERM, so this server also writes before it replies.
  await files.write({ 'server.js': `(await import('node:v8')).takeCoverage();\n${server}` }).run(0, command);
  expect(coverageIn(files)).toContain('/bookshop.js');
  expect(coverageIn(files)).not.toContain('bin/mcp-jest.js');
});
