import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { stdio } from '../support/servers.js';
import { answering, json, suite, text } from '../support/suites.js';

const issue = (name, n, points = n + 1, snapshot = true) =>
  answering(json({ n, url: `/issues/${n}`, kind: 'bug', open: true, points }), { name, snapshot });
const issues = (prefix, wrong) => [1, 2, 3].map((n) => issue(`${prefix} ${n}`, n, n === wrong ? -999 : n + 1));
const stored = (files) => files.files().filter((name) => name.includes('.snap/'));

async function recorded(tests, file = 'old.mcp.json') {
  const files = project({ 'package.json': {}, [file]: suite(tests) });
  await files.run(0, [file]);
  return files;
}

async function renamedSuite(before, after, from = 'old.mcp.json', to = 'new.mcp.json') {
  const files = await recorded(before, from);
  rmSync(files.path(from));
  return files.write({ [to]: suite(after) });
}

test.each([
  ['old.mcp.json', 'new.mcp.json'],
  ['old.json', 'new.json'],
  ['old.mcp.json', 'tests/old.mcp.json'],
])('renaming %s to %s hides no regression', async (from, to) => {
  const files = await renamedSuite(issues('issue'), issues('issue', 2), from, to);
  const { statuses, tests, snapshotChanges } = await files.report([to]);
  expect(statuses).toEqual(['passed', 'failed', 'passed']);
  expect(tests[0].note).toBe(`its snapshot was renamed from __snapshots__/${from}.snap/issue 1.json`);
  expect(snapshotChanges).toMatchObject([{ path: 'points', change: 'changed' }]);
  expect((await files.run(1, [to])).stdout).toContain(`${from}.snap/issue 2.json`);
  expect(stored(files)).toHaveLength(5);
});

test('-u accepts the difference, and only then are the old files removed', async () => {
  const files = await renamedSuite(issues('issue'), issues('issue', 2));
  await files.run(0, ['-u']);
  expect(stored(files)).toEqual([1, 2, 3].map((n) => `__snapshots__/new.mcp.json.snap/issue ${n}.json`));
  await files.run(0, ['--ci']);
});

test('-u keeps the old file of a test that it did not run', async () => {
  const files = await renamedSuite(issues('issue'), issues('issue', 2));
  await files.run(0, ['-u', '-f', 'issue 1']);
  expect((await files.report([])).statuses).toEqual(['passed', 'failed', 'passed']);
  const other = await recorded(issues('issue'));
  await other.write({ 'old.mcp.json': suite(issues('ticket', 2)) }).run(0, ['-u', '-f', 'ticket 1']);
  expect((await other.report([])).statuses).toEqual(['passed', 'failed', 'passed']);
});

test.each([
  ['"skip"', { skip: true }],
  ['a condition', { snapshot: { condition: { env: 'MCP_JEST_NEVER_SET' } } }],
])('-u keeps the old file of a test that %s skips', async (_, keys) => {
  const skipping = (prefix) => issues(prefix).map((each, index) => (index === 1 ? { ...each, ...keys } : each));
  for (const [prefix, file] of [
    ['ticket', 'old.mcp.json'],
    ['issue', 'new.mcp.json'],
  ]) {
    const files = await renamedSuite(issues('issue'), skipping(prefix), 'old.mcp.json', file);
    await files.run(0, ['-u']);
    expect(stored(files)).toContain('__snapshots__/old.mcp.json.snap/issue 2.json');
    files.write({ [file]: suite(issues(prefix, 2)) });
    expect((await files.report([])).statuses).toEqual(['passed', 'failed', 'passed']);
  }
});

test('--accept writes the new file, and leaves the old one', async () => {
  const files = await renamedSuite(issues('issue'), issues('issue', 2));
  await files.run(0, ['--accept', 'points']);
  expect(stored(files)).toHaveLength(6);
  await files.run(0, ['--ci']);
});

test('CI writes nothing, and says where the snapshot was', async () => {
  const files = await renamedSuite(issues('issue'), issues('issue', 2));
  const { stdout } = await files.run(1, ['--ci']);
  expect(stdout).toMatch(/is missing[\s\S]*old\.mcp\.json\.snap\/issue 1\.json[\s\S]*-999/);
  expect(stored(files)).toHaveLength(3);
});

test('a suite that is still there lends no snapshot', async () => {
  const files = await recorded(issues('issue'));
  await files.write({ 'new.mcp.json': suite(issues('issue', 2)) }).run(0, ['new.mcp.json']);
});

test('one shared test name does not make a deleted suite the predecessor', async () => {
  const others = (prefix) => [...issues(prefix), answering(text(prefix), { name: 'version', snapshot: true })];
  await (await renamedSuite(others('issue'), others('ticket'))).run(0, []);
});

test('a suite that moves with its snapshots has no predecessor to look for', async () => {
  const files = await recorded(issues('issue'));
  mkdirSync(files.path('tests'));
  for (const name of ['old.mcp.json', '__snapshots__']) renameSync(files.path(name), files.path(`tests/${name}`));
  expect((await files.report([])).snapshots).toMatchObject({ matched: 3, written: 0 });
});

