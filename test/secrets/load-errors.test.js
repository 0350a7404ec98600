import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runSuite } from '../../src/index.ts';
import { hideSecrets } from '../../src/secrets/excerpt.ts';
import { project } from '../support/project.js';

const tests = [{ tool: 'a' }];
const fromClient = (text) => ({ 'suite.json': { server: { from: '.mcp.json' }, tests }, '.mcp.json': text });
const entry = (fields) => fromClient(`{"mcpServers":{"a":{"command":"node",${fields}}}}`);
const yamlConfig = (lines) => ({ 'suite.yaml': `server:\n  command: node\n${lines}\ntests: [{tool: a}]\n` });
const envFile = (text) => ({
  'suite.json': { server: { command: 'node', envFile: '.env' }, tests },
  '.env': Buffer.from(text, 'latin1'),
});
const withServer = (server) => ({ 'suite.json': JSON.stringify({ server, tests }) });

const FILES = {
  'an envFile in Latin-1': envFile('A=1\nSHOP=dummyPässw0rd\n'),
  "the second line of an envFile's value": envFile('A="1\ndummyPässw0rd"\n'),
  'an envFile named as a client config': fromClient('SHOP=dummyPassw0rd\n'),
  'a client config in Latin-1': fromClient(Buffer.from('{"env":{"SHOP":"dummyPässw0rd"}}', 'latin1')),
  'a missing comma': entry('"env":{"API_KEY":"dummyPassw0rd" "SHOP":"dummyPassw0rd"}'),
  'a missing colon': entry('"env":{"API_KEY" "dummyPassw0rd"}'),
  'a missing quote': entry('"env":{"API_KEY":dummyPassw0rd"}'),
  'a stray quote': entry('"env":{"API_KEY":"dummy"Passw0rd"}'),
  'single quotes': entry(`"headers":{'X-Shop':'dummyPassw0rd'}`),
  'an unknown escape': entry('"env":{"API_KEY":"dummy\\Passw0rd"}'),
  'a duplicate key': entry('"env":{"API_KEY":"dummyPassw0rd","API_KEY":"dummyPassw0rd"}'),
  'a flag on the line before': entry('"args":["--api-key",\n"dummyPassw0rd" "b"]'),
  'a flag with no comma': entry('"args":["--api-key" "dummyPassw0rd"]'),
  'a URL among the arguments': entry('"args":["postgres://a:dummyPassw0rd@db",,]'),
  'a wrong type in a client config': entry('"args":"--token dummyPassw0rd"'),
  'an unset variable beside it': entry('"env":{"API_KEY":"dummyPassw0rd","B":"${MCP_JEST_UNSET}"}'),
  'a line that is cut': entry(`"env":{"API_KEY":"${'dummyPassw0rd'.repeat(30)}" "B":"${'dummyPassw0rd'.repeat(30)}"}`),
  'an unknown key in a minified suite': withServer({ comand: 'node', env: { API_KEY: 'dummyPassw0rd' } }),
  'a wrong type for env': withServer({ command: 'node', env: ['API_KEY=dummyPassw0rd'] }),
  'a wrong type for headers': withServer({ url: 'http://127.0.0.1:1', headers: 'Authorization: Bearer dummyPassw0rd' }),
  'a URL that is not HTTP': withServer({ url: 'ws://a:dummyPassw0rd@127.0.0.1:1' }),
  'an OAuth client with no id': withServer({ url: 'http://127.0.0.1:1', auth: { clientSecret: 'dummyPassw0rd' } }),
  'an OAuth secret that is a number': withServer({
    url: 'http://127.0.0.1:1',
    auth: { clientId: 'a', clientSecret: 471147114 },
  }),
  'YAML that takes a short one for an alias': yamlConfig('  env:\n    SHOP: *dummy'),
  'YAML that takes it for a broken tag': yamlConfig('  env:\n    SHOP: !dummy^Passw0rd'),
  'our own config': { 'suite.json': { tests }, 'mcp-jest.config.json': '{"server":{"env":{"A":"dummyPassw0rd"},}' },
  'YAML that takes it for an alias': yamlConfig('  env:\n    DB_PASSWORD: *dummyPassw0rd'),
  'YAML that takes it for a tag': yamlConfig('  env:\n    DB_PASSWORD: !dummyPassw0rd'),
  'YAML with a colon in it': yamlConfig('  env:\n    SHOP: dummy: Passw0rd'),
  'YAML that is indented wrongly': yamlConfig('  env:\n    A: 1\n   API_KEY: dummyPassw0rd'),
  'a YAML list': yamlConfig('  args:\n    - --token\n    - dummyPassw0rd${MCP_JEST_UNSET}'),
};

