// A stdio server whose tools each fail in one way until it is mended. TOOLS names those that it lists.
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const text = (value) => ({ content: [{ type: 'text', text: JSON.stringify(value) }] });
const failure = (message) => ({ content: [{ type: 'text', text: message }], isError: true });
const isFixed = existsSync('fixed');
const answers = new EventEmitter();
const notes = new Set();
const withNote =
  (work) =>
  ({ note_id: id }) =>
    notes.has(id) ? text(work(id)) : failure('no such note');
const thing = async () => (await fetch(`${process.env.API}/thing`)).json();

const reads = {
  ping: () => text({ ok: true }),
  get_thing: async () => text({ name: (await thing()).name.toUpperCase() }),
  get_remote: async () => (process.env.API ? text(await thing()) : failure('getaddrinfo ENOTFOUND api.invalid')),
  get_slow: async () => text({ slept: await sleep(1500, true) }),
  get_crash: () => (isFixed ? text({ ok: true }) : process.exit(3)),
  get_fault: () => text({ length: (isFixed ? [] : undefined).length }),
  get_unflagged: () => (isFixed ? text({ ok: true }) : { content: failure('Error: the disk is full').content }),
  get_typed: () => ({ ...text({}), structuredContent: { count: isFixed ? 1 : 'one' } }),
  get_file: ({ path }) =>
    existsSync(path ?? '') ? text({ has: readFileSync(path, 'utf8') }) : failure('no such file'),
  get_city: ({ city }) => (isFixed || city === 'Oslo' ? text({ found: true }) : failure('no such city')),
  async get_consent() {
    const params = { message: 'Go on?', requestedSchema: { type: 'object', properties: {} } };
    console.log(JSON.stringify({ jsonrpc: '2.0', id: 'question', method: 'elicitation/create', params }));
    const [{ result }] = await once(answers, 'answer');
    return result ? text(result) : failure('no answer');
  },
  get_once() {
    writeFileSync(`${process.env.DATA ?? '.'}/once`, '', { flag: 'wx' });
    return text({ ok: true });
  },
  get_edited() {
    if (isFixed) appendFileSync('server.mcp.json', '\n');
    return isFixed ? text({ ok: true }) : failure('not now');
  },
  list_notes: () => text({ notes: [...notes].map((id) => ({ id })) }),
  get_note: withNote((id) => ({ id })),
  get_note_size: (args) => (isFixed ? withNote(() => ({ size: 1 }))(args) : failure('not now')),
};
const writes = {
  create_note() {
    const id = randomUUID();
    notes.add(id);
    return text({ id });
  },
  delete_note: withNote((id) => ({ deleted: notes.delete(id) })),
};
const REQUIRED = {
  get_file: ['path'],
  get_city: ['city'],
  get_note: ['note_id'],
  get_note_size: ['note_id'],
  delete_note: ['note_id'],
};

const tools = process.env.TOOLS.split(' ').map((name) => {
  const required = REQUIRED[name] ?? [];
  const properties = Object.fromEntries(required.map((key) => [key, { type: 'string' }]));
  return {
    name,
    annotations: { readOnlyHint: name in reads },
    inputSchema: { type: 'object', required, properties },
    ...(name === 'get_typed' && { outputSchema: { type: 'object', properties: { count: { type: 'number' } } } }),
  };
});

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'mending', version: '1' },
  }),
  'tools/list': () => ({ tools }),
  async 'tools/call'({ name, arguments: args }) {
    try {
      return await (reads[name] ?? writes[name])(args);
    } catch (error) {
      return failure(error.message);
    }
  },
};

createInterface({ input: process.stdin }).on('line', async (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  if (method === undefined) return answers.emit('answer', JSON.parse(line));
  const answer = methods[method]
    ? { result: await methods[method](params) }
    : { error: { code: -32601, message: 'Method not found' } };
  console.log(JSON.stringify({ jsonrpc: '2.0', id, ...answer }));
});
