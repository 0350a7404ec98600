// A run says so when it has checked less than it seems to have.
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

const SKIPPED = suite([{ tool: 'answer', skip: true }]);
const RUNS = suite([{ tool: 'answer' }]);

test('a run in which every test was skipped is a warning', async () => {
  const files = project({ 'a.mcp.json': SKIPPED, 'b.mcp.json': SKIPPED });
  expect((await files.run(0, [])).stdout.match(/warning Every test of this run was skipped/g)).toHaveLength(1);
  await files.run(1, ['--strict']);
  await files.write({ 'a.mcp.json': RUNS }).run(0, ['--strict']);
});

test.each([
  [SKIPPED, 1],
  [RUNS, 0],
])('with shards, merge gives that warning', async (second, code) => {
  const files = project({ 'a.mcp.json': SKIPPED, 'b.mcp.json': second });
  for (const index of [1, 2]) await files.run(0, ['--strict', `--shard=${index}/2`, `--reporter=json=${index}.json`]);
  const { stdout } = await files.run(code, ['merge', '1.json', '2.json']);
  expect(stdout.includes('Every test of this run was skipped')).toBe(code === 1);
});

test("a snapshot that its condition leaves out is shown on the test's line", async () => {
  const snapshot = { condition: { env: 'FULL', value: 'yes' } };
  const files = project({ 'suite.json': suite([answering(text('a'), { expect: 'a', snapshot })]) });
  expect((await files.run(0, ['suite.json', '--strict'])).stdout).toMatch(
    /✓ .*its snapshot needs FULL=yes, and was left out/,
  );
  expect((await files.run(0, ['suite.json'], { FULL: 'yes' })).stdout).not.toContain('left out');
});

test('only a successful call counts for coverage, also through shards', async () => {
  const error = answering({ ...text('no'), isError: true }, { expectError: true });
  const refusal = { tool: 'refuse', arguments: { error: { code: 1, message: 'no' } }, expectError: true };
  const files = project({ 'a.mcp.json': suite([error, refusal]), 'b.mcp.json': RUNS });
  const alone = await files.report(['a.mcp.json', '--coverage']);
  expect(alone.coverage.percent).toBe(0);
  expect(alone.coverage.servers[0].tools[0]).toMatchObject({ called: false, errorsOnly: true, errorTested: true });

  for (const index of [1, 2]) await files.run(0, ['--coverage', `--shard=${index}/2`, `--reporter=json=${index}.json`]);
  expect((await files.run(0, ['merge', '1.json', '2.json'])).stdout).toMatch(
    /tools: 1 of \d+ called; not mirror, .*; errors only: refuse\n/,
  );
});

test.each([
  [3, 3, 3],
  [9, 4, 4],
])('with retry, -u turns a snapshot of %i into %i', async (before, after, attempts) => {
  const polls = { tool: 'count', retry: { attempts: 4, delay: 1 }, snapshot: { expected: { count: before } } };
  const files = project({ 'suite.json': suite([polls]) });
  expect((await files.report(['suite.json', '-u'])).tests[0]).toMatchObject({ status: 'passed', attempts });
  expect(JSON.parse(files.read('suite.json')).tests[0].snapshot.expected).toEqual({ count: after });
});

test('a long skip reason is shown once, with the tests that share it', async () => {
  const skip = 'The tool is not marked readOnlyHint, so it was not called.';
  const tests = ['a', 'b'].map((name) => ({ name, tool: 'answer', skip }));
  const { stdout } = await project({
    'suite.json': suite([...tests, { name: 'c', tool: 'answer', skip: 'later' }]),
  }).run(0);
  expect(stdout).toContain(`  ○ c (skipped: later)\n  ○ 2 skipped: ${skip}\n    a, b\n`);
});
