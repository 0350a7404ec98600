// A wrapper around the API at API_URL. BUG names a mistake to make.
import { randomUUID } from 'node:crypto';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const { API_URL, API_KEY = 'none', BUG } = process.env;
const FIELDS = Array.from({ length: 200 }, (_, n) => `field${n}`).join(' ');
let isTripped = false;

async function api(path, body) {
  const headers = { 'notes-version': '7', ...(BUG !== 'no key' && { authorization: `Bearer ${API_KEY}` }) };
  const response = await fetch(API_URL + path, { method: body ? 'POST' : 'GET', body: JSON.stringify(body), headers });
  if (!response.ok && BUG !== 'swallows errors') throw new Error(`The API answered ${response.status}`);
  return response.json();
}

const TOOLS = {
  async list_notes() {
    const { notes = [] } = await api('/notes');
    const line = ({ title, author }, n) => `${title} by ${BUG === 'late swap' && n === 58 ? title : author}`;
    return notes.map(line).join('\n');
  },
  async create_note() {
    const title = BUG === 'wrong title' ? 'other' : 'tea';
    await api('/notes', { key: API_KEY, callback: `${API_URL}/hook`, nonce: randomUUID(), title });
    return 'Created';
  },
  async get_both() {
    const paths = BUG === 'other order' ? ['/b', '/a'] : ['/a', '/b'];
    await Promise.all(paths.map((path) => api(path)));
    return 'Both';
  },
  async get_owner() {
    await api('/graphql', { query: `query { owner { ${FIELDS} ${BUG === 'dropped field' ? '' : 'name'} } }` });
    return 'Ada';
  },
  get_quietly: () => api('/quiet').then(JSON.stringify, () => 'Nothing found'),
  get_patiently: () => api('/patient').then(JSON.stringify, () => sleep(600_000)),
  async get_fragile() {
    if (isTripped) throw new Error('Given up');
    return api('/fragile').then(JSON.stringify, (error) => {
      isTripped = true;
      throw error;
    });
  },
  async get_local() {
    if (isTripped) throw new Error('Given up');
    if (BUG === 'new request') await api('/a');
    return 'Here';
  },
};

const said = (text) => ({ content: [{ type: 'text', text }] });
const METHODS = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'notes', version: '1' },
  }),
  'tools/list': () => ({ tools: Object.keys(TOOLS).map((name) => ({ name, inputSchema: { type: 'object' } })) }),
  'tools/call': ({ name }) => TOOLS[name]().then(said, ({ message }) => ({ ...said(message), isError: true })),
};

async function answer({ id, method, params }) {
  if (id === undefined) return;
  const reply = METHODS[method]
    ? { result: await METHODS[method](params) }
    : { error: { code: -32601, message: method } };
  console.log(JSON.stringify({ jsonrpc: '2.0', id, ...reply }));
}

for await (const line of createInterface({ input: process.stdin })) void answer(JSON.parse(line));
process.exit();
