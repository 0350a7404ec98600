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

const [text, short] = [{ type: 'string' }, query(3)];
const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const member = (tags, x = text) => object({ kind: { type: 'string', enum: [...tags] }, x });
const tuple = (length) => ({ type: 'array', prefixItems: Array(length).fill(text), items: false });
const either = (a) => ({ ...object({ x: text }), anyOf: [object({ a }), object({ b: text })] });
const changed = (old, now) => project({ 'old.json': contract({ v: old }), 'new.json': contract({ v: now }) });
const ignoring = (place) => ['diff', 'old.json', 'new.json', '--json', '--ignore', `tool:search:${place}`];

test.each([
  ['a renamed tag', 'input.v.kind', { oneOf: [member('a'), member('b')] }, { oneOf: [member('a'), member('c')] }],
  ['a shorter tuple', 'input.v[1]', tuple(2), tuple(1)],
  ['a closed tuple', 'input.v[]', { ...tuple(1), items: true }, tuple(1)],
  ['a new part of an allOf', 'input', object({ a: text }), { allOf: [object({ a: text }), object({ b: text })] }],
  ['a union beside other fields', 'input.v', either(text), either(short)],
])('%s is still accepted by its earlier id, %s', async (_, place, old, now) => {
  const { changes, unusedIgnores } = JSON.parse((await changed(old, now).run(0, ignoring(place))).stdout);
  expect([changes[0].level, changes[0].accepted, unusedIgnores]).toEqual(['breaking', true, []]);
  expect(JSON.stringify(changes)).not.toContain('former');
});

test.each([
  ['a removed alternative', 'input.v.kind', { oneOf: [member('a'), member('b')] }, { oneOf: [member('a')] }],
  ['a limit beside the end of a tuple', 'input.v[1]', tuple(2), { ...tuple(1), minItems: 1 }],
  ['a field of a union', 'input.v', { anyOf: [member('a'), text] }, { anyOf: [member('a', short), text] }],
  ['a plain field', 'input', text, short],
])('%s is not accepted by %s', (_, place, old, now) => changed(old, now).run(1, ignoring(place)));

test.each([
  [['ab', 'c'], ['a', 'b', 'c'], []],
  [['ab', 'cd'], ['ac', 'bd'], []],
  [['abd', 'c'], ['a', 'b', 'c'], ['the alternative with kind "d" was removed']],
])('members with the tags %j, regrouped as %j, break %j', async (old, now, messages) => {
  const files = changed(...[old, now].map((tags) => ({ oneOf: tags.map((each) => member(each)) })));
  const { stdout } = await files.run(messages.length, ['diff', 'old.json', 'new.json', '--json', '--strict']);
  const grave = JSON.parse(stdout).changes.filter(({ level }) => level !== 'compatible');
  expect(grave.map(({ message }) => message)).toEqual(messages);
});
