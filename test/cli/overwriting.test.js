import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { named } from '../support/servers.js';
import { answering, scripted, suite, text } from '../support/suites.js';

test.each(['generate', 'contract'])("%s --output does not replace a user's file", async (command) => {
  const files = project({ 'notes.json': '{ "mine": true }' });
  const { stderr } = await files.run(2, [command, '--output', 'notes.json', ...named(scripted)]);
  expect([stderr, files.read('notes.json')]).toEqual([expect.stringContaining('there already'), '{ "mine": true }']);
});

test('init does not replace a config, even for another server', async () => {
  const config = '{ "server": { "command": "mine" } }';
  const files = project({ 'mcp-jest.config.json': config });
  await files.run(0, ['init', ...named(scripted)]);
  expect(files.read('mcp-jest.config.json')).toBe(config);
});

test('two reports cannot share a file', async () => {
  const files = project({ 'suite.json': suite([answering(text('a'))]) });
  const { stderr } = await files.run(2, ['suite.json', '--reporter', 'json=out', '--reporter', 'junit=./out']);
  expect(stderr).toContain('which this command also reads or writes');
});
