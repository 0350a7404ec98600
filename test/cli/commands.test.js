import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { named, stdio } from '../support/servers.js';
import { scripted, suite } from '../support/suites.js';

const CONFIG = { 'mcp-jest.config.json': { server: stdio('listing', 'offer.json') } };
const good = {
  name: 'find',
  title: 'Find',
  description: 'Finds',
  annotations: { readOnlyHint: true },
  inputSchema: { type: 'object', properties: { q: { type: 'string', description: 'What to find' } } },
};
const offering = (offer) => project({ ...CONFIG, 'offer.json': { tools: [good], ...offer } });
const withTool = (more) => ({ tools: [{ ...good, ...more }] });

test('a sound server has no finding, and none of its tools is called', async () => {
  const files = offering();
  expect((await files.run(0, ['validate', '--strict'])).stdout).toMatch(/costs \d+ tokens[\s\S]*0 errors, 0 warnings/);
  expect(files.read('calls.log')).not.toMatch(/call find/);
});

test.each([
  ['opening-failed', 1, { overrides: { initialize: { error: { code: 1, message: 'no' } } } }],
  ['opening-malformed', 1, { opening: { serverInfo: { name: 'no version' } } }],
  ['ping-unanswered', 1, { overrides: { ping: { error: { code: -32601, message: 'no' } } } }],
  [
    'capability-unanswered',
    1,
    { prompts: [], overrides: { 'prompts/list': { error: { code: -32601, message: 'no' } } } },
  ],
  ['list-malformed', 1, { resources: [{ uri: 'a:b', description: 'no name' }] }],
  ['pagination-broken', 1, { overrides: { 'tools/list': { result: { tools: [], nextCursor: 'x' } } } }],
  ['stdout-noise', 1, { banner: 'Started' }],
  ['input-schema-invalid', 1, withTool({ inputSchema: { type: 'object', required: 'q' } })],
  ['output-schema-invalid', 1, withTool({ outputSchema: { type: 'object', $ref: '#/absent' } })],
  ['unknown-method', 1, { overrides: { 'mcp-jest/no-such-method': { result: {} } } }],
  ['tool-name', 0, withTool({ name: 'find it' })],
  ['duplicate', 0, { tools: [good, good] }],
  ['missing-description', 0, withTool({ description: ' ' })],
  ['missing-title', 0, withTool({ title: undefined })],
  ['missing-annotations', 0, withTool({ annotations: undefined })],
  ['contradictory-annotations', 0, withTool({ annotations: { readOnlyHint: true, destructiveHint: true } })],
  ['unknown-tool-accepted', 0, { overrides: { 'tools/call': { result: { content: [] } } } }],
  ['tool-list-tokens', 0, withTool({ description: 'word '.repeat(11_000) })],
])('validate finds %s', async (id, code, offer) => {
  const { findings } = JSON.parse((await offering(offer).run(code, ['validate', '--json'])).stdout);
  expect(findings.filter(({ level }) => level !== 'note')).toEqual([
    {
      id,
      level: code ? 'error' : 'warning',
      place: expect.any(String),
      message: expect.any(String),
      specification: expect.stringContaining('/2025-11-25/'),
    },
  ]);
});

test('a crash is an error, --strict fails warnings, and --ignore turns one off', async () => {
  expect((await project().run(1, ['validate', ...named(stdio('unruly'))])).stdout).toContain('server-crashed');
  const files = offering(withTool({ title: undefined }));
  await files.run(1, ['validate', '--strict']);
  await files.run(0, ['validate', '--strict', '--ignore', 'missing-title']);
  expect((await files.run(2, ['validate', '--ignore', 'missing-titel'])).stderr).toMatch(
    /Did you mean "missing-title"/,
  );
});

test('query lists, calls, and prints a test that passes', async () => {
  const files = offering();
  expect((await files.run(0, ['query'])).stdout).toMatch(/1 tool\n {2}find\(q\?: string\) {2}read-only\n {4}Finds/);
  expect(
    JSON.parse((await files.run(0, ['query', '--method', 'resources/read', '--params', '{"uri":"a:b"}', '-j'])).stdout)
      .contents[0].uri,
  ).toBe('a:b');
  expect((await files.run(1, ['query', 'fidn', '--as-test'])).stdout).toMatch(/Did you mean "find"/);
  expect((await files.run(2, ['query', 'find', '{q:1}'])).stderr).toMatch(/not JSON/);
  const printed = JSON.parse(
    (await project().run(0, ['query', 'mirror', '{"type":"string","min":1}', '--as-test', ...named(scripted)])).stdout,
  );
  await project({ 'suite.json': suite([printed]) }).run(0);
  await project({ 'suite.json': suite([{ ...printed, arguments: { type: 'string', min: 2 } }]) }).run(1);
});

test('a contract is stable, and diff fails on a breaking change only', async () => {
  const other = { ...good, name: 'also' };
  const files = offering({ tools: [good, other] });
  await files.run(0, ['contract', '--output', 'old.json']);
  expect((await files.write({ 'offer.json': { tools: [other, good] } }).run(0, ['contract'])).stdout).toBe(
    files.read('old.json'),
  );
  expect(
    (
      await files
        .write({ 'offer.json': { tools: [{ ...good, description: 'New' }, other] } })
        .run(0, ['diff', 'old.json'])
    ).stdout,
  ).toMatch(/description changed/);
  await files.write({ 'offer.json': { tools: [good] } }).run(0, ['contract', '-o', 'new.json']);
  expect(JSON.parse((await files.run(1, ['diff', 'old.json', 'new.json', '-j'])).stdout).changes).toEqual([
    { level: 'breaking', item: 'tool "also"', message: 'was removed', id: 'tool:also' },
  ]);
  await files.run(0, ['diff', 'new.json', 'old.json']);
  for (const args of [
    ['diff', 'offer.json'],
    ['contract', '-o', 'offer.json'],
  ])
    expect((await files.run(2, args)).stderr).toMatch(/not a contract/);
});

test('a contract of version 1 opens', async () => {
  await offering()
    .write({ 'old.json': { contractVersion: 1, tools: [good], resources: [], resourceTemplates: [], prompts: [] } })
    .run(0, ['diff', 'old.json', '--strict']);
});

test('coverage lists what no test called', async () => {
  const tests = [
    { tool: 'answer', arguments: { delay: 0 } },
    { tool: 'refuse', arguments: { error: { code: 1, message: '' } }, expectError: true },
    { resource: 'note:other' },
    { prompt: 'welcome', skip: true },
  ];
  const files = project({ 'suite.json': suite(tests) });
  const { coverage } = await files.report(['suite.json', '--coverage']);
  expect(coverage.percent).toBe(14.2);
  expect(coverage.servers[0].tools.slice(0, 2)).toEqual([
    { name: 'answer', called: true, unsentArguments: ['result'], errorTested: false },
    { name: 'refuse', called: false, errorsOnly: true, unsentArguments: [], errorTested: true },
  ]);
  expect((await files.run(0, ['suite.json', '--coverage-threshold', '14'])).stdout).toMatch(
    /resources: 1 of 2 called; not note:hello/,
  );
  expect((await files.run(1, ['suite.json', '--coverage-threshold', '15'])).stdout).toMatch(/below the threshold/);
});
