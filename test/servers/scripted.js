// A stdio server without an SDK. Each call's arguments say what it answers, so a test can ask for any reply.
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const write = (line) => process.stdout.write(`${line}\n`);
const send = (message) => write(JSON.stringify({ jsonrpc: '2.0', ...message }));
const text = (value) => ({ content: [{ type: 'text', text: value }] });
const data = (value) => text(JSON.stringify(value));
const silence = () => new Promise(() => {});
const questions = new Map();
const counters = new Map();

const tools = {
  async answer({ result = text('ok'), delay, stderr, notify = [] }) {
    if (stderr) process.stderr.write(stderr);
    for (const notification of notify) send(notification);
    if (delay) await sleep(delay);
    return result;
  },
  refuse: ({ error }) => Promise.reject(error),
  mirror: (args) => data(args),
  // The request's own text, in which no parser has rounded a number.
  wire: (_args, line) => text(line),
  // With `every`, each nth call behaves as the tool that `instead` names.
  count({ counter = '', every, instead }) {
    counters.set(counter, (counters.get(counter) ?? 0) + 1);
    if (counters.get(counter) % every === 0) return tools[instead]({ error: { code: -32000, message: 'busy' } });
    return data({ count: counters.get(counter) });
  },
  env: ({ name }) => data({ value: process.env[name] ?? null }),
  whoami: () => data({ pid: process.pid, cwd: process.cwd() }),
  ask: ({ method, params }) =>
    new Promise((resolve) => {
      const id = `question-${questions.size}`;
      questions.set(id, (response) => resolve(data({ answer: response.result ?? null })));
      send({ id, method, params });
    }),
  stall: silence,
  crash() {
    process.stderr.write('the boiler burst\n', () => process.exit(3));
    return silence();
  },
  typed: ({ result }) => result,
};

const outputSchema = process.env.OUTPUT_SCHEMA
  ? JSON.parse(process.env.OUTPUT_SCHEMA)
  : { type: 'object', required: ['total'], properties: { total: { type: 'number' } } };

const listed = Object.keys(tools).map((name) => ({
  name,
  inputSchema: { type: 'object', properties: name === 'answer' ? { result: {}, delay: {} } : {} },
  ...(name === 'typed' && { outputSchema }),
}));

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion: protocolVersion === '2099-01-01' ? '2025-11-25' : protocolVersion,
    capabilities: { tools: {}, resources: {}, prompts: {} },
    serverInfo: { name: 'scripted', version: '1.0.0' },
  }),
  ping: () => ({}),
  'tools/list': ({ cursor }) =>
    cursor ? { tools: listed.slice(3) } : { tools: listed.slice(0, 3), nextCursor: 'rest' },
  'tools/call': ({ name, arguments: args = {} }, line) =>
    Object.hasOwn(tools, name) ? tools[name](args, line) : Promise.reject({ code: -32602, message: `No tool ${name}` }),
  'resources/list': () => ({ resources: [{ uri: 'note:hello', name: 'hello' }] }),
  'resources/templates/list': () => ({ resourceTemplates: [{ uriTemplate: 'note:{text}', name: 'note' }] }),
  'resources/read': ({ uri }) => ({ contents: [{ uri, text: uri.slice('note:'.length) }] }),
  'prompts/list': () => ({ prompts: [{ name: 'welcome' }] }),
  'prompts/get': ({ arguments: args }) => ({
    messages: [{ role: 'user', content: { type: 'text', text: `Welcome, ${args?.guest}` } }],
  }),
};

createInterface({ input: process.stdin }).on('line', async (line) => {
  const message = JSON.parse(line);
  const { id, method, params = {} } = message;
  if (method === undefined) return questions.get(id)?.(message);
  if (id === undefined) return;
  if (!Object.hasOwn(methods, method)) return send({ id, error: { code: -32601, message: 'Method not found' } });
  try {
    send({ id, result: await methods[method](params, line) });
  } catch (error) {
    send({ id, error });
  }
});
