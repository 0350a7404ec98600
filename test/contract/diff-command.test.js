import { expect, test } from 'vitest';
import { project } from '../support/project.js';

const contract = (properties, more) => ({
  contractVersion: 1,
  tools: [
    { name: 'search', inputSchema: { type: 'object', properties } },
    ...['a', 'b', 'c', 'd'].map((name) => ({ name, inputSchema: { type: 'object', ...more } })),
  ],
  resources: [],
  resourceTemplates: [],
  prompts: [],
});
const query = (maxLength) => ({ type: 'string', maxLength });
const diff = async (status, ...flags) => {
  const files = project({
    'old.json': contract({ query: query(10), page: { type: 'integer' } }),
    'new.json': contract({ query: query(5) }, { $schema: 'http://json-schema.org/draft-07/schema#' }),
  });
  return (await files.run(status, ['diff', 'old.json', 'new.json', ...flags])).stdout;
};

test('a breaking change shows a value and how to accept it, and repeated small changes are folded', async () => {
  const text = await diff(1);
  expect(text).toMatch(/refused now: \{"query":".{6}"\}\n +To accept it: --ignore tool:search:input\.query\n/);
  expect(text).toMatch(/worth a look\n.*input page: was removed/);
  expect(text).toContain('in 4 places');
  expect(text).not.toContain('tool "d"');
});

test('--ignore accepts a change and says when it matches none, and --verbose unfolds', async () => {
  const text = await diff(0, '--strict', '-v', '--ignore', 'tool:search:input.query', '--ignore', 'tool:typo');
  expect(text).toMatch(/Accepted with --ignore\n.*input query/);
  expect(text).toContain('--ignore tool:typo matches no change');
  expect(text).toContain('tool "d"');
});

test('--json has the example, and the id of a tool does not accept its fields', async () => {
  const { success, changes, unusedIgnores } = JSON.parse(await diff(1, '--json', '--ignore', 'tool:search'));
  expect([success, unusedIgnores]).toEqual([false, ['tool:search']]);
  expect(changes[0]).toMatchObject({ level: 'breaking', path: 'input query', id: 'tool:search:input.query' });
  expect(changes[0].example.query).toHaveLength(6);
});

test('a report fails only the breaking change', async () => {
  const xml = await diff(1, '--reporter', 'junit');
  expect(xml.match(/<failure/g)).toHaveLength(1);
  expect(xml).toContain('--ignore tool:search:input.query');
});
