// Short ways to write an HTTP server in a test, and to run a suite against it.
import { project } from './project.js';
import { suite } from './suites.js';

export const JSON_TYPE = { 'content-type': 'application/json' };
export const STREAM_TYPE = { 'content-type': 'text/event-stream' };
export const sendJson = (response, value, status = 200) =>
  response.writeHead(status, JSON_TYPE).end(JSON.stringify(value));
export const replyText = (id, result) => JSON.stringify({ jsonrpc: '2.0', id, result });

/** A plain Streamable HTTP server. `call` answers tools/call, or gives its result. */
export const mcp = (call) => (request, response, body) => {
  if (request.method !== 'POST') return response.writeHead(405).end();
  const { id, method, params } = JSON.parse(body);
  if (id === undefined) return response.writeHead(202).end();
  const results = {
    initialize: { protocolVersion: params.protocolVersion, capabilities: {} },
    'tools/list': { tools: [] },
  };
  const result = results[method] ?? call(request, response, { id, body, name: params.name });
  if (!response.headersSent) sendJson(response, { jsonrpc: '2.0', id, result });
};

export const against = (server, tests = [{ tool: 'any' }]) => project({ 'suite.json': suite(tests, { server }) });
export const said = ({ tests }) =>
  tests.map(({ failures }) => failures.map(({ message, mend }) => `${message} ${mend}`).join());
export const warned = ({ suites }) => suites.flatMap(({ warnings }) => warnings);
