// It wraps an API, and wants its credentials in the way that WANTS names. With SEEN, it saves all that it was given.
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { parseEnv } from 'node:util';

const { env } = process;
if (env.SEEN) appendFileSync(env.SEEN, `${JSON.stringify([{ ...env }, process.argv])}\n`);

function refuse(message) {
  console.error(message);
  process.exit(1);
}

const api = async (path, key, init) =>
  (await fetch(`https://api.shop.invalid${path}`, { headers: { 'x-shop': key }, ...init })).json();

let token;
async function logIn() {
  const body = new URLSearchParams({ grant_type: 'client_credentials', client_secret: env.SHOP_SECRET });
  token ??= `${(await api('/oauth/token', '', { method: 'POST', body })).access_token}`;
  return token;
}

/** Each checks what it needs to start, and gives what finds the key for a call. */
const WAYS = {
  several() {
    for (const name of ['SHOP_API_KEY', 'SHOP_TEAM_ID', 'SHOP_EMAIL']) if (!env[name]) refuse(`${name} is required`);
    if (!/^shp_.{60}/.test(env.SHOP_API_KEY))
      refuse('SHOP_API_KEY must start with "shp_" and have at least 64 characters');
    return () => env.SHOP_API_KEY;
  },
  silently() {
    const key = env.SHOP_TOKEN ?? env.OLD_SHOP_TOKEN;
    if (env.ADMIN_PASSWORD) refuse('This mode is not built in.');
    return () => key;
  },
  late: () => () => {
    if (!{ ...env }.SHOP_API_KEY) throw new Error('SHOP_API_KEY is not set');
    return env.SHOP_API_KEY;
  },
  dotenv() {
    if (existsSync('.env'))
      for (const [name, value] of Object.entries(parseEnv(readFileSync('.env', 'utf8')))) env[name] ??= value;
    return () => env.SHOP_TOKEN;
  },
  argument: () => () => process.argv.at(-1),
  login: () => logIn,
  async greeting() {
    if (!env.SHOP_API_KEY) return () => '';
    await api('/me', env.SHOP_API_KEY).catch(() => {});
    return () => env.SHOP_API_KEY;
  },
  control: () =>
    refuse('Missing: set NODE_OPTIONS=--inspect, LD_PRELOAD, GIT_SSH_KEY, PIP_INDEX_URL and SHOP_PROXY_URL'),
};
const keyOf = await WAYS[process.argv[2]]();

async function call({ name }) {
  try {
    const key = await keyOf();
    const { title } = await api(`/${name}`, key);
    return { content: [{ type: 'text', text: `${title} for ${key}` }] };
  } catch (error) {
    return { content: [{ type: 'text', text: error.message }], isError: true };
  }
}

const tool = (name) => ({ name, inputSchema: { type: 'object' }, annotations: { readOnlyHint: true } });
const METHODS = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'keyed', version: '1' },
  }),
  'tools/list': () => ({ tools: ['get_item', 'get_order'].map(tool) }),
  'tools/call': call,
};
for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  const result = await METHODS[method]?.(params);
  const reply = result ? { result } : { error: { code: -32601, message: 'Method not found' } };
  if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, ...reply }));
}
