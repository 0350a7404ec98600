// The figures of --against in each reporter and through merge, from reports written as data.
import { expect, test } from 'vitest';
import { project } from '../support/project.js';

const figures = (verdict, ratio, low, high) => ({
  ...{ verdict, ratio, low, high, pairs: 100, limit: 1.1 },
  medianMs: { here: 5 * ratio, other: 5 },
  bytes: { here: 150, other: 100 },
  tokens: { here: 30, other: 30 },
});
const SLOWER = figures('slower', 1.3, 1.24, 1.38);
const SAME = figures('notSlower', 1, 0.96, 1.05);

function result(name, performance) {
  const isSlower = performance.against?.verdict === 'slower';
  const [status, failures] = isSlower ? ['failed', [{ message: 'too slow' }]] : ['passed', []];
  return { name, status, failures, durationMs: 1, performance: { budgets: [], ...performance } };
}

const SERVERS = { here: 'node a.js in /new', other: 'node a.js in /base' };
const shard = (index, tests, more) => ({
  ...{ version: 1, success: true, startedAt: '2026-03-01T09:30:00.125Z', errors: [], against: '../base' },
  summary: { durationMs: 1 },
  snapshots: { matched: 0, written: 0, updated: 0, removed: 0, obsolete: 0 },
  shard: { index, count: 2, fingerprint: 'f' },
  suites: [{ name: 'Shop', file: `${index}.yaml`, durationMs: 1, warnings: [], servers: SERVERS, tests }],
  ...more,
});

async function merge(code, first, second, { reporter = 'default', more } = {}) {
  const files = { '1.json': JSON.stringify(shard(1, first)), '2.json': JSON.stringify(shard(2, second, more)) };
  return (await project(files).run(code, ['merge', '1.json', '2.json', '--reporter', reporter])).output;
}

test.each([
  [1, SLOWER, '6.5 ms against 5 ms: 30% slower (24% to 38%, 100 pairs)'],
  [0, SAME, '5 ms against 5 ms: no slower (-4% to 5%, 100 pairs)'],
  [0, figures('notSlower', 1.06, 1.04, 1.08), '6% slower, within the margin (4% to 8%'],
  [0, figures('notSlower', 0.5, 0.4, 0.6), '50% faster (-60% to -40%'],
  [0, figures('undecided', 1.12, 0, 1.4), 'undecided, perhaps 12% slower (-100% to 40%'],
])('the terminal gives the figures, and the servers once: %#', async (code, against, line) => {
  const output = await merge(code, [result('one', { against })], []);
  expect(output).toContain(line);
  expect(output.match(/Here: {2}node a.js in \/new\n {2}There: node a.js in \/base/g)).toHaveLength(1);
});

test.each(['junit', 'tap', 'html'])('%s has the figures of passed and failed tests', async (reporter) => {
  const output = await merge(1, [result('a', { against: SAME })], [result('b', { against: SLOWER })], { reporter });
  expect(output).toContain('no slower (-4% to 5%, 100 pairs)');
  expect(output).toContain('30% slower (24% to 38%, 100 pairs)');
});

test('the Markdown table has the slower first, and names stay text', async () => {
  const first = [result('same', { against: SAME }), result('new', { notCompared: 'no such tool' })];
  const output = await merge(1, first, [result('a|<b>', { against: SLOWER })], { reporter: 'markdown' });
  expect(output.match(/^\| Shop \(.*/gm)).toEqual([
    '| Shop (2.yaml) › a\\|&lt;b&gt; | 6.5 ms | 5 ms | ✗ 30% slower | 24% to 38% | 100 | 150 B (+50 B, +50%) | 30 (same) |',
    '| Shop (1.yaml) › same | 5 ms | 5 ms | ✓ no slower | -4% to 5% | 100 | 150 B (+50 B, +50%) | 30 (same) |',
  ]);
  expect(output).toContain('Not compared:\n\n- Shop (1.yaml) › new: no such tool');
});

test('hundreds of tests fit in a pull request, and the report says what it left out', async () => {
  const many = (performance) => Array.from({ length: 600 }, (_, index) => result(`test ${index}`, performance));
  const first = [...many({ against: SAME }), ...many({ notCompared: 'no such tool' })];
  const output = await merge(1, first, many({ against: SLOWER }), { reporter: 'markdown' });
  expect(output.length).toBeLessThan(65_536);
  expect(output).toContain('600 slower, 600 not slower than allowed, 600 not compared');
  expect(output).toMatch(/… and \d+ more compared tests/);
  expect(output).not.toContain('✓ no slower');
});

test('merge keeps the fields, and one compared test in any shard is enough', async () => {
  const tests = [result('new', { notCompared: 'no such tool' }), result('same', { against: SAME })];
  const report = JSON.parse(await merge(0, [tests[0]], [tests[1]], { reporter: 'json' }));
  expect(report).toMatchObject({
    against: '../base',
    suites: tests.map((one) => ({ servers: SERVERS, tests: [one] })),
  });
});

test('merge fails when no shard compared a test', async () => {
  expect(await merge(2, [result('new', { notCompared: 'no such tool' })], [])).toMatch(/no test.*compared/i);
});

test.each([
  [{ against: '../other' }, 'made with --against ../other, but 1.json was made with --against ../base'],
  [{ against: undefined }, 'made without --against'],
  [{ against: 1 }, 'not a report'],
  [shard(2, [result('a', { against: { ...SAME, verdict: '"><b>' } })]), 'not a report'],
  [shard(2, [result('a', { against: { ...SAME, bytes: undefined } })]), 'not a report'],
])('merge refuses a shard that does not fit: %#', async (more, message) => {
  expect(await merge(2, [result('same', { against: SAME })], [], { more })).toContain(message);
});
