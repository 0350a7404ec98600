import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';

/** A server with one tool, which fails with the text in refusal.txt if there is any. */
const SERVER = `
const send = (id, result) => console.log(JSON.stringify({ jsonrpc: '2.0', id, result }));
require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  if (method === 'initialize')
    return send(id, { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: 's', version: '1' } });
  if (method === 'tools/list') return send(id, { tools: [{ name: 'ask', inputSchema: { type: 'object' } }] });
  if (method !== 'tools/call') return console.log(JSON.stringify({ jsonrpc: '2.0', id, error: { code: -32601, message: 'No' } }));
  const refusal = require('node:fs').readFileSync('refusal.txt', 'utf8');
  send(id, { isError: refusal !== '', content: [{ type: 'text', text: refusal || 'package: ' + process.env.npm_config_package }] });
});`;
const NAMED = ['--', 'node', 'server.cjs'];
const withServer = (refusal = '') => project({ 'server.cjs': SERVER, 'refusal.txt': refusal });

test('under npx -p, advice names the package, and the server does not inherit it', async () => {
  const files = withServer();
  const link = project().path('_npx/1a/node_modules/.bin/mcp-jest');
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(inRepo('bin/mcp-jest.js'), link);
  const run = (...args) =>
    files.start(args, { npm_config_package: '/a.tgz' }, ([node]) => [node, link, ...args]).finished;

  expect((await run()).stderr).toContain('with: npx -y -p /a.tgz mcp-jest init');
  const { stdout } = await run('init', ...NAMED);
  expect(stdout).toContain('run "npx -y -p /a.tgz mcp-jest generate" with --all-tools');
  expect(stdout).toContain('Next, run: npx -y -p /a.tgz mcp-jest server.mcp.json');
  expect((await run('query', 'ask', '{}')).stdout).toContain('package: undefined');
});

test('the advice to try again keeps --fake-apis, so that it does not call the real API', async () => {
  const files = withServer();
  const { stdout } = await files.run(0, ['init', '--fake-apis', ...NAMED]);
  const again = await files.run(2, ['init', '--fake-apis', '--all-tools', ...NAMED]);
  expect(again.stderr).toContain('Use "mcp-jest generate --fake-apis --all-tools"');
  expect(stdout).toContain('run "mcp-jest generate --fake-apis" with --all-tools');
});

test('a rate limit is not blamed on the arguments, and its advice can be followed', async () => {
  const files = withServer('Error: Rate limit exceeded');
  const { stdout } = await files.run(0, ['init', '--all-tools', ...NAMED]);
  expect(stdout).toContain('1 met a rate limit: ask');
  expect(stdout).toContain('Then run "mcp-jest generate --all-tools".');
  files.write({ 'refusal.txt': '' });
  expect((await files.run(0, ['generate', '--all-tools'])).stdout).toContain('Called 1 of 1');
});

test('a refusal that only names a rate limit is about the arguments', async () => {
  const { stdout } = await withServer('rateLimit must be a number').run(0, ['init', '--all-tools', ...NAMED]);
  expect(stdout).toContain('1 refused the made-up arguments: ask');
});
