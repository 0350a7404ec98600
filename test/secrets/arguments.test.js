import { expect, test } from 'vitest';
import { replaceCredentials } from '../../src/secrets/credentials.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { commandLine } from '../../src/text/shell.ts';
import { project } from '../support/project.js';
import { named } from '../support/servers.js';
import { answering, scripted, suite, text } from '../support/suites.js';

const learning = (args) => {
  const secrets = new Secrets();
  secrets.addFromArguments(args);
  return secrets;
};

// The credential stands between « and ».
const WITH_CREDENTIALS = [
  ['postgresql://app:«dummyPassw0rd»@127.0.0.1/shop'],
  ['--db=redis://:«dummy%2FPassw0rd»@127.0.0.1:6379'],
  ['mongodb://app:«dummy/Pass@w0rd#1»@127.0.0.1:1,127.0.0.1:2/shop'],
  ['https://«dummyToken0123456789abc»@127.0.0.1/repo'],
  ['http://127.0.0.1/mcp?a=1&api_key=«dummyKey123»&b=2'],
  ['jdbc:sqlserver://127.0.0.1;user=app;password=«dummyPassw0rd»;encrypt=true'],
  ['jdbc:oracle:thin:app/«dummyPassw0rd»@127.0.0.1'],
  ['app:«dummyPassw0rd»@tcp(127.0.0.1)/shop'],
  ['host=127.0.0.1 password=«dummyPassw0rd» dbname=shop'],
  ["--dsn=password='«dummy Passw0rd»' host=127.0.0.1"],
  ['Server=db;Pwd={«dummy;Passw0rd»};User Id=app'],
  ['-e', 'GITHUB_TOKEN=«dummyToken123»', 'image'],
  ['-eGITHUB_TOKEN=«dummyToken123»'],
  ['--env=DB_PASSWORD=«dummy\'s "Pass";w=0rd»'],
  ['-e', 'DATABASE_URL=postgres://app:«dummyPassw0rd»@db/shop'],
  ['-Dspring.datasource.password=«dummyPassw0rd»'],
  ['--accessKey', '«dummyKey123»'],
  ['--header', 'Authorization: Bearer «dummyToken123»'],
  ['--header', 'Authorization:Bearer «dummyToken123»'],
  ['--header=Authorization:«BearerdummyToken123»'],
  ['-H', 'X-API-Key: «dummyKey123»'],
  ['-H', 'Cookie: «a=dummy123; b=2»'],
  ['--headers', 'X-API-Key', '«dummyKey123»'],
  ['--headers', 'Authorization', 'Bearer «dummyToken123»'],
  ['-u', 'app:«dummyPassw0rd»'],
  ['--config', '{"region":"eu","apiKey":"«dummy\\"Key123»","n":1}'],
  ['--config', '"{\\"githubToken\\":\\"«dummyToken123»\\"}"'],
  ['-e', 'HEADERS={"Authorization": "Bearer «dummyToken123»", "Version": "1"}'],
  ['-c', 'API_KEY=«dummyKey123» node server.js --token «dummyToken123» --verbose'],
  ['«ghp_dummy0123456789abcdef»'],
];

test.each(WITH_CREDENTIALS.map((words) => [words.join(' '), words]))('%s', (_, marked) => {
  const args = marked.map((word) => word.replace(/[«»]/g, ''));
  const secrets = learning(args);
  expect(replaceCredentials(args, (value) => `«${value}»`)).toEqual(marked);
  expect(secrets.mask(commandLine(args))).not.toContain('dummy');
  expect(secrets.leakIn(/«(.*?)»/.exec(marked.join(' '))[1])).toMatch(/^(?!.*dummy)./);
});

test.each([
  'run -i --rm -e GITHUB_TOKEN ghcr.io/shop/auth:latest',
  '-v secret:/data -u 1000:1000 --user node:node',
  '-y @shop/server@1.2.3 http://127.0.0.1:3000/@shop/mcp git@127.0.0.1:shop/repo',
  '--token-file token.txt --max-tokens 10000000 --auth none --token --verbose',
  '--header Accept:application/json --header Authorization:${AUTH_HEADER}',
  '-e USE_TOKEN=1 -e DEBUG_AUTH=true -e SORT_KEY=id',
])('there is no credential in %s', (line) => {
  const args = line.split(' ');
  expect(replaceCredentials(args, () => '***')).toEqual(args);
  expect(learning(args).mask(line)).toBe(line);
});

test('a password that is an everyday word is masked only in its place, and is no leak', () => {
  const secrets = learning(['server-postgres', 'postgres://postgres:postgres@db/test', '--password', 'test']);
  const line = 'server-postgres postgres://postgres:postgres@db/test --password test';
  expect(secrets.mask(line)).toBe('server-postgres postgres://postgres:***@db/test --password ***');
  expect(secrets.leakIn(line)).toBeUndefined();
});

const ARGS = [
  'postgres://app:dummyPassw0rd@127.0.0.1/shop',
  '-e',
  "A_TOKEN=dummy'$Token",
  '-H',
  'Authorization: Bearer dummy123',
];

test('a server that does not start is shown without them', async () => {
  const server = { command: process.execPath, args: ['-e', 'console.error(process.argv)', '--', ...ARGS] };
  const files = project({ 'suite.json': suite([{ tool: 'a' }], { server }) });
  const runs = await Promise.all([
    files.run(1, ['suite.json', '--debug', '--coverage', '--reporter', 'json=out.json', '--reporter', 'default']),
    files.run(1, ['query', ...named(server)]),
  ]);
  for (const shown of [...runs.map(({ output }) => output), files.read('out.json')]) {
    expect(shown).toContain('postgres://app:***@127.0.0.1/shop');
    expect(shown).not.toContain('dummy');
  }
});

test('a command that was written as one string is shown without them', async () => {
  const server = { command: 'node server.js --token dummyToken123' };
  const { output } = await project({ 'suite.json': suite([{ tool: 'a' }], { server }) }).run(1);
  expect(output).toContain('"node server.js --token ***" was not found');
  expect(output).not.toContain('dummy');
});

test("coverage and a snapshot's hint name the server without them", async () => {
  const files = project({ 'suite.json': { tests: [answering(text('a'), { snapshot: true })] } });
  const { output } = await files.run(1, ['suite.json', '--ci', '--coverage', ...named(scripted), ...ARGS]);
  expect(output).toMatch(/--update-snapshots.*app:\*\*\*@/);
  expect(output).not.toContain('dummy');
});

test.each([[[]], [['init']]])('a forgotten "--" does not show them: %j', async (command) => {
  const { stderr } = await project().run(2, [...command, 'node', 'server.js', ARGS[0]]);
  expect(stderr).toContain('app:***@');
  expect(stderr).not.toContain('dummy');
});
