import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { eventually, freePort, listen, official, startHttp, stdio } from '../support/servers.js';
import { suite } from '../support/suites.js';

const ADA = { expect: { message: 'Your name?' }, reply: { action: 'accept', content: { name: 'Ada' } } };
const client = {
  elicitation: [ADA],
  sampling: [{ expect: { maxTokens: 10 }, reply: 'green' }],
  roots: ['file:///work'],
};

const PLAIN = [
  { name: 'adds', tool: 'add', arguments: { a: 1, b: 2 }, exact: true, expect: { sum: 3 }, snapshot: true },
  { name: 'refuses', tool: 'refuse', expectError: 'tool', snapshot: true },
  { name: 'reads', resource: 'note://one', snapshot: true },
  { name: 'greets', prompt: 'greet', snapshot: true },
  { name: 'knows no such method', method: 'no/such', expectError: 'protocol', expect: { error: { code: -32601 } } },
];

const TALKATIVE = [
  { name: 'reports progress', tool: 'count-to-two', notifications: { '$[*].params.progress': [1, 2] } },
  { name: 'asks', tool: 'interview', client, expect: 'Ada, green, file:///work' },
  { name: 'grows', tool: 'grow' },
  { name: 'has the new tool', tool: 'later', expect: { sum: 0 } },
  { name: 'must fail: a timeout', tool: 'stall', timeout: 1000 },
  { name: 'was told to cancel', tool: 'cancelled', expect: { cancelled: 1 }, retry: { attempts: 100, delay: 50 } },
  { name: 'must fail: an unscripted question', tool: 'interview' },
];

const SNAPSHOTS = {
  '__snapshots__/suite.json.snap/adds.json': {
    content: [{ type: 'text', text: { $json: { sum: 3 } } }],
    structuredContent: { sum: 3 },
  },
  '__snapshots__/suite.json.snap/refuses.json': { error: { message: 'No.' } },
  '__snapshots__/suite.json.snap/reads.json': { contents: [{ uri: 'note://one', text: 'héllo' }] },
  '__snapshots__/suite.json.snap/greets.json': {
    messages: [{ role: 'user', content: { type: 'text', text: 'Hello' } }],
  },
};

async function expectVerdicts(server, tests) {
  const report = await project({ ...SNAPSHOTS, 'suite.json': suite(tests, { server }) }).report(['suite.json', '--ci']);
  const surprises = report.tests.filter(
    ({ name, status }) => status !== (name.startsWith('must fail') ? 'failed' : 'passed'),
  );
  expect(surprises).toEqual([]);
  expect(report.suites.flatMap(({ warnings }) => warnings)).toEqual([]);
  return report;
}

const reach = async (script, mode, ...more) =>
  mode === 'stdio' ? stdio(script, mode, ...more) : { url: (await startHttp(script, mode, ...more)).url };

test.each([
  ['first-sdk', 'stdio'],
  ['first-sdk', 'http'],
  ['first-sdk', 'sse'],
  ['second-sdk', 'stdio', 'either'],
  ['second-sdk', 'stdio', 'modern'],
  ['second-sdk', 'http', 'modern'],
])('one suite passes on %s over %s %s, detected', async (...how) => {
  await expectVerdicts(await reach(...how), [...PLAIN, ...TALKATIVE]);
});

const HANDSHAKES = ['2024-11-05', '2025-03-26', '2025-06-18', '2025-11-25'];

test.each([
  ['first-sdk', 'json', HANDSHAKES],
  ['second-sdk', 'stdio', ['2025-11-25', '2026-07-28']],
  ['second-sdk', 'http', [...HANDSHAKES, '2026-07-28']],
])('%s over %s has the same snapshots on each revision of a list', async (script, mode, protocolVersion) => {
  const { suites } = await expectVerdicts({ ...(await reach(script, mode)), protocolVersion }, PLAIN);
  expect(suites.map((each) => each.protocolVersion)).toEqual(protocolVersion);
});

test.each([
  [stdio('first-sdk', 'stdio'), '2026-07-28', /refused server\/discover for revision 2026-07-28/],
  [stdio('second-sdk', 'stdio', 'modern'), '2025-11-25', /refused initialize for revision 2025-11-25/],
  [stdio('unruly'), '2025-11-25', /pins revision 2025-11-25, but the server answered with "2025-03-26"/],
])('a pinned revision that the server will not speak fails: %#', async (server, protocolVersion, cause) => {
  expect(
    (await project({ 'suite.json': suite([{ list: 'tools' }], { server: { ...server, protocolVersion } }) }).run(1))
      .stdout,
  ).toMatch(cause);
});

test('the stateless revision gets its mirrored headers, and its tasks are polled', async () => {
  await expectVerdicts(await reach('second-sdk', 'http', 'modern'), [
    { name: 'mirrors', tool: 'région', arguments: { region: ' Zürich' }, expect: ' Zürich' },
    {
      name: 'subscribes',
      method: 'subscriptions/listen',
      params: { notifications: { promptsListChanged: true } },
      expect: { notifications: { promptsListChanged: true } },
    },
    { name: 'polls', tool: 'research', client: { elicitation: [ADA] }, expect: 'Done for Ada' },
  ]);
});

test('a tool that requires a task is polled to its result', async () => {
  const research = { tool: 'simulate-research-query', arguments: { topic: 'owls' } };
  await expectVerdicts(official('everything', 'stdio'), [
    { name: 'finishes', ...research, expect: { contains: 'Research Report: owls' } },
  ]);
});

test('a broken stream is resumed, and the session is closed at the end', async () => {
  const { url, log } = await startHttp('first-sdk', 'resumable');
  await project({ 'suite.json': { tests: [{ tool: 'hang-up', expect: 'resumed' }] } }).run(0, [
    'suite.json',
    '--url',
    url,
  ]);
  await eventually(() => expect(log).toEqual(['session closed']));
});

test('command with url starts the server, waits for it and stops it', async () => {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}/mcp`;
  await expectVerdicts({ ...stdio('first-sdk', 'http'), env: { PORT: port }, url }, PLAIN);
  await expect(fetch(url)).rejects.toThrow();
});

test('and does not test what was listening there before', async () => {
  const server = { ...stdio('first-sdk', 'http'), url: await listen((_request, response) => response.end()) };
  expect((await project({ 'suite.json': suite([{ list: 'tools' }], { server }) }).run(1)).stdout).toMatch(
    /something already listens/,
  );
});
