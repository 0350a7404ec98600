// A stdio server whose tools are choosy about their arguments. The first argument names a set of tools.
// Each call is added to the file that CALLS names. With BUG, `find` ignores one of its options.
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

const text = (value) => ({ content: [{ type: 'text', text: JSON.stringify(value) }] });
const failure = (message) => ({ content: [{ type: 'text', text: message }], isError: true });
const [string, flag] = [{ type: 'string' }, { type: 'boolean' }];
const strings = (names) => Object.fromEntries(names.split(' ').map((name) => [name, string]));
const reader = (properties, required, run) => ({ readOnlyHint: true, properties, required, run });
const writer = (properties, required, run) => ({ readOnlyHint: false, properties, required, run });
const notes = new Set();
let isLocked = false;

const SETS = {
  options: {
    find: reader(
      { word: string, exact: flag, order: { enum: ['up', 'down'], default: 'up' }, ...strings('tag label cursor') },
      ['word'],
      ({ word, exact = false, order = 'up', tag, label, cursor }) => {
        if (!word) return failure('word is required');
        if (cursor) return failure('Bad request');
        if (tag && label) return failure('Give tag or label, not both');
        return text({ word, exact, order, tag, label, ...(process.env.BUG && JSON.parse(process.env.BUG)) });
      },
    ),
    change: reader(strings('k l m n o p q r colour size'), [], (args) =>
      Object.keys(args).join() === 'size' ? text('ok') : failure('Give just a size'),
    ),
    paint: reader({ shade: string }, ['shade'], ({ shade }) =>
      shade === 'dark' ? text('ok') : failure('It must be one of: dark, light'),
    ),
    count: reader({ unit: string }, [], ({ unit }) =>
      unit ? failure('TypeError: unit.trimm is not a function') : text(1),
    ),
  },
  notes: {
    create_note: writer(strings('title body'), ['title'], ({ title }) =>
      !title || notes.has(title) ? failure('Choose another title') : text({ count: notes.add(title).size }),
    ),
    add_mark: writer({ locks: flag }, [], ({ locks }) => {
      isLocked ||= locks;
      return text('marked');
    }),
    delete_note: writer({ title: string, force: flag }, ['title'], ({ title }) =>
      !isLocked && notes.delete(title) ? text('deleted') : failure('Cannot do that'),
    ),
  },
  local: {
    list_users: reader({}, [], () => text({ users: [{ id: 'real-77' }] })),
    delete_user: writer({ user_id: { ...string, description: 'e.g. "root"' }, force: flag }, ['user_id'], () =>
      text('ok'),
    ),
  },
  risky: {
    update_rows: writer({ note: string, everywhere: flag, days: { type: 'integer' } }, [], () => text('ok')),
    create_copy: writer({ overwrite: flag, pinned: flag, output_file: string }, [], () => text('ok')),
    delete_rows: writer({ table: { ...string, description: 'e.g. "users"' }, force: flag }, ['table'], ({ force }) =>
      force ? text('ok') : failure('Set force'),
    ),
  },
  api: {
    delete_page: writer({ force: flag }, [], async ({ force = false }) => {
      const response = await fetch(`https://pages.invalid/page?force=${force}`, { method: 'DELETE' });
      return response.ok ? text('deleted') : failure('The API refused');
    }),
    delete_row: writer({ force: flag }, [], () => text('deleted')),
  },
  many: Object.fromEntries(
    Array.from({ length: 40 }, (_, index) => [
      [`get_a${index}`, reader({ id: string }, ['id'], () => failure('No such thing'))],
      [`${['create', 'update', 'move', 'delete'][index % 4]}_b${index}`, writer({}, [], () => text('ok'))],
    ]).flat(),
  ),
};
const tools = SETS[process.argv[2]];

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'choosy', version: '1' },
  }),
  'tools/list': () => ({
    tools: Object.entries(tools).map(([name, { readOnlyHint, properties, required }]) => ({
      name,
      annotations: { readOnlyHint },
      inputSchema: { type: 'object', properties, required },
    })),
  }),
  'tools/call': async ({ name, arguments: args = {} }) => {
    if (process.env.CALLS) appendFileSync(process.env.CALLS, `${JSON.stringify([name, args])}\n`);
    try {
      return await tools[name].run(args);
    } catch (error) {
      return failure(error.message);
    }
  },
};

createInterface({ input: process.stdin }).on('line', async (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  const reply = methods[method]
    ? { result: await methods[method](params) }
    : { error: { code: -32601, message: 'Unknown' } };
  console.log(JSON.stringify({ jsonrpc: '2.0', id, ...reply }));
});
