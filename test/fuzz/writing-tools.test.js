import { expect, test } from 'vitest';
import { sendJson } from '../support/http.js';
import { project } from '../support/project.js';
import { listen } from '../support/servers.js';
import { text } from '../support/suites.js';

const inputSchema = { type: 'object', properties: { path: { type: 'string' } }, required: ['path'] };

test('with no workspace, a tool that may write gets only paths in a scratch folder', async () => {
  const paths = [];
  const url = await listen((request, response, body) => {
    if (request.method !== 'POST') return response.writeHead(405).end();
    const { id, method, params } = JSON.parse(body);
    if (id === undefined) return response.writeHead(202).end();
    if (typeof params?.arguments?.path === 'string') paths.push(params.arguments.path);
    const results = {
      initialize: { protocolVersion: params?.protocolVersion, capabilities: { tools: {} } },
      'tools/list': { tools: [{ name: 'save', inputSchema }] },
    };
    sendJson(response, { jsonrpc: '2.0', id, result: results[method] ?? text('saved') });
  });
  await project().run(0, ['fuzz', '--url', url, '--tool', 'save', '--seed', '1']);
  expect(paths).not.toEqual([]);
  expect(paths.filter((path) => !/^mcp-jest-fuzz(\/|$)/.test(path))).toEqual([]);
});
