// A server that makes the HTTP requests that it is told to, to the address in API_URL.
import { createInterface } from 'node:readline';

const { API_URL, API_KEY = '', AT_START, LOGIN } = process.env;
const withKey = (text) => text.replaceAll('$KEY', API_KEY);
let login;

function bodyOf({ body, size, parts }) {
  if (size) return 'x'.repeat(size);
  if (!parts) return body && withKey(typeof body === 'string' ? body : JSON.stringify(body));
  const form = new FormData();
  for (const [name, value] of Object.entries(parts)) form.append(name, new Blob([value]), `${name}.txt`);
  return form;
}

async function request(options) {
  const { path, url = API_URL + withKey(path), method, headers = {}, follow, waitMs } = options;
  const response = await fetch(url, {
    method,
    headers: JSON.parse(withKey(JSON.stringify(headers))),
    body: bodyOf(options),
    redirect: options.redirect ?? 'manual',
    signal: waitMs && AbortSignal.timeout(waitMs),
  });
  // With readsOnce, the rest of the body is left unread, and its connection open.
  const bytes = Buffer.from(
    options.readsOnce ? (await response.body.getReader().read()).value : await response.arrayBuffer(),
  );
  const isJson = bytes.length > 0 && /json/.test(response.headers.get('content-type'));
  const body = isJson ? JSON.parse(bytes) : bytes.toString(options.encoding);
  if (follow) return request({ url: body[follow] });
  return { status: response.status, headers: Object.fromEntries(response.headers), body };
}

async function flood({ count, ...options }) {
  for (let sent = 0; sent < count; sent++) await request(options);
  return { count };
}

async function inTurn({ requests }) {
  const answers = [];
  for (const each of requests) answers.push(await request(each));
  return { answers };
}

const TOOLS = {
  request,
  flood,
  'in-turn': inTurn,
  'at-once': async ({ requests }) => ({ answers: await Promise.all(requests.map(request)) }),
  nothing: () => ({}),
};

async function call({ name, arguments: given }) {
  try {
    if (LOGIN) login ??= await request({ path: LOGIN, method: 'POST' });
    const headers = login && { authorization: `Bearer ${login.body.access_token}` };
    return { content: [{ type: 'text', text: JSON.stringify(await TOOLS[name]({ headers, ...given })) }] };
  } catch (error) {
    return { isError: true, content: [{ type: 'text', text: `${error.name} ${error.cause?.code ?? ''}` }] };
  }
}

const METHODS = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: 'calls-api', version: '1' },
  }),
  'tools/list': () => ({ tools: Object.keys(TOOLS).map((name) => ({ name, inputSchema: { type: 'object' } })) }),
  'tools/call': call,
};

if (AT_START) await request({ path: AT_START });
for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) continue;
  const reply = METHODS[method]
    ? { result: await METHODS[method](params) }
    : { error: { code: -32601, message: method } };
  console.log(JSON.stringify({ jsonrpc: '2.0', id, ...reply }));
}
process.exit();
