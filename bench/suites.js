// The same calls and checks, as each tool wants them written.
import { stringify } from 'yaml';
import { save, server } from './harness.js';

export const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);
export const call = (a) => ({ name: `adds ${a}`, tool: 'add', arguments: { a, b: 1 } });
const result = (text) => ({ content: [{ type: 'text', text }], isError: false });

export function ourSuite(count) {
  const tests = numbers(count).map((a) => ({ ...call(a), expect: result({ contains: `is ${a + 1}` }) }));
  return save(`ours-${count}.json`, { server, tests });
}

export function aegisArguments(count) {
  const tests = numbers(count).map((a) => ({
    it: `adds ${a}`,
    request: { jsonrpc: '2.0', id: a, method: 'tools/call', params: { name: 'add', arguments: { a, b: 1 } } },
    expect: { response: { jsonrpc: '2.0', id: a, result: result(`match:contains:is ${a + 1}`) } },
  }));
  // Without a readyPattern it would wait a fixed time for the server.
  const config = save('bench.config.json', { name: 'bench', ...server, readyPattern: 'ready' });
  return [save(`aegis-${count}.yml`, stringify({ description: 'bench', tests })), '--config', config];
}

/** mcp-assert takes a folder with a file for each test. */
export function assertArguments(count) {
  for (const a of numbers(count)) {
    const assert = { tool: 'add', args: { a, b: 1 }, expect: { not_error: true, contains: [`is ${a + 1}`] } };
    save(`assert-${count}/${a}.yaml`, stringify({ name: `adds ${a}`, server, assert }));
  }
  return ['run', '--suite', `assert-${count}`, '--reuse-server'];
}
