import { SaxesParser } from 'saxes';
import { beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { project } from '../support/project.js';
import { suite, text } from '../support/suites.js';

const EVIL = '\0\x1b]]></failure><script>&"```\n::error::x\nok 9 # SKIP @all |';
const TESTS = [
  { name: 'passes', tool: 'answer' },
  { name: `fails ${EVIL}`, tool: 'answer', arguments: { result: text(EVIL), stderr: EVIL }, expect: 'other' },
  { name: 'crashes', tool: 'crash' },
  { name: 'skips', tool: 'answer', skip: 'a, b: c' },
];

let files;
let run;
beforeAll(async () => {
  files = project({
    'a,b.json': suite(TESTS),
    'ours.mjs': "export default async (event) => (event.type === 'test-end' ? `${event.test.status}\\n` : undefined);",
  });
  const reporters = ['junit=out/junit.xml', 'markdown=out.md', 'tap=out.tap', 'github=out.txt', './ours.mjs=ours.txt'];
  run = await files.run(1, ['a,b.json', ...reporters.flatMap((each) => ['--reporter', each])], {
    GITHUB_STEP_SUMMARY: 'summary.md',
    GITHUB_WORKSPACE: undefined,
  });
});

test('the default still writes to stdout, and a module hears the same events', () => {
  expect(run.stdout).toContain('2 failed, 1 skipped, 1 passed');
  expect(files.read('ours.txt')).toBe('passed\nfailed\nfailed\nskipped\n');
});

test('junit is well-formed, and tells failures, errors and skips apart', () => {
  const tags = [];
  const parser = new SaxesParser();
  parser.on('opentag', (tag) => tags.push(tag));
  parser.write(files.read('out/junit.xml')).close();
  expect(tags.map(({ name }) => name).join(' ')).toBe(
    'testsuites testsuite testcase testcase failure system-err testcase error system-err testcase skipped',
  );
  expect(tags[0].attributes).toMatchObject({ tests: '4', failures: '1', errors: '1', skipped: '1' });
  expect(tags[3].attributes).toMatchObject({
    file: 'a,b.json',
    line: '13',
    time: expect.stringMatching(/^\d+\.\d{3}$/),
  });
});

test('github gets one annotation a failure, a summary, and no command from the server', () => {
  const lines = files.read('out.txt').trimEnd().split('\n');
  expect(lines.map((line) => /^::\w+ file=[^,:]*(,line=\d+)?|^Tests/.exec(line)?.[0])).toEqual([
    '::error file=a%2Cb.json,line=13',
    expect.stringMatching(/^::error/),
    'Tests',
  ]);
  expect(files.read('summary.md')).toBe(files.read('out.md'));
});

test("markdown keeps a server's text inside its fences", () => {
  const outside = files.read('out.md').replace(/^(`{3,})(diff|json)\n[\s\S]*?^\1$/gm, '');
  expect(outside).toMatch(/\*\*Date:\*\* \d{4}-[\s\S]*2 failed[\s\S]*### .* › crashes/);
  expect(outside).not.toMatch(/<script|@all|^::|```/m);
});

test('tap has one point a test, with diagnostics that parse', () => {
  const tap = files.read('out.tap');
  expect(tap.match(/^(not ok|ok) \d+|^1\.\.\d+/gm)).toEqual(['ok 1', 'not ok 2', 'not ok 3', 'ok 4', '1..4']);
  expect(parse(/^ {2}---\n([\s\S]*?)^ {2}\.\.\.$/m.exec(tap)[1]).at).toBe('a,b.json:13');
});

test.each([
  [['--reporter', 'junti'], /Did you mean "junit"/],
  [['--json', '--reporter', 'tap'], /both write to stdout/],
  [['--reporter', 'json=suite.json'], /would overwrite/],
  [['--reporter', './throws.js'], /reporter .* failed: broke/],
])('%j is an error', async (args, cause) => {
  const each = project({
    'suite.json': suite([TESTS[0]]),
    'throws.js': 'module.exports = () => { throw new Error("broke"); };',
  });
  expect((await each.run(2, ['suite.json', ...args])).stderr).toMatch(cause);
});

test('a load error leaves no earlier green report standing', async () => {
  const each = project({ 'suite.json': suite([TESTS[0]]) });
  await each.run(0, ['suite.json', '--reporter', 'json=r.json']);
  await each.write({ 'suite.json': '{' }).run(2, ['suite.json', '--reporter', 'json=r.json']);
  expect((await each.run(1, ['merge', 'r.json'])).stdout).toMatch(/suite\.json:1:2/);
});

test('shards split the suites, and merge joins them', async () => {
  const each = project({
    'a.mcp.json': suite([{ tool: 'answer' }, { tool: 'mirror' }]),
    'b.mcp.json': suite([{ tool: 'count', expect: 'other' }]),
  });
  for (const [index, code] of [
    [1, 0],
    [2, 1],
    [3, 0],
  ])
    await each.run(code, ['--shard', `${index}/3`, '--coverage', '--reporter', `json=r${index}.json`]);
  const merged = JSON.parse((await each.run(1, ['merge', 'r3.json', 'r2.json', 'r1.json', '--json'])).stdout);
  const whole = await each.report(['--coverage']);
  const verdicts = ({ suites, coverage }) => [
    suites.map(({ file, tests }) => [file, tests.map(({ status }) => status)]),
    coverage,
  ];
  expect(verdicts(merged)).toEqual(verdicts(whole));
  expect((await each.run(1, ['merge', 'r*.json', '--reporter', 'tap'])).stdout).toContain('1..3');
  await each.run(0, ['--shard', '1/2', '--reporter', 'json=other.json']);
  const refusals = {
    'r1.json r3.json': /Shard 2\/3 is missing/,
    'r1.json r2.json r3.json r1.json': /repeated/,
    'r1.json other.json': /same split/,
    'a.mcp.json': /not a report/,
  };
  for (const [names, cause] of Object.entries(refusals))
    expect((await each.run(2, ['merge', ...names.split(' ')])).stderr).toMatch(cause);
});