test.each(Object.keys(FILES))('a load error does not quote the secret: %s', async (name) => {
  const [file] = Object.keys(FILES[name]);
  const error = await runSuite(project(FILES[name]).path(file)).catch((thrown) => thrown);
  expect(error.name).toBe('InputError');
  expect(error.problems[0].excerpt).toContain('***');
  expect(JSON.stringify([error.stack, error.problems])).not.toMatch(/dummy|ssw0rd|47114711/);
});

test('the terminal and the reports show the place, and the rest of the line', async () => {
  const files = project(entry('\n"env":{"API_KEY":"dummyPassw0rd" "B":"${HOME}"}\n'));
  const { stderr } = await files.run(2, ['suite.json', '--reporter', 'json=out.json']);
  expect(stderr).toBe(`error .mcp.json:2:34: A "," is missing before this.
  2 │ "env":{"API_KEY":"*************" "B":"\${HOME}"}
    │                                  ^
`);
  expect(files.read('out.json')).not.toContain('dummy');
});

test('a known secret is hidden under any key, and the mark stays in its place', async () => {
  const files = project({ 'suite.json': '{"name": "dummyPassw0rd" "tests": []}' });
  const { stderr } = await files.run(2, ['suite.json'], { API_KEY: 'dummyPassw0rd' });
  expect(stderr).toContain(`1 │ {"name": "*************" "tests": []}\n    │ ${' '.repeat(25)}^`);
});

test.each([
  '{"tool": "log-in", "expect": {"token": {"type": "string"}}, "timeout": "soon"}',
  '{"env": {"API_KEY": "${API_KEY}"}, "cwd": "server"}',
  'env:\n  API_KEY: ${API_KEY}\nargs: [--token, "${TOKEN}"]',
  'headers: { Authorization: "Bearer ${TOKEN}" }',
  'auth:\n  clientId: shop\n  scope: read\nperformance: {maxTokens: 100}',
])('what is no secret stays readable in %s', (text) => {
  expect(hideSecrets(text)).toBe(text);
});

test('text before a variable is hidden unless it is only a scheme', () => {
  expect(hideSecrets('headers: { Authorization: "Bearer ab${REST}" }')).toContain('"*********${REST}"');
});

test('a value stays hidden whichever mark of the syntax is lost, and every column stays', () => {
  const server = { args: ['--token', 'dummyPassw0rd'], env: { A: '1', API_KEY: 'dummyPassw0rd' }, cwd: '.' };
  fc.assert(
    fc.property(fc.constantFrom(0, 2), fc.nat(), fc.constantFrom('', "'", '”', ' '), (indent, pick, typo) => {
      const whole = JSON.stringify({ server }, null, indent);
      const marks = [...whole.matchAll(/[{}[\]:,"]/g)];
      const { index } = marks[pick % marks.length];
      const broken = whole.slice(0, index) + typo + whole.slice(index + 1);
      expect(hideSecrets(broken)).toHaveLength(broken.length);
      expect(hideSecrets(broken)).not.toMatch(/dummy|ssw0rd/);
    }),
    { seed: 2026, numRuns: 2000 },
  );
});
