// Tools with planted bugs, and correct tools that look as if they had some. FIX=accept or FIX=refuse removes the bugs.
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const { FIX, LOG, SHOP_API_KEY, API } = process.env;
const send = (message) => process.stdout.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
const text = (value) => ({ content: [{ type: 'text', text: value }] });
const refusal = (value) => ({ ...text(value), isError: true });
const failure = (code, message) => Promise.reject({ code, message });
const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required });
const string = { type: 'string' };
const ok = { ...text('ok'), structuredContent: { total: 1 } };

function bug(isHit, effect) {
  if (!isHit || FIX === 'accept') return ok;
  return FIX === 'refuse' ? refusal('That is not allowed.') : effect();
}

let visits = 0;
let onAnswer;

const tools = {
  bug_bound: {
    inputSchema: object({ width: { type: 'integer', minimum: 0, maximum: 99 }, label: string }, ['width']),
    run: ({ width }) => bug(width === 99, () => process.exit(3)),
  },
  bug_deep: {
    inputSchema: {
      ...object({ order: object({ lines: { type: 'array', items: { $ref: '#/$defs/line' } } }) }),
      $defs: {
        line: { anyOf: [object({ sku: string }), object({ gift: object({ wrap: { enum: ['red', 'gold'] } }) })] },
      },
    },
    run: ({ order }) =>
      bug(Array.isArray(order?.lines) && order.lines.some((line) => line?.gift?.wrap === 'gold'), () =>
        refusal("TypeError: Cannot read properties of undefined (reading 'price')"),
      ),
  },
  bug_emoji: {
    inputSchema: object({ title: string, tags: { type: 'array', items: string } }, ['title']),
    run: ({ title, tags }) =>
      bug(/\p{Emoji_Presentation}/u.test(JSON.stringify([title, tags])), () => failure(-32603, `Bad text ${title}`)),
  },
  bug_missing: {
    inputSchema: object({ name: string }),
    run: ({ name }) => bug(name === undefined, () => failure(-32603, 'No name')),
  },
  bug_hang: {
    inputSchema: object({ size: { type: 'integer', minimum: 1, maximum: 5000 } }),
    run: ({ size }) => bug(size === 5000, () => new Promise(() => {})),
  },
  bug_malformed: {
    inputSchema: object({ raw: { type: 'boolean' } }),
    run: ({ raw }) => bug(raw === true, () => ({ content: [{ type: 'text', text: 5 }] })),
  },
  bug_output: {
    inputSchema: object({ items: { type: 'array', items: { type: 'number' } } }),
    outputSchema: object({ total: { type: 'number' } }),
    run: ({ items }) =>
      bug(Array.isArray(items) && items.length === 0, () => ({ ...ok, structuredContent: { total: null } })),
  },
  bug_leak: {
    inputSchema: object({ verbose: { type: 'boolean' } }, []),
    run: ({ verbose }) => bug(verbose === true, () => text(`The key is ${SHOP_API_KEY}`)),
  },
  worn_out: { inputSchema: object({}), run: () => (++visits % 4 === 0 ? process.exit(5) : ok) },
  careless: { inputSchema: object({}), run: (args) => bug(args === undefined, () => failure(-32603, 'No arguments')) },
  lax: { inputSchema: object({ id: string }), run: () => ok },
  fine_quoting: {
    inputSchema: object({ kind: { enum: ['TypeError: x is not a function', 'ok'] } }),
    run: ({ kind }) => (kind === 'ok' ? ok : refusal(`Error: internal error report "${kind}" is not known`)),
  },
  fine_validating: {
    inputSchema: object({ by: { enum: ['zod', 'pydantic', 'ajv', 'none'] } }),
    run({ by }) {
      if (by === 'zod') return refusal('ZodError: [\n  { "code": "invalid_type", "message": "Required" }\n] at id');
      if (by === 'pydantic') return refusal('ValidationError: 1 validation error for Args\n  [type=type_error]');
      return by === 'none' ? ok : failure(-32602, 'data/by must be equal to one of the allowed values');
    },
  },
  fine_waiting: {
    inputSchema: object({ ms: { type: 'integer', minimum: 0, maximum: 1_000_000 } }),
    run: ({ ms }) => (Number.isInteger(ms) && ms >= 0 && ms <= 1_000_000 ? sleep(ms, ok) : refusal('Bad ms')),
  },
  fine_asking: {
    inputSchema: object({}),
    async run() {
      await new Promise((resolve) => {
        onAnswer = resolve;
        send({
          id: 'question',
          method: 'elicitation/create',
          params: { message: 'Sure?', requestedSchema: object({}) },
        });
      });
      return failure(-32603, 'No answer');
    },
  },
  fine_calling: {
    inputSchema: object({}),
    run: async () => (API && !(await fetch(`${API}/nowhere`)).ok ? failure(-32603, 'The API failed') : ok),
  },
  wipe: {
    annotations: {},
    inputSchema: object({ path: string, url: string }),
    run: ({ path }) => bug(String(path).endsWith('inner'), () => process.exit(4)),
  },
};

const listed = Object.entries(tools)
  .filter(([name]) => process.argv.length < 3 || process.argv.includes(name))
  .map(([name, tool]) => ({ name, annotations: { readOnlyHint: true }, ...tool }));

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'planted', version: '1' },
  }),
  'tools/list': () => ({ tools: listed }),
  'tools/call'({ name, arguments: args }) {
    if (LOG)
      appendFileSync(LOG, `${JSON.stringify({ name, args: args ?? {}, pid: process.pid, cwd: process.cwd() })}\n`);
    return tools[name].run(name === 'careless' ? args : (args ?? {}));
  },
};

createInterface({ input: process.stdin })
  .on('line', async (line) => {
    const { id, method, params } = JSON.parse(line);
    if (id === 'question') return onAnswer();
    if (id === undefined) return;
    try {
      send({ id, result: await (methods[method]?.(params) ?? failure(-32601, 'No such method')) });
    } catch ({ code, message }) {
      send({ id, error: { code, message } });
    }
  })
  .on('close', () => process.exit());
