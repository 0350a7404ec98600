// A stdio server whose argument is JSON: the result of each method, or a list of them for the pages of a list.
import { createInterface } from 'node:readline';

const given = JSON.parse(process.argv[2]);
const capabilities = { tools: {}, ...(given['prompts/list'] && { prompts: {} }) };
const results = {
  initialize: { protocolVersion: '2025-11-25', capabilities, serverInfo: { name: 'canned', version: '1' } },
  'server/discover': { supportedVersions: ['2026-07-28'], capabilities, resultType: 'complete' },
  'tools/list': { tools: [{ name: 'a', inputSchema: { type: 'object' }, annotations: { readOnlyHint: true } }] },
  ...given,
};

createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  const result = [results[method]].flat()[Number(params?.cursor ?? 0)];
  const reply = result ? { result } : { error: { code: -32601, message: 'Method not found' } };
  console.log(JSON.stringify({ jsonrpc: '2.0', id, ...reply }));
});
