import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { named } from '../support/servers.js';
import { scripted, suite } from '../support/suites.js';

const reads = (name, value) => ({ name, tool: 'env', arguments: { name }, expect: { value } });

test('variables come from the environment, an envFile and defaults, and only in server', async () => {
  const server = {
    ...scripted,
    envFile: 'test.env',
    env: { JOINED: '${OUTER}-${FILED}-${UNSET:-fallback}-${EMPTY:-full}' },
  };
  const tests = [
    reads('JOINED', 'o-a b-fallback-full'),
    reads('FILED', 'a b'),
    { tool: 'mirror', arguments: { a: '${OUTER}' }, expect: { a: { length: 8 } } },
  ];
  await project({ 'test.env': '\ufeff# note\r\nFILED="a b"\r\n', 'suite.json': suite(tests, { server }) }).run(
    0,
    ['suite.json'],
    { OUTER: 'o', EMPTY: '' },
  );
});

test.each([
  ['.mcp.json', (entry) => ({ mcpServers: { other: {}, ours: entry } })],
  ['claude_desktop_config.json', (entry) => ({ mcpServers: { ours: entry }, globalShortcut: '' })],
  ['.vscode/mcp.json', (entry) => ({ servers: { ours: { type: 'stdio', ...entry } }, inputs: [] })],
])('server.from reads %s', async (from, wrap) => {
  const entry = { ...scripted, env: { HERE: '${workspaceFolder}', THEIRS: '${env:OUTER}', ASKED: '${input:key}' } };
  const files = project({ [from]: wrap(entry) });
  const tests = [reads('HERE', files.dir), reads('THEIRS', 'o'), reads('ASKED', 'given')];
  await files
    .write({ 'suite.json': suite(tests, { server: { from, name: 'ours', env: { ASKED: 'given' } } }) })
    .run(0, ['suite.json'], { OUTER: 'o' });
  expect((await files.write({ 'suite.json': suite(tests, { server: { from, name: 'ours' } }) }).run(2)).stderr).toMatch(
    /input:key\} asks a person/,
  );
  expect((await files.write({ 'suite.json': suite(tests, { server: { from, name: 'our' } }) }).run(2)).stderr).toMatch(
    /Did you mean "ours"/,
  );
});

test('a server on the command line takes the place of the one in the suite', async () => {
  const files = project({
    'suite.json': suite([reads('KEPT', 'yes')], { server: { command: '${NOT_SET_HERE}', env: { KEPT: 'yes' } } }),
  });
  await files.run(2);
  await files.run(0, ['suite.json', ...named(scripted)]);
});
