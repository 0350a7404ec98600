import { existsSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

const counts = (name, count, more) => ({ name, tool: 'count', expect: { count }, ...more });
const reportOf = (tests, more, ...flags) =>
  project({ 'suite.json': suite(tests, more) }).report(['suite.json', ...flags]);
const ISOLATED = { isolation: 'test' };
const script = (code) => [process.execPath, '-e', code];

/** Leaves a mark in the suite's folder, and ends only when the other test has left its own. */
const meets = (name, other) => ({
  name,
  run: script(`fs.writeFileSync('${name}', ''); setInterval(() => fs.existsSync('${other}') && process.exit(), 10)`),
});

/** Fails when another test holds the lock. */
const alone = (name, more) => ({
  name,
  run: script("fs.mkdirSync('lock'); setTimeout(() => fs.rmdirSync('lock'), 200)"),
  ...more,
});

test('each isolated test gets its own server and workspace, with beforeAll run on each', async () => {
  const more = { workspace: true, beforeAll: [{ tool: 'count' }] };
  const tests = [counts('a', 2), counts('b', 2)];
  const { statuses, suites } = await reportOf(tests, { ...more, ...ISOLATED }, '--keep-workspace');
  const kept = suites[0].keptWorkspaces;
  expect([statuses, kept.map(({ test }) => test).sort()]).toEqual([
    ['passed', 'passed'],
    ['a', 'b'],
  ]);
  expect(new Set(kept.map(({ path }) => existsSync(path) && path)).size).toBe(2);
  for (const { path } of kept) rmSync(dirname(path), { recursive: true });
  expect((await reportOf(tests, more)).statuses).toEqual(['passed', 'failed']);
});

test('isolated tests run side by side, and are reported in order', async () => {
  const { tests } = await reportOf(
    [meets('a', 'c'), { name: 'b', run: script('0') }, meets('c', 'a')],
    ISOLATED,
    '--jobs=2',
  );
  expect(tests.map(({ name, status }) => `${name} ${status}`)).toEqual(['a passed', 'b passed', 'c passed']);
});

test.each([
  ['time budgets', { performance: { maxDuration: '1m' } }, '--jobs=2'],
  ['--jobs 1', {}, '--jobs=1'],
])('with %s they take turns', async (_, more, jobs) => {
  expect((await reportOf([alone('a', more), alone('b', more)], ISOLATED, jobs)).statuses).toEqual(['passed', 'passed']);
});

test("another test's capture is a load error under isolation, and a step's is not", async () => {
  const tests = [counts('a', 1, { capture: { n: 'count' } }), { name: 'b', tool: 'mirror', arguments: { n: '{{n}}' } }];
  const { stderr } = await project({ 'suite.json': suite(tests, ISOLATED) }).run(2);
  expect(stderr).toMatch(/suite\.json:\d+:\d+: \{\{n\}\} is captured by "a"/);
  const beforeEach = [{ tool: 'count', arguments: { counter: 'other' }, capture: { n: 'count' } }];
  tests[1].expect = { n: 1 };
  expect((await reportOf(tests, { ...ISOLATED, beforeEach })).statuses).toEqual(['passed', 'passed']);
});

test('a server that does not start is explained once, and its budgets once', async () => {
  const more = { ...ISOLATED, server: { command: 'no-such-program' }, performance: { maxStartup: '1m' } };
  const { tests } = await reportOf([counts('a', 1), counts('b', 1), counts('c', 1)], more, '--jobs=1');
  expect(tests.map(({ name, blocked }) => [name, blocked])).toEqual([
    ['a', undefined],
    ['b', true],
    ['c', true],
    ['maxStartup', undefined],
  ]);
});

test('steps run around each test that is not skipped', async () => {
  const tests = [counts('a', 2), counts('skipped', 0, { skip: true }), counts('wrong', 0), counts('b', 8)];
  const { statuses } = await reportOf(tests, { beforeEach: [{ tool: 'count' }], afterEach: [{ tool: 'count' }] });
  expect(statuses).toEqual(['passed', 'skipped', 'failed', 'passed']);
});

test.each(['beforeEach', 'afterEach'])('a step of %s that fails, fails its test alone', async (list) => {
  const step = { name: 'once', tool: 'count', expect: { count: { min: 2 } } };
  const { tests } = await reportOf([answering(text('a'), { name: 'a' }), answering(text('b'), { name: 'b' })], {
    [list]: [step],
  });
  expect(tests.map(({ name, status }) => `${name} ${status}`)).toEqual(['a failed', 'b passed']);
  expect(tests[0].failures.map(({ message }) => message)).toEqual([
    `The step "once" of ${list} failed:`,
    'expected at least 2, got 1',
  ]);
});

test('coverage counts the tests of all the servers, and no step', async () => {
  const more = { ...ISOLATED, beforeEach: [{ tool: 'whoami' }] };
  const { coverage } = await reportOf([{ tool: 'count' }, { tool: 'mirror' }], more, '--coverage');
  expect(coverage.servers[0].tools.filter(({ called }) => called).map(({ name }) => name)).toEqual(['mirror', 'count']);
});
