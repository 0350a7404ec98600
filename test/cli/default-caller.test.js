// Commands with no suite connect as the caller that the config's "defaults" names.
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { stdio } from '../support/servers.js';

const server = { ...stdio('front-desk'), env: { PORT: '{{port}}' }, url: 'http://127.0.0.1:{{port}}/mcp' };
const admin = {
  headers: { Authorization: 'Bearer {{key}}' },
  variables: { key: 'key-of-admin-7Qx2' },
  clientInfo: { name: 'back-office' },
};
const withConfig = (more) =>
  project({ 'mcp-jest.config.json': { server, callers: { admin }, defaults: { as: 'admin' }, ...more } });

test("query calls with the caller's name and credentials, which are masked", async () => {
  const files = withConfig({ defaults: { as: ['admin'] } });
  const { stdout } = await files.run(0, ['query', 'whoami', '{"showsHeaders":true}']);
  expect(stdout).toMatch(/admin.*back-office/s);
  expect(stdout).not.toContain('7Qx2');
});

test('a credential on the command line is used in place of the caller', async () => {
  const { stdout } = await withConfig().run(0, [
    'query',
    'whoami',
    '--header',
    'authorization: Bearer key-of-bob-7Qx2',
  ]);
  expect(stdout).toContain('bob');
});

test('init writes tests of what that caller is offered, and they pass', async () => {
  const files = withConfig();
  await files.run(0, ['init']);
  expect(files.read('server.mcp.json')).toContain('erase');
  await files.run(0, ['server.mcp.json']);
});

test('a caller that is unknown, or whose credentials lack a value, is an error', async () => {
  const unknown = await withConfig({ defaults: { as: 'admim' } }).run(2, ['validate']);
  expect(unknown.output).toContain('No caller is named "admim"');
  const unfilled = await withConfig({ callers: { admin: { headers: admin.headers } } }).run(1, ['query']);
  expect(unfilled.output).toContain('{{key}} in the credentials of "admin" has no value');
});
