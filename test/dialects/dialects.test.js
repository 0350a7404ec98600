import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { inRepo, project } from '../support/project.js';
import { named } from '../support/servers.js';
import { json, scripted, text } from '../support/suites.js';

/** Each test's name says what should come of it. */
function statusPromisedBy(name) {
  if (/fails/.test(name)) return 'failed';
  return /skips/.test(name) ? 'skipped' : 'passed';
}
const surprises = ({ tests }) => tests.filter(({ name, status }) => status !== statusPromisedBy(name));

const calling = (name, args) => ({
  jsonrpc: '2.0',
  id: 'same',
  method: 'tools/call',
  params: { name, arguments: args },
});
const answers = (it, result, wanted, more) => ({
  it,
  request: calling('answer', { result }),
  expect: { response: { jsonrpc: '2.0', id: 'same', result: wanted } },
  ...more,
});
const aegis = (tests) => stringify({ description: 'Theirs', tests }, { aliasDuplicateObjects: false });
const CONFIG = { name: 'scripted', ...scripted };

test('Aegis files keep their meaning, and checks beside expect are made', async () => {
  const slow = { request: calling('answer', { delay: 100, stderr: 'hm' }), expect: {} };
  const tests = [
    answers('deep equality', { a: [1] }, { a: [1] }),
    answers('another field fails', { a: 1, isError: false }, { a: 1 }),
    answers('partial', { a: 1, b: { c: 2, d: 3 } }, { 'match:partial': { b: { c: 'match:between:1:2' } } }),
    answers('the bare form', { a: 'one two', b: 12 }, { a: 'match:two', b: 'match:^\\d+$' }),
    answers('a malformed pattern fails', { a: 1 }, { a: 'match:not:regex:(' }),
    { it: 'performance beside expect fails', ...slow, performance: { maxResponseTime: '10ms' } },
    { it: 'too quick fails', ...slow, expect: { performance: { minResponseTime: '1m' } } },
    { it: 'stderr beside expect fails', ...slow, stderr: 'toBeEmpty' },
    { it: 'stderr inside', ...slow, expect: { stderr: 'match:contains:hm' } },
    { it: 'skips', ...slow, skip: true },
  ];
  const report = await project({ 'conductor.config.json': CONFIG, 'tests/a.test.mcp.yml': aegis(tests) }).report([]);
  expect(surprises(report)).toEqual([]);
  expect(report.tests[1].line).toBe(aegis(tests).split('\n').indexOf('  - it: another field fails') + 1);
});

test("a reply that comes after its timeout is not taken for the next test's, though the id is the same", async () => {
  const tests = [
    answers('withheld', { a: 1 }, { a: 1 }, { request: calling('withhold', { result: { a: 1 } }), timeout: 20 }),
    answers('next', { a: 2 }, { a: 2 }),
  ];
  const config = {
    name: 'withholding',
    command: process.execPath,
    args: [inRepo('test/dialects/withholding-server.js')],
  };
  const report = await project({ 'aegis.config.json': config, 'a.mcp.yml': aegis(tests) }).report([]);
  expect(report.statuses).toEqual(['failed', 'passed']);
});

test('Aegis files share one server, and their filter ignores case', async () => {
  const counts = (count) =>
    aegis([
      {
        it: 'counts',
        request: calling('count', {}),
        expect: { response: { 'match:partial': { result: json({ count }) } } },
      },
    ]);
  const files = project({ 'ours.json': CONFIG, 'a.test.mcp.yml': counts(1), 'b.test.mcp.yml': counts(2) });
  expect((await files.report(['*.test.mcp.yml', '-c', 'ours.json', '-f', 'THEIRS'])).statuses).toEqual([
    'passed',
    'passed',
  ]);
});

