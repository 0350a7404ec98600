import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { freePort, stdio } from '../support/servers.js';
import { suite } from '../support/suites.js';

const passes = (name, more) => ({ name, tool: 'answer', ...more });
const fails = (name, more) => passes(name, { expect: 'other', ...more });
const ran = async (files, args) =>
  (await files.report(args)).tests.map(({ name, status }) => (status === 'skipped' ? `(${name})` : name));

const TESTS = [
  passes('makes 007', { tags: ['a'], capture: { word: '$text' } }),
  passes('uses', { arguments: { word: '{{word}}' }, capture: { next: '$text' } }),
  passes('Uses again', { tags: ['b'], arguments: { word: '{{next}}' } }),
  passes('a.c', { tags: ['c'], skip: 'later' }),
];

test.each([
  [['-f', '007'], ['makes 007']],
  [['--filter=a.c'], ['(a.c)']],
  [
    ['--filter', 'uses'],
    ['makes 007', 'uses'],
  ],
  [
    ['-f', '/^uses a/i'],
    ['makes 007', 'uses', 'Uses again'],
  ],
  [
    ['--tag', 'a', '--tag', 'c'],
    ['makes 007', '(a.c)'],
  ],
])('%j selects, with the tests that are captured from', async (args, names) => {
  expect(await ran(project({ 'suite.json': suite(TESTS) }), ['suite.json', ...args])).toEqual(names);
});

test.each([
  [['--filter', 'nothing'], /No test is selected/],
  [['--filter', '/(/'], /not a valid regex/],
  [['--tag', 'a', '--tag', 'bb'], /no test has the tag "bb"/],
  [['--update-snapshots=uses'], /no snapshot/],
])('%j is a usage error', async (args, cause) => {
  expect((await project({ 'suite.json': suite(TESTS) }).run(2, ['suite.json', ...args])).stderr).toMatch(cause);
});

test('only skips the others, and is refused in CI', async () => {
  const files = project({ 'suite.json': suite([fails('a'), passes('b', { only: true })]) });
  expect(await ran(files)).toEqual(['(a)', 'b']);
  expect((await files.run(2, ['suite.json'], { CI: '1' })).stderr).toMatch(/suite\.json:\d+:\d+: "only" is refused/);
});

test('--bail stops all suites at the first failure', async () => {
  const files = project({
    'a.mcp.json': suite([passes('a'), fails('b'), passes('c')]),
    'b.mcp.json': suite([passes('d')]),
  });
  expect(await ran(files, ['--bail', '--jobs', '1'])).toEqual(['a', 'b', '(c)', '(d)']);
});

test('--list and --syntax-only start nothing', async () => {
  const files = project({ 'suite.json': suite(TESTS, { server: { command: 'no-such-program' } }) });
  expect((await files.run(0, ['suite.json', '--list', '-f', 'uses'])).stdout).toBe(
    'suite.json › makes 007\nsuite.json › uses\n',
  );
  expect((await files.run(0, ['suite.json', '--syntax-only'])).stdout).toMatch(/1 suite with 4 tests: no errors/);
});

test('--failed reruns what failed until it passes, and keeps nothing in the project', async () => {
  const files = project({
    'a.mcp.json': suite([passes('a'), fails('b'), fails('c')]),
    'b.mcp.json': suite([passes('d')]),
  });
  await files.run(1, []);
  expect(
    await ran(files.write({ 'a.mcp.json': suite([passes('a'), passes('b'), passes('c')]) }), ['--failed', '-f', 'b']),
  ).toEqual(['b']);
  expect(await ran(files, ['--failed'])).toEqual(['c']);
  expect((await files.run(2, ['--failed'])).stderr).toMatch(/none failed/);
  expect(files.files()).toEqual(['a.mcp.json', 'b.mcp.json']);
});

const marking = (label, wait, more, top) =>
  suite([{ name: label, tool: 'mark', arguments: { label, wait }, ...more }], {
    server: { ...stdio('unruly'), env: { LOG: 'log' } },
    ...top,
  });
const marks = (files) => files.read('log').match(/^\w+ (starts|ends)$/gm);

test('suites run side by side, and are reported in their order', async () => {
  // The first can pass only while the second runs.
  const waits = { name: 'a', tool: 'answer', expect: { matcher: 'hasSeenB' }, retry: { attempts: 600, delay: 50 } };
  const files = project({
    'seen.js':
      "module.exports = () => require('fs').existsSync('log') && require('fs').readFileSync('log', 'utf8').includes('b ends');",
    'a.mcp.json': suite([waits], { matchers: { hasSeenB: './seen.js' } }),
    'b.mcp.json': marking('b', 0),
  });
  expect((await files.run(0, ['--jobs', '2'])).stdout).toMatch(/^a\.mcp\.json\n {2}✓ a .*\n\nb\.mcp\.json\n {2}✓ b /);
});

test.each([
  ['a time budget', { performance: { maxDuration: '1m' } }, {}],
  ['one setup module', {}, { setup: './setup.js' }],
])('suites with %s do not overlap', async (_name, more, top) => {
  const files = project({
    'setup.js': 'module.exports = () => {};',
    'a.mcp.json': marking('a', 500, more, top),
    'b.mcp.json': marking('b', 0, {}, top),
  });
  await files.run(0, ['--jobs', '2']);
  expect(marks(files)).toEqual(['a starts', 'a ends', 'b starts', 'b ends']);
});

test('nor do suites that share a URL', async () => {
  const port = await freePort();
  const server = { ...stdio('first-sdk', 'http'), env: { PORT: port }, url: `http://127.0.0.1:${port}/mcp` };
  const each = suite([{ list: 'tools' }], { server });
  // The second could not start its server while the first's is listening.
  await project({ 'a.mcp.json': each, 'b.mcp.json': each }).run(0, ['--jobs', '2']);
});
