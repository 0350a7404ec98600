import { existsSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { inRepo, project } from '../support/project.js';

const source = readFileSync(inRepo('test/servers/own-port.js'), 'utf8');
const server = { command: 'node', args: ['s.mjs'], env: { PORT: '{{port}}' }, url: 'http://127.0.0.1:{{port}}/mcp' };
const checkouts = (more) =>
  project({ 'mcp-jest.config.json': { server }, 's.mjs': source, 'base/s.mjs': source, ...more });
const diff = async (files, status, ...args) =>
  JSON.parse((await files.run(status, ['diff', ...args, '--json'])).stdout);

test('two checkouts that differ only in their ports have one contract', async () => {
  const { stdout } = await checkouts().run(0, ['diff', 'base']);
  expect(stdout).toMatch(/Old: node s\.mjs \(in .*base\)\nNew: node s\.mjs[\s\S]*has not changed/);
});

test('the other checkout is the old side', async () => {
  const files = checkouts({ 'base/s.mjs': source.replace("'where'", "'a tool with a longer name'"), instructed: '' });
  const { changes, tokens } = await diff(files, 1, 'base');
  expect(changes.map(({ level, id }) => `${level} ${id}`)).toEqual([
    'breaking tool:a tool with a longer name',
    'compatible instructions',
    'compatible tool:where',
  ]);
  expect(tokens.change).toBeLessThan(0);
});

test.each([
  ['base/s.mjs', /The old version[\s\S]*Install and build[\s\S]*not built/],
  ['s.mjs', /The new version[\s\S]*not built/],
])('a failure to start %s names its side', async (file, said) => {
  const files = checkouts({ [file]: 'console.error("not built"); process.exit(1)' });
  expect((await files.run(1, ['diff', 'base'])).stderr).toMatch(said);
});

test('only a contract that knows of instructions shows them being added', async () => {
  const saved = JSON.parse((await checkouts().run(0, ['contract'])).stdout);
  const files = checkouts({ 'new.json': saved, 'older.json': { ...saved, instructions: undefined }, instructed: '' });
  expect(await diff(files, 0, 'older.json')).toMatchObject({ changes: [], tokens: { change: 0 } });
  expect((await diff(files, 0, 'new.json')).changes).toMatchObject([{ id: 'instructions' }]);
});

test.each(['base/s.mjs', 's.mjs'])('Ctrl-C while %s starts ends it and removes its workspace', async (file) => {
  const hanging = `import { writeFileSync } from 'node:fs';
    writeFileSync(new URL('s.mjs.note', import.meta.url), JSON.stringify([process.pid, process.env.HOME_OF]));
    setInterval(() => {}, 1000);`;
  const files = checkouts({ [file]: hanging });
  const env = { ...server.env, HOME_OF: '{{workspace}}' };
  files.write({ 'mcp-jest.config.json': { server: { ...server, env }, workspace: { files: { 'a.txt': 'a' } } } });
  const { child, finished } = files.start(['diff', 'base']);
  const [pid, workspace] = await vi.waitFor(() => JSON.parse(files.read(`${file}.note`)), { timeout: 20_000 });
  expect(existsSync(workspace)).toBe(true);
  child.kill('SIGINT');
  const { code, output } = await finished;
  expect(code, output).toBe(130);
  expect(output).not.toMatch(/Install and build|has not changed/);
  expect(() => process.kill(pid, 0)).toThrow('ESRCH');
  expect(existsSync(workspace)).toBe(false);
});