test('what that tool passes over gets a positioned warning, which --strict fails', async () => {
  const tests = [
    answers('near miss', { a: 'x' }, { a: 'match:not:contians:x' }, { skipp: true }),
    answers('beside', { a: [] }, { 'match:extractField': 'a', value: [], b: 1 }),
  ];
  const files = project({ 'aegis.config.json': CONFIG, 'a.mcp.yml': aegis(tests) });
  const { stdout } = await files.run(0, []);
  for (const warning of [
    /a\.mcp\.yml:\d+:\d+: Unknown key "skipp".*"skip"/,
    /Did you mean "contains"/,
    /"b" is not checked beside/,
  ])
    expect(stdout).toMatch(warning);
  await files.run(1, ['--strict']);
  await files.run(1, ['--strict', '--syntax-only']);
  await files.run(2, ['--dialect', 'native']);
});

test('short specs', async () => {
  const params = { result: json({ hits: [{ name: 'Tern' }, { name: 'Gull' }], none: [] }) };
  const rules = [
    [
      { contains: 'Tern', not_contains: 'Owl', matches: 'G.ll', status: 'success' },
      { contains: ['Tern', 'Owl'] },
      { not_contains: 'Gull' },
      { matches: '^Tern' },
      { status: 'error' },
    ],
    [
      { json_path: '$.hits[0].name', equals: 'Tern', type: 'string' },
      { json_path: '$.hits[1].name', equals: 'Tern' },
      { json_path: '$.absent' },
    ],
    [{ json_path: '$.hits', count_gte: 2, count_eq: 2 }, { json_path: '$.hits', count_gte: 3 }, { count_gte: 0 }],
    [
      { json_path: '$.none[*]', count_eq: 0 },
      { json_path: '$.nonne[*]', count_eq: 0 },
      { json_path: '$.hits', count_eq: 1 },
    ],
    [{ type: 'object' }, { type: 'array' }],
  ];
  const tests = [
    ...rules.flatMap((row) =>
      row.map((rule, index) => ({ name: `${JSON.stringify(rule)} ${index > 0 ? 'fails' : ''}`, params, expect: rule })),
    ),
    { name: 'an error', tool: 'absent', expect: { status: 'error', contains: 'No tool' } },
  ];
  const files = project({
    'spec.yaml': stringify({ name: 'Short', defaults: { tool: 'answer', timeout: 60_000 }, tests }),
  });
  expect(surprises(await files.report(['spec.yaml', ...named(scripted)]))).toEqual([]);
});

test('configs of the other mcp-jest', async () => {
  const answering = (wanted, result = text("8 && it's")) => ({ args: { result }, expect: wanted });
  const tools = {
    answer: answering('exists'),
    'answer:joined': answering(`content && content.length > 0 && content[0].text === "8 && it's" && !isError`),
    'answer:includes': answering("content[0].text.includes('it\\'s')"),
    'answer:equal fails': answering("content[0].text === '8'"),
    'answer:length fails': answering('content.length >= 2'),
    'answer:absent fails': answering('content[1].text'),
    'answer:count': answering('count >= 1'),
    "answer:a payload's count fails": answering('count >= 1', json({ count: 0 })),
    'absent:throws': { shouldThrow: true },
    'absent:no error fails': { expect: '!isError' },
    'answer:shouldThrow fails': { shouldThrow: true },
    'mirror:snapshot': { args: { a: 1, at: 2 }, snapshot: { exclude: ['at'] } },
  };
  const resources = {
    'note:*': { expect: "count >= 1 && contents[0].text.startsWith('hel')" },
    'fails:*': { expect: 'count >= 1' },
  };
  const files = project({
    'old.json': { server: scripted, tests: { tools, resources, prompts: ['welcome', 'fails'], timeout: 60_000 } },
  });
  const report = await files.report(['--config', 'old.json']);
  expect(surprises(report)).toEqual([]);
  expect([report.summary.total, report.snapshots.written]).toEqual([17, 1]);
});

test.each(["require('fs').writeFileSync('ran', '')", 'a || b', 'content.length > x', 'content &&', ''])(
  'its expression %j is a load error, and is never run',
  async (wanted) => {
    const files = project({ 'old.json': { server: scripted, tests: { tools: { answer: { expect: wanted } } } } });
    expect((await files.run(2, ['-c', 'old.json'])).stderr).toMatch(
      /old\.json:\d+:\d+: This "expect" cannot be parsed/,
    );
    expect(files.files()).toEqual(['old.json']);
  },
);
