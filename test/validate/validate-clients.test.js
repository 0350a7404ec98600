import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { stdio } from '../support/servers.js';

const tool = (name) => ({
  name,
  title: 'Find',
  description: 'Finds',
  annotations: { readOnlyHint: true },
  inputSchema: { type: 'object', properties: {} },
});
const offering = () =>
  project({
    'mcp-jest.config.json': { server: stdio('listing', 'offer.json') },
    'offer.json': { tools: [tool('files.read'), tool('files.write'), tool('fine')] },
  });

test("a client's rule is a note of one line, which --strict lets pass and --verbose shows in full", async () => {
  const files = offering();
  const { stdout } = await files.run(0, ['validate', '--strict']);
  expect(stdout).toMatch(/^note openai-tool-name {2}tool "files.read": .* \(\+1 like it\)$/m);
  expect(stdout).toContain('openai would refuse 2 tools: files.read, files.write\n');
  expect((await files.run(0, ['validate', '--verbose', '--client', 'gemini'])).stdout).toMatch(
    /openai-tool-name {2}https:.*\n {2}tool "files.read".*\n {2}tool "files.write"/,
  );
});

test('--client makes it an error, in --json and in a report', async () => {
  const files = offering();
  const { stdout } = await files.run(1, ['validate', '--client', 'all', '--json', '--reporter', 'junit=out.xml']);
  const result = JSON.parse(stdout);
  expect(Object.keys(result).join(' ')).toBe('version success protocolVersion serverInfo findings tokens clients');
  expect(result.findings[0]).toMatchObject({ id: 'openai-tool-name', level: 'error', source: expect.any(String) });
  expect(files.read('out.xml')).toMatch(/<testcase name="openai-tool-name".*\s*<failure/);
});

test('an unknown client gets a suggestion', async () => {
  expect((await offering().run(2, ['validate', '--client', 'opnai'])).stderr).toContain('Did you mean "openai"');
});
