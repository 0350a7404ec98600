import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import * as api from '../../src/index.ts';
import { inRepo, project } from '../support/project.js';
import { isRunning } from '../support/servers.js';
import { answering, json, scripted, suite } from '../support/suites.js';

const { assertMatch, connect, createClient, match, matchAsync, runSuite } = api;
const node = (...args) => promisify(execFile)(process.execPath, args, { cwd: inRepo('') });

test('the exports are these', () => {
  expect(Object.keys(api).sort()).toEqual([
    'assertMatch',
    'connect',
    'createClient',
    'match',
    'matchAsync',
    'runSuite',
    'testMatcher',
  ]);
});

test('runSuite gives the report of the command, and neither prints nor exits', async () => {
  const files = project({ 'suite.json': suite([answering(json({ a: 1 }), { name: 'a', expect: { a: 2 } })]) });
  const script = `const { runSuite } = await import('mcp-jest'); console.log(JSON.stringify(await runSuite(${JSON.stringify(files.path('suite.json'))})));`;
  const { stdout, stderr } = await node('--input-type=module', '-e', script);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout).suites[0].tests[0].failures).toEqual((await files.report()).tests[0].failures);
});

test('runSuite rejects what it cannot run', async () => {
  await expect(runSuite('absent.json')).rejects.toThrow(/no such file/);
  await expect(runSuite(suite([{ tool: 'answer' }]), { fliter: 'a' })).rejects.toThrow(/Did you mean "filter"/);
  await expect(runSuite(suite([{ tool: 'answer', expect: () => false }]))).rejects.toThrow(
    /suite.tests\[0\].expect is not JSON/,
  );
});

test('a client', async () => {
  const client = await createClient(scripted);
  await expect(client.listTools()).rejects.toThrow(/not connected/);
  await client.connect();
  onTestFinished(client.disconnect);
  expect((await client.listTools()).map(({ name }) => name)).toContain('typed');
  assertMatch(await client.readResource('note:hi'), 'hi');
  assertMatch(await client.getPrompt('welcome', { guest: 'Ada' }), { contains: 'Ada' });
  expect(await client.request('ping')).toEqual({});
  expect(await client.sendMessage({ jsonrpc: '2.0', id: 'x', method: 'no' })).toMatchObject({
    id: 'x',
    error: { code: -32601 },
  });
  await expect(client.callTool('absent')).rejects.toMatchObject({ code: -32602 });
  await expect(client.callTool('stall', {}, { timeout: 20 })).rejects.toThrow(/Timed out/);
  await client.callTool('answer', { stderr: 'noted' });
  expect(client.getStderr()).toBe('noted');
  client.clearAllBuffers();
  expect([client.getStderr(), client.isConnected()]).toEqual(['', true]);
  const { pid } = JSON.parse((await client.callTool('whoami')).content[0].text);
  await client.disconnect();
  expect([client.isConnected(), isRunning(pid)]).toEqual([false, false]);
  await expect(connect({ command: 'no-such-program' })).rejects.toThrow(/was not found/);
});

test('match and its twins', async () => {
  const matchers = { later: async (value) => value === 1 };
  expect(match({ a: 1 }, { a: { min: 2 } })).toEqual({ matches: false, message: 'a: expected at least 2, got 1' });
  expect(() => assertMatch({ a: 1 }, { a: 2 })).toThrow(/a: expected 2, got 1[\s\S]*\+ {3}"a": 1/);
  expect(() => match(1, { matcher: 'later' }, { matchers })).toThrow(/matchAsync/);
  expect((await matchAsync(2, { matcher: 'later' }, { matchers })).matches).toBe(false);
  for (const unfit of [/a/, undefined, () => true])
    expect(() => match({ a: 1 }, { a: unfit })).toThrow(/expectation.a is not JSON/);
  expect(() => match(Promise.resolve(1), {})).toThrow(/Await it/);
});

test('the examples for node:test and Jest pass', async () => {
  expect((await node('--test', '--test-reporter=tap', 'examples/api/node.test.js')).stdout).toMatch(/^# pass 2$/m);
  const { stdout } = await node('node_modules/jest/bin/jest.js', '--testMatch', '**/jest.test.cjs', '--json');
  expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 2, success: true });
});
