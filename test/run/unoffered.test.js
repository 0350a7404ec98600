// Errors from what a server does not offer, and tasks that a client did not allow.
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { official, stdio } from '../support/servers.js';
import { answering, suite, text, verdicts } from '../support/suites.js';

const optional = (call) => ({ ...call, expectError: 'optional' });

test('an optional error gets a warning only when the server does not list what was called', async () => {
  const files = project();
  const run = (code, tests) =>
    files
      .write({ 'suite.json': { server: official('everything'), tests: tests.map(optional) } })
      .run(code, ['suite.json', '--strict']);
  await run(0, [
    { tool: 'get-sum' },
    { prompt: 'args-prompt' },
    { resource: 'demo://resource/dynamic/text/none' },
    { method: 'no/such' },
  ]);
  const { output } = await run(1, [
    { tool: 'resize' },
    { method: 'tools/call', params: { name: 'crop' } },
    { prompt: 'farewell' },
    { resource: 'gone://a' },
  ]);
  for (const what of ['tool "resize"', 'tool "crop"', 'prompt "farewell"', 'resource "gone://a"'])
    expect(output).toContain(`The server lists no ${what}`);
});

const task = { taskId: 't', status: 'working' };

verdicts('a task on a revision with a handshake', [
  ['unasked', /the call did not ask for one/, answering({ task })],
  ['unasked, with empty content', /did not ask/, answering({ task, content: [] }, { expectError: 'optional' })],
  ['beside a result', 'passed', answering({ task, ...text('ok') })],
  ['asked', 'passed', { method: 'tools/call', params: { name: 'answer', arguments: { result: { task } }, task: {} } }],
]);

test('on the stateless revision, only a request that declares the extension may get a task', async () => {
  const results = {
    'tools/call': { resultType: 'task', ...task },
    'tasks/get': { resultType: 'complete', ...task, status: 'completed', result: text('ok') },
  };
  const declaring = (capabilities) => ({
    name: JSON.stringify(capabilities),
    method: 'tools/call',
    params: { name: 'a', _meta: { 'io.modelcontextprotocol/clientCapabilities': capabilities } },
  });
  const server = { ...stdio('canned', JSON.stringify(results)), protocolVersion: '2026-07-28' };
  const tests = [{ tool: 'a' }, declaring({ extensions: { 'io.modelcontextprotocol/tasks': {} } }), declaring({})];
  const report = await project({ 'suite.json': { server, tests } }).report();
  expect(report.statuses).toEqual(['passed', 'passed', 'failed']);
  expect(report.tests[2].failures[0].message).toContain('did not declare the extension');
});

test('a question that is sent as a task gets a warning', async () => {
  const asking = (more) => ({
    tool: 'ask',
    arguments: { method: 'elicitation/create', params: { message: 'Sure?', ...more } },
    client: { elicitation: [{ reply: { action: 'decline' } }] },
  });
  const run = (code, more) => project({ 'suite.json': suite([asking(more)]) }).run(code, ['suite.json', '--strict']);
  await run(0, {});
  expect((await run(1, { task: {} })).output).toContain('the client declared no tasks');
});
