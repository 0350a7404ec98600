import { expect, test } from 'vitest';
import { candidatesFor } from '../../src/authoring/generate/candidates.ts';
import { project } from '../support/project.js';
import { named, stdio } from '../support/servers.js';

const string = { type: 'string' };

function firstArguments(properties, { facts = [], role = 'reads' } = {}) {
  const schema = { properties, required: Object.keys(properties) };
  return candidatesFor({ role, schema }, { facts, bounds: {} })().next().value.args;
}

async function generated(set, config = {}) {
  const files = project();
  const server = { ...stdio('choosy'), env: { CALLS: files.path('calls.log') } };
  server.args = [...server.args, set];
  files.write({ 'mcp-jest.config.json': { server, ...config } });
  const { stdout } = await files.run(0, ['init', '--all-tools']);
  const { tests } = JSON.parse(files.read('server.mcp.json'));
  const calls = files.read('calls.log').trim().split('\n').map(JSON.parse);
  return { files, stdout, calls, tests: tests.filter(({ tool }) => tool) };
}

test('an object that takes any fields is sent with one, and then empty', () => {
  const properties = { cells: { additionalProperties: true }, shut: { type: 'object', additionalProperties: false } };
  const draft = { role: 'creates', schema: { properties, required: ['cells', 'shut'] } };
  const tried = [...candidatesFor(draft, { facts: [], bounds: {} })()].map(({ args }) => args);
  const empty = { cells: {}, shut: {} };
  expect(tried).toEqual([{ cells: { example: 'example-cells-value' }, shut: {} }, empty]);
});

test('each argument gets a value of its own, and a range starts before it ends', () => {
  const person = { properties: { name: string }, required: ['name'] };
  const [date, whole, unit] = [{ format: 'date' }, { type: 'integer', minimum: 3 }, { enum: ['m', 'km'] }];
  const tags = { items: string, minItems: 2 };
  expect(
    firstArguments({
      end: date,
      start: date,
      x: whole,
      y: whole,
      a: unit,
      b: unit,
      author: person,
      editor: person,
      tags,
    }),
  ).toEqual({
    end: '2024-01-24',
    start: '2024-01-15',
    x: 3,
    y: 4,
    a: 'm',
    b: 'km',
    author: { name: 'example-name' },
    editor: { name: 'example-editor-name' },
    tags: ['example-tag', 'example-tags-1'],
  });
});

test('two arguments do not take the same value from a reply', () => {
  const fact = (value) => ({ key: value, value, words: ['id'], context: [], from: { role: 'lists' } });
  const ids = (...values) => firstArguments({ from_id: string, to_id: string }, { facts: values.map(fact) });
  expect(ids('a', 'b')).toEqual({ from_id: 'a', to_id: 'b' });
  expect(ids('a')).toEqual({ from_id: 'a', to_id: 'example-to-id' });
});

test.each([
  ['x', 'One of: open, closed', 'open'],
  ['x', "The state ('open' or 'closed')", 'open'],
  ['x', "A time zone, e.g. 'Europe/Paris'", 'Europe/Paris'],
  ['x', 'The UUID of a team', '3f2b8c1e-9d4a-4e6b-8a57-0c1d2e3f4a5b'],
  ['x', 'As owner/repo', 'example-owner/example-x'],
  ['x', 'A day (YYYY-MM-DD)', '2024-01-15'],
  ['x', 'A site, e.g. "shop.example.de"', 'example-x'],
  ['x', 'A place, e.g. "a/../../b"', 'example-x'],
  ['x', 'What to say, in a word or two', 'example-x'],
  ['x', 'Must be Text or Blob.', 'Text'],
  ['x', 'It must be a positive integer', '1'],
  ['x', 'The owner (username or organization)', 'example-x'],
  ['x', 'The order (asc or desc)', 'asc'],
  ['password', '', 'example'],
])('%s, described as "%s", is given %s', (name, description, value) => {
  expect(firstArguments({ [name]: { ...string, description } })).toEqual({ [name]: value });
});

test('refusals lead to arguments that work, and a second test notices a dropped option', async () => {
  const { files, tests, calls, stdout } = await generated('options');
  const sent = Object.fromEntries(tests.map(({ name, arguments: args }) => [name, args]));
  expect(sent['calls change']).toEqual({ size: 'example-size' });
  expect(sent['calls paint']).toEqual({ shade: 'dark' });
  expect(sent['calls find with optional arguments']).toEqual({
    word: 'example-word',
    exact: true,
    order: 'down',
    tag: 'example-tag',
  });
  expect(calls.filter(([name]) => name === 'change').slice(0, 2)).toEqual([
    ['change', {}],
    ['change', sent['calls change']],
  ]);
  expect(stdout).toMatch(/fault of the server: count/);
  const order = tests.map(({ tool }) => tool).filter((tool, index, all) => tool !== all[index - 1]);
  expect(order).toEqual([...new Set(order)]);
  await files.run(0, ['--ci']);
  await files.run(1, ['--ci'], { BUG: '{"order":"up"}' });
});

test('a second call makes or deletes another thing, and is left out if it spoils a later test', async () => {
  const { files, tests } = await generated('notes', { workspace: true });
  expect(
    tests.filter(({ expectError }) => !expectError).map(({ tool, arguments: args, skip }) => [tool, args, skip]),
  ).toEqual([
    ['create_note', { title: 'example-title' }, undefined],
    ['create_note', { title: 'another-title', body: 'another-body' }, undefined],
    ['add_mark', {}, undefined],
    ['delete_note', { title: 'example-title' }, undefined],
    ['delete_note', { title: 'another-title', force: true }, undefined],
  ]);
  await files.run(0, ['--ci']);
});

test('with no world, no option or example widens what a tool changes', async () => {
  const { calls } = await generated('risky');
  const sent = new Set(calls.flatMap(([, args]) => Object.entries(args).map((pair) => pair.join('='))));
  expect([...sent].sort()).toEqual(['note=example-note', 'pinned=true', 'table=example', 'table=example-table']);
  const inWorld = await generated('risky', { workspace: true });
  expect(inWorld.calls).toContainEqual(['delete_rows', { table: 'users', force: true }]);
});

test('with --fake-apis, only a tool that works on the API is sent such an option', async () => {
  const files = project();
  await files.run(0, ['init', '--all-tools', '--fake-apis', ...named(stdio('choosy')), 'api']);
  const { tests } = JSON.parse(files.read('server.mcp.json'));
  expect(tests.filter((each) => each.arguments?.force).map(({ name }) => name)).toEqual([
    'calls delete_page with optional arguments',
  ]);
});

test('an upstream does not expose the data of tools that never use it', async () => {
  const sentToDelete = async (config) =>
    JSON.stringify((await generated('local', config)).calls.filter(([name]) => name === 'delete_user'));
  const upstreams = { api: { url: 'https://api.invalid', intercept: true } };
  expect(await sentToDelete({ upstreams })).not.toMatch(/real-77|root|force/);
  expect(await sentToDelete({ workspace: true })).toContain('real-77');
});

test('a refused tool is not called again for each tool that succeeds', async () => {
  const { calls } = await generated('many');
  // A test of the missing argument, two sets of arguments, and one more call after each of three kinds of change.
  expect(calls.filter(([name]) => name === 'get_a0')).toHaveLength(6);
});