test.each([[[]], [['-f', 'ticket 2']]])('renaming tests hides no regression, on any run of %j', async (args) => {
  const files = await recorded(issues('issue'));
  files.write({ 'old.mcp.json': suite(issues('ticket', 2)) });
  for (const _ of [1, 2]) {
    const { tests } = await files.report(args);
    expect(tests.filter(({ status }) => status === 'failed').map(({ name }) => name)).toEqual(['ticket 2']);
  }
});

test('every format of a renamed test is compared', async () => {
  const formats = { formats: { yaml: {}, text: {} } };
  const files = await recorded([issue('a', 1, 2, formats)]);
  const { stdout } = await files.write({ 'old.mcp.json': suite([issue('b', 1, -999, formats)]) }).run(1, []);
  expect(stdout).toMatch(/a\.yaml[\s\S]*a\.txt/);
  await files.write({ 'old.mcp.json': suite([issue('b', 1, 2, formats)]) }).run(0, []);
  expect(stored(files)).toHaveLength(4);
});

test('a new test takes no snapshot that is unrelated, owned, or no closer than an owned one', async () => {
  const row = (id) => answering(json({ id, a: 1, b: 2, c: 3 }), { name: `row ${id}`, snapshot: true });
  const files = await recorded([row(1), row(2), issue('kept', 1)]);
  const added = [row(3), issue('copy', 1, -999), answering(text('Hello'), { name: 'hello', snapshot: true })];
  const { statuses, tests } = await files
    .write({ 'old.mcp.json': suite([row(1), issue('kept', 1), ...added]) })
    .report([]);
  expect(new Set(statuses)).toEqual(new Set(['passed']));
  expect(tests.filter(({ note }) => note)).toEqual([]);
});

test('an obsolete file that does not parse is passed over', async () => {
  const files = project({ 'a.mcp.json': suite(issues('issue')), '__snapshots__/a.mcp.json.snap/gone.json': '{ "cut' });
  await files.run(0, []);
});

test("init writes its snapshots whatever a deleted suite's hold", async () => {
  const files = project({ 'mcp-jest.config.json': { server: stdio('scripted') } });
  await files.run(0, ['init']);
  const written = stored(files);
  expect(written).not.toEqual([]);
  for (const name of ['server.mcp.json', '__snapshots__']) rmSync(files.path(name), { recursive: true });
  files.write(Object.fromEntries(written.map((name) => [name.replace('server.mcp', 'gone.mcp'), { other: 1 }])));
  await files.run(0, ['init']);
  expect(stored(files)).toEqual(expect.arrayContaining(written));
  await files.run(0, ['--ci']);
});

test('-u -f in another suite keeps the files that a renamed suite needs', async () => {
  const files = await renamedSuite(issues('issue'), issues('issue', 2));
  await files.write({ 'a.mcp.json': suite([issue('other', 9)]) }).run(0, ['-u', '-f', 'other']);
  expect((await files.report(['new.mcp.json'])).statuses).toEqual(['passed', 'failed', 'passed']);
});

test.each(['a.mcp.json', 'z.mcp.json'])('-u in %s keeps the file of a renamed test that fails', async (sibling) => {
  const [first, second, third] = issues('issue', 2);
  const files = await renamedSuite(issues('issue'), [first, { ...second, expect: { kind: 'story' } }, third]);
  const { snapshots } = await files.write({ [sibling]: suite([issue('other', 9)]) }).report(['-u', '--jobs', '1']);
  expect(snapshots).toMatchObject({ removed: 0, obsolete: 3 });
  files.write({ 'new.mcp.json': suite(issues('issue', 2)) });
  expect((await files.report(['new.mcp.json'])).statuses).toEqual(['passed', 'failed', 'passed']);
  expect((await files.report(['-u'])).snapshots).toMatchObject({ removed: 3, obsolete: 0 });
});

test.each([[[]], [['-u']]])("a filtered run with %j lists a gone suite's snapshots", async (args) => {
  const files = await renamedSuite(issues('issue'), [issue('other', 9)]);
  const { stdout } = await files.run(0, ['-f', 'other', ...args]);
  expect(stdout).toContain('obsolete __snapshots__/old.mcp.json.snap/issue 1.json');
  expect(stored(files)).toHaveLength(4);
});

test('accepting a change in one format of a renamed test hides no regression in another', async () => {
  const formats = { formats: { yaml: { exclude: ['points'] }, text: {} } };
  const reply = (name, url, points) =>
    answering(json({ kind: 'bug', title: 'The cart loses its items', url, points }), { name, snapshot: formats });
  const files = await recorded([reply('a', '/old', 2)]);
  await files.write({ 'old.mcp.json': suite([reply('b', '/new', -999)]) }).run(1, ['--accept', 'url']);
  expect((await files.run(1, [])).stdout).toContain('-999');
});

test('a test that gains a format takes no snapshot of a deleted test', async () => {
  const files = await recorded([
    issue('a', 1, 2, { formats: { text: {} } }),
    issue('b', 1, 3, { formats: { yaml: {} } }),
  ]);
  await files.write({ 'old.mcp.json': suite([issue('b', 1, 3, { formats: { yaml: {}, text: {} } })]) }).run(0, []);
  expect(stored(files)).toHaveLength(3);
});
