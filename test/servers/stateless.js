// A stdio server on the 2026-07-28 revision, with habits that no SDK would let it have.
import { createInterface } from 'node:readline';

const send = (message) => console.log(JSON.stringify({ jsonrpc: '2.0', ...message }));
const text = (value) => ({ resultType: 'complete', content: [{ type: 'text', text: value }] });
const CACHING = { resultType: 'complete', ttlMs: 0, cacheScope: 'public' };
let answers = 0;
let task;

const tools = {
  /** Starts a request of its own, and replies without waiting for the answer. */
  ask({ method }) {
    send({ id: 'mine', method, params: {} });
    return text('ok');
  },
  answers: () => text(`${answers} answers`),
  /** Starts a task that ends at the given poll, with the shortest time that the client left between two requests. */
  task({ pollIntervalMs, polls }) {
    task = { polls, times: [performance.now()] };
    return { resultType: 'task', taskId: 't', status: 'working', pollIntervalMs };
  },
};

const methods = {
  'server/discover': () => ({ ...CACHING, supportedVersions: ['2026-07-28'], capabilities: { tools: {} } }),
  'tools/list': ({ cursor }) =>
    cursor === ''
      ? { ...CACHING, tools: [{ name: 'ask', inputSchema: { type: 'object' } }] }
      : { ...CACHING, tools: [], nextCursor: '' },
  'tools/call': ({ name, arguments: args }) => tools[name](args),
  'tasks/get'({ taskId }) {
    const { times, polls } = task;
    if (times.push(performance.now()) <= polls) return { taskId, status: 'working' };
    const shortest = Math.min(...times.slice(1).map((time, index) => time - times[index]));
    return { taskId, status: 'completed', result: text(JSON.stringify({ shortest })) };
  },
};

createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (!method) answers++;
  else if (id !== undefined && methods[method]) send({ id, result: methods[method](params) });
  else if (id !== undefined) send({ id, error: { code: -32601, message: 'Method not found' } });
});
