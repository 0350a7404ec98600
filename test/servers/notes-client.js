// A server that wraps a notes API at API_URL, and checks no argument itself. With STAMP, each write has a random field.
import { randomUUID } from 'node:crypto';
import { createInterface } from 'node:readline';

const { API_URL, API_KEY, STAMP } = process.env;

async function api(method, path, body) {
  const headers = { authorization: `Bearer ${API_KEY}`, 'content-type': 'application/json' };
  const response = await fetch(API_URL + path, { method, headers, body: body && JSON.stringify(body) });
  return { isError: !response.ok, content: [{ type: 'text', text: await response.text() }] };
}

const TOOLS = {
  create_note: [['title'], ({ title, label }) => api('POST', '/notes', { title, label, stamp: STAMP && randomUUID() })],
  list_notes: [[], () => api('GET', '/notes')],
  get_note: [['note_id'], ({ note_id }) => api('GET', `/notes/${note_id}`)],
  delete_note: [['note_id'], ({ note_id }) => api('DELETE', `/notes/${note_id}`)],
};

const tools = Object.entries(TOOLS).map(([name, [required]]) => ({
  name,
  inputSchema: {
    type: 'object',
    required,
    properties: Object.fromEntries([...required, 'label'].map((each) => [each, { type: 'string' }])),
  },
  annotations: { readOnlyHint: /^(get|list)/.test(name) },
}));

const METHODS = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'notes', version: '1' },
  }),
  'tools/list': () => ({ tools }),
  'tools/call': ({ name, arguments: given = {} }) => TOOLS[name][1](given),
};

createInterface({ input: process.stdin }).on('line', async (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  const reply = METHODS[method]
    ? { result: await METHODS[method](params) }
    : { error: { code: -32601, message: 'Method not found' } };
  process.stdout.write(`${JSON.stringify({ jsonrpc: '2.0', id, ...reply })}\n`);
});
