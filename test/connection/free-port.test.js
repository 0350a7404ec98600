import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { freePort } from '../support/servers.js';

const url = 'http://127.0.0.1:{{port}}/mcp';
const serverWith = (env) => ({
  command: process.execPath,
  args: [inRepo('test/servers/own-port.js')],
  env: { PORT: '{{port}}', ...env },
  url,
});
const where = (text) => ({ tool: 'where', expect: { $text: { contains: text } } });
const run = (status, suite) => project({ 'suite.json': suite }).run(status, ['suite.json']);

test('isolated tests each get a port, and their snapshots hold on the next run', async () => {
  const tests = ['a', 'b'].map((name) => ({ name, tool: 'where', snapshot: true }));
  const files = project({ 'suite.json': { server: serverWith(), isolation: 'test', tests } });
  await files.run(0, ['suite.json', '-u']);
  await files.run(0, ['suite.json', '--ci']);
});

test('a declared port wins', async () => {
  const port = await freePort();
  await run(0, { server: serverWith(), variables: { port }, tests: [where(`:${port}`)] });
});

test('a free port needs a command', async () => {
  expect((await run(2, { server: { url }, tests: [where('own')] })).stderr).toContain('no command to start');
});

test('a server that finds its port in use is started again', () =>
  run(0, { server: serverWith({ LOSE: 'loudly' }), tests: [where('own at')] }));

test.runIf(process.platform === 'linux')('another server that takes the port is not tested', async () => {
  const files = project({ 'suite.json': { server: serverWith({ LOSE: 'quietly' }), tests: [where('own at')] } });
  try {
    await files.run(0, ['suite.json']);
  } finally {
    process.kill(Number(readFileSync(join(files.dir, 'other.pid'), 'utf8')));
  }
});
