import { expect, test } from 'vitest';
import { against, said, sendJson } from '../support/http.js';
import { listen } from '../support/servers.js';
import { text } from '../support/suites.js';

const STATELESS = '2026-07-28';
const VERSION_KEY = 'io.modelcontextprotocol/protocolVersion';
const unsupported = (...supported) => ({ code: -32022, message: 'Unsupported protocol version', data: { supported } });
const only = (spoken) => (_method, version) => version !== spoken && unsupported(spoken);

/** `refuse` is given a request's method, its version and how often that method has come, and may give an error. */
async function choosy(refuse, hidesId = false) {
  const seen = [];
  const url = await listen((request, response, body) => {
    if (request.method !== 'POST') return response.writeHead(405).end();
    const { id, method, params } = JSON.parse(body);
    if (id === undefined) return response.writeHead(202).end();
    const version = params.protocolVersion ?? params._meta?.[VERSION_KEY] ?? request.headers['mcp-protocol-version'];
    seen.push(`${method} ${version}`);
    const error = refuse(method, version, seen.filter((each) => each.startsWith(method)).length);
    if (error) return sendJson(response, { jsonrpc: '2.0', id: hidesId ? null : id, error }, 400);
    const results = {
      initialize: { protocolVersion: version, capabilities: {} },
      'server/discover': { supportedVersions: [STATELESS], capabilities: {} },
      'tools/list': { tools: [] },
    };
    sendJson(response, { jsonrpc: '2.0', id, result: { resultType: 'complete', ...(results[method] ?? text('ok')) } });
  });
  return { url, seen };
}

test.each([
  ['2025-06-18', false],
  ['2025-06-18', true],
  [STATELESS, false],
  [STATELESS, true],
])('a server that names only %s is tested on it (null id: %s)', async (version, hidesId) => {
  const { url, seen } = await choosy(only(version), hidesId);
  await against({ url }).run(0);
  expect(seen.at(-1)).toBe(`tools/call ${version}`);
});

test('a revision that only the refusal of server/discover names is tried', async () => {
  const { url, seen } = await choosy((method, version) =>
    method === 'initialize' && version !== '2025-03-26'
      ? { code: -32602, message: 'No' }
      : only('2025-03-26')(method, version),
  );
  await against({ url }).run(0);
  expect(seen.at(-1)).toBe('tools/call 2025-03-26');
});

test.each([
  ['initialize', '2025-11-25'],
  ['server/discover', STATELESS],
  ['tools/call', STATELESS],
])('%s is sent once more when its refusal names %s itself', async (refused, protocolVersion) => {
  const once = await choosy(
    (method, _version, count) => method === refused && count === 1 && unsupported(protocolVersion),
  );
  await against({ url: once.url, protocolVersion }).run(0);
  const always = await choosy((method) => method === refused && unsupported(protocolVersion));
  expect((await against({ url: always.url, protocolVersion }).run(1)).stdout).toContain('-32022');
  expect(always.seen.filter((each) => each.startsWith(refused))).toHaveLength(2);
});

test.each([
  ['a pinned revision', '2025-06-18', '2025-11-25'],
  ['a pinned stateless revision', '2025-06-18', STATELESS],
  ['a revision that we do not know', '2099-01-01', undefined],
])('%s fails with what the server named', async (_, spoken, protocolVersion) => {
  const { url, seen } = await choosy(only(spoken));
  expect((await against({ url, protocolVersion }).run(1)).stdout).toContain(spoken);
  expect(seen.join()).not.toContain(spoken);
});

test('a test that writes its own version sees the refusal, and is sent once', async () => {
  const { url, seen } = await choosy(only(STATELESS));
  const params = { _meta: { [VERSION_KEY]: '1900-01-01' } };
  const tests = [{ method: 'prompts/list', params, expectError: 'protocol', expect: { error: { code: -32022 } } }];
  expect(said(await against({ url, protocolVersion: STATELESS }, tests).report())).toEqual(['']);
  expect(seen.filter((each) => each.includes('1900'))).toHaveLength(1);
});
