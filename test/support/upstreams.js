// Short ways to write suites for the server that calls an API.
import { inRepo } from './project.js';

export const callsApi = (env) => ({
  command: process.execPath,
  args: [inRepo('test/servers/calls-api.js')],
  env: { API_URL: '{{upstreams.api}}', ...env },
});

/** A test in which the server makes one request, given as a path or as options. */
export const requesting = (request, more) => ({
  tool: 'request',
  arguments: typeof request === 'string' ? { path: request } : request,
  ...more,
});

export const saidBy = ({ failures }) =>
  failures.map(({ path, message, mend = '' }) => `${path}: ${message} ${mend}`).join('\n');
