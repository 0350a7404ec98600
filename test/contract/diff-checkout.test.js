import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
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
