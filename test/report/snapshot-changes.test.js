import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { delimiter } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { commonPaths } from '../../src/report/snapshot-commands.ts';
import { inRepo, project } from '../support/project.js';
import { answering, json, scripted, suite, text } from '../support/suites.js';

const snapshotsOf = (payloads, from = 0) =>
  payloads.map((payload, n) => answering(json(payload), { name: `issue ${from + n}`, snapshot: true }));
const times = (length, make) => Array.from({ length }, (_, n) => make(n));
const OLD = times(12, (n) => ({ n, url: `/issues/${n}`, points: n + 1 }));
const NEW = times(12, (n) => ({ n, webUrl: `/issues/${n}`, points: n === 7 ? -999 : n + 1 }));

/** A project whose snapshots were stored from the first tests, and whose suite now has the second. */
async function changed(before, after) {
  const files = project({ 'suite.json': suite(before) });
  await files.run(0);
  return files.write({ 'suite.json': suite(after) });
}

const suggested = (output, label) => new RegExp(`^${label}: +(.*)$`, 'm').exec(output)[1];

function paste(files, command) {
  files.write({ 'bin/mcp-jest': `#!/bin/sh\nexec "${process.execPath}" "${inRepo('bin/mcp-jest.js')}" "$@"\n` });
  chmodSync(files.path('bin/mcp-jest'), 0o755);
  const env = { ...process.env, CI: '', NO_COLOR: '1', PATH: files.path('bin') + delimiter + process.env.PATH };
  return spawnSync('bash', ['-c', command], { cwd: files.dir, env, encoding: 'utf8' });
}

describe('a rename in twelve snapshots, and one regression', () => {
  const REGRESSION = /changed +points +1 place in 1 snapshot +8 → -999 +issue 7/;
  let files;
  let stdout;
  beforeAll(async () => {
    files = await changed(snapshotsOf(OLD), snapshotsOf(NEW));
    const reporters = ['markdown', 'github', 'junit', 'tap', 'html'].flatMap((name) => [
      '--reporter',
      `${name}=out.${name}`,
    ]);
    ({ stdout } = await files.run(1, ['suite.json', ...reporters]));
  });

  test('the terminal shows two diffs, names the other tests, and puts the regression first', () => {
    expect(stdout.match(/- Snapshot/g)).toHaveLength(2);
    expect(stdout).toMatch(/10 more snapshots changed in the same ways:\n +● .*issue 1 /);
    expect(stdout.split('Snapshot changes, rarest first\n')[1].split('\n')[0]).toMatch(REGRESSION);
    expect(stdout.split('\n').length).toBeLessThan(100);
  });

  test.each(['-q', '--errors-only', '--concise', '--max-errors=1', '--group-errors', '-v'])(
    '%s keeps the summary',
    async (flag) => {
      expect((await files.run(1, ['suite.json', flag])).stdout).toMatch(REGRESSION);
    },
  );

  test.each(['markdown', 'github'])('%s has the summary, the commands and two diffs', (name) => {
    const report = files.read(`out.${name}`);
    expect(report).toMatch(REGRESSION);
    expect(report).toContain('mcp-jest suite.json --accept webUrl --accept url');
    expect(report.match(/- Snapshot/g)).toHaveLength(2);
    expect(report).toContain('issue 11');
  });

  test.each(['junit', 'tap'])("%s names each test's changes", (name) => {
    expect(files.read(`out.${name}`).match(/added +webUrl/g)).toHaveLength(12);
    expect(files.read(`out.${name}`)).toMatch(/changed +points +1 place +8 → -999/);
  });

  test('html has the summary without its script', () => {
    expect(files.read('out.html')).toMatch(/<section id="changes">.*8 → -999.*--accept webUrl/);
  });
});

test('odd values among 2,000 rows are shown, and their paths are not suggested', async () => {
  const rows = (more) => snapshotsOf([{ rows: times(2000, (id) => ({ id, value: id, ...more(id) })) }]);
  const files = await changed(
    rows(() => ({})),
    rows((id) => ({ unit: 'kg', weight: id === 900 ? null : 1, ...(id === 1500 && { value: -999 }) })),
  );
  const { stdout } = await files.run(1);
  const [failure, summary] = stdout.split('Snapshot changes, rarest first');
  for (const part of [failure, summary]) {
    expect(part).toContain('1500 → -999');
    expect(part).toMatch(/rows\[\*\]\.weight +2,000 places.*\n +but in 1 place +null/);
  }
  expect(failure.match(/weight/g).length).toBeLessThan(8);
  expect(suggested(stdout, 'Accept some')).toBe('mcp-jest suite.json --accept "rows[*].unit"');
});

test('tests that share a diff keep their own values', async () => {
  const counts = (values) => snapshotsOf(values.map((count) => ({ count })));
  const { stdout } = await (await changed(counts([1, 2, 3]), counts([2, 3, 400]))).run(1);
  expect(stdout).toMatch(/● .*issue 2 .* count: 3 → 400/);
});

test('Markdown names every change, however many there are', async () => {
  const fields = Object.fromEntries(times(900, (n) => [`field${n}`, n]));
  const files = await changed(snapshotsOf([{ id: 1 }]), snapshotsOf([{ id: 1, ...fields }]));
  const { stdout } = await files.run(1, ['suite.json', '--reporter', 'markdown']);
  const [summary] = stdout.split('## Suites');
  expect(new Set(summary.match(/field(\d+) .*\b\1\b/g)).size).toBe(900);
  expect(stdout).toContain('880 more changes, named in the summary');
  expect(stdout.length).toBeLessThan(65_536);
});

describe.skipIf(process.platform === 'win32')('the suggested commands, pasted into a shell', () => {
  test('accept the common changes and then all, in the same tests and with the same server', async () => {
    const awkward = { '--bail': 1, "$(touch ran) `touch ran` it's": 1, '\x1b[2J\u202e</code>```': 1 };
    const tests = (payloads) => [
      ...snapshotsOf(payloads),
      answering(json(payloads[0]), { name: 'other', snapshot: true }),
    ];
    const files = project({ '-my suite.json': { tests: tests(OLD) } });
    const server = ['--', scripted.command, ...scripted.args];
    await files.run(0, ['./-my suite.json', ...server]);
    files.write({ '-my suite.json': { tests: tests(NEW.map((each) => ({ ...each, ...awkward }))) } });
    const { stdout } = await files.run(1, [
      './-my suite.json',
      '-f',
      'issue',
      '--reporter',
      'html=out.html',
      ...server,
    ]);
    expect(stdout).not.toContain('\x1b');
    expect(stdout).not.toContain('\u202e');
    expect(files.read('out.html')).toContain('&lt;/code&gt;');

    const some = paste(files, suggested(stdout, 'Accept some'));
    expect(some.status, some.stderr).toBe(1);
    const left = await files.report(['./-my suite.json', '--ci', ...server]);
    expect(left.tests.filter(({ status }) => status === 'failed').map(({ name }) => name)).toEqual([
      'issue 7',
      'other',
    ]);
    expect(left.tests[7].snapshotChanges.map(({ path }) => path)).toEqual(['points']);
    expect(files.files()).not.toContain('ran');

    expect(paste(files, suggested(stdout, 'One by one')).stderr).toMatch(/terminal/);
    expect(paste(files, suggested(stdout, 'All')).status).toBe(0);
    expect((await files.report(['./-my suite.json', '--ci', ...server])).summary.failed).toBe(1);
  });

  test('accept a change to lines of text by its id', async () => {
    const pages = (label, last) =>
      times(4, (n) =>
        answering(text(`# Page ${n}\n${label}: open\ntotal ${n === 2 ? last : n}`), {
          name: `page ${n}`,
          snapshot: true,
        }),
      );
    const files = await changed(pages('State', 2), pages('Status', 99));
    paste(files, suggested((await files.run(1)).stdout, 'Accept some'));
    expect((await files.report()).statuses).toEqual(['passed', 'passed', 'failed', 'passed']);
  });
});

test('no secret is in the summary or in its commands', async () => {
  const secret = 'sk-live-4f9a8b7c6d5e4f3a';
  const files = await changed(snapshotsOf([{ a: 1 }]), snapshotsOf([{ a: secret, [secret]: 1 }]));
  const args = [
    'suite.json',
    '--reporter',
    'json=out.json',
    '--',
    scripted.command,
    ...scripted.args,
    '--token',
    secret,
  ];
  const { stdout } = await files.run(1, args);
  expect(stdout + files.read('out.json')).not.toContain(secret);
  expect(stdout).toContain('put yours back in place of ***');
});

test('a credential that only the reply shows to be one is masked as in the failure', async () => {
  const [password, token] = ['Xk29fjq8Lm3pQz7w', 'ghp_4f9a8b7c6d5e4f3a2b1c0d9e8f7a6b5c4d3e'];
  const now = { db: `postgres://app:${password}@db/app`, auth: { apiToken: token } };
  const files = await changed(snapshotsOf([{ db: 'none', auth: {} }]), snapshotsOf([now]));
  const { stdout } = await files.run(1);
  const [failure, summary] = stdout.split('Snapshot changes, rarest first');
  for (const secret of [password, token])
    expect([failure, summary].map((part) => part.includes(secret))).toEqual([false, false]);
});

describe('merge', () => {
  const halves = (payloads) => ({
    'a.mcp.json': suite(snapshotsOf(payloads.slice(0, 6))),
    'b.mcp.json': suite(snapshotsOf(payloads.slice(6), 6)),
  });
  let files;
  let first;
  beforeAll(async () => {
    files = project(halves(OLD));
    await files.run(0, []);
    files.write(halves(NEW));
    first = await files.run(1, ['--shard', '1/2', '--reporter', 'json=1.json']);
    await files.run(1, ['--shard', '2/2', '--reporter', 'json=2.json']);
  });
  const edited = (edit) => files.write({ 'edited.json': edit(JSON.parse(files.read('2.json'))) });

  test('adds up the changes, and suggests a command for all the shards', async () => {
    const { stdout } = await files.run(1, ['merge', '1.json', '2.json']);
    expect(stdout).toMatch(/points +1 place in 1 snapshot.*\n.*webUrl +12 places in 12 snapshots/);
    expect(suggested(stdout, 'Accept some')).toBe('mcp-jest --accept webUrl --accept url');
    expect(suggested(first.stdout, 'All')).toBe('mcp-jest --shard 1/2 -u');
  });

  test('suggests no command for shards that ran in different ways', async () => {
    edited((report) => ({ ...report, command: { ...report.command, flags: '--config other.json' } }));
    const { stdout } = await files.run(1, ['merge', '1.json', 'edited.json']);
    expect(suggested(stdout, 'All')).toBe('run the tests again with -u');
  });

  test.each([
    ['command', (report) => Object.assign(report.command, { suites: 'a' })],
    ['places', (report) => Object.assign(report.suites[0].tests[0].snapshotChanges[0], { places: '1' })],
    ['examples', (report) => Object.assign(report.snapshotChanges[0], { examples: null })],
  ])('refuses a report with bad %s', async (name, damage) => {
    edited((report) => damage(report) && report);
    expect((await files.run(2, ['merge', '1.json', 'edited.json'])).stderr).toMatch(
      new RegExp(`not a report.*${name}`),
    );
  });
});

test.each([
  ['leaves the rare', { points: 1, url: 12, webUrl: 12 }, ['url', 'webUrl']],
  ['leaves the rarest, even when it is frequent', { points: 9, url: 12 }, ['url']],
  ['leaves several that are rare', { a: 1, b: 12, c: 2000 }, ['c']],
  ['leaves a path above a rare one', { 'rows[*].id': 1, 'rows[*]': 50, rowsTotal: 50 }, ['rowsTotal']],
  ['takes all that are equally common', { url: 12, webUrl: 12 }, ['url', 'webUrl']],
  ['takes none that happened once', { a: 1, b: 1 }, []],
  ['takes none that happened twice', { a: 1, b: 2 }, []],
])('"Accept some" %s', (_, counts, paths) => {
  const changes = Object.entries(counts).map(([path, places]) => ({ path, places, examples: [] }));
  expect(commonPaths(changes)).toEqual(paths);
});

test('"Accept some" leaves a path that also has a rare change of another kind', () => {
  const at = (change, places) => ({ path: 'rows[*].id', change, places, examples: [] });
  expect(commonPaths([at('removed', 1), at('changed', 50)])).toEqual([]);
});

test.each([
  ['goes by snapshots beside a long list', { points: [1, 1], url: [12, 12], 'rows[*].w': [2000, 1] }, ['url']],
  ['leaves the rarest, however widespread', { points: [3, 3], 'rows[*].w': [2000, 1] }, []],
  ['goes by places in few snapshots', { a: [1, 1], b: [2, 2], 'rows[*].w': [2000, 1] }, ['rows[*].w']],
])('"Accept some" %s', (_, counts, paths) => {
  const changes = Object.entries(counts).map(([path, [places, snapshots]]) => ({
    path,
    places,
    snapshots,
    examples: [],
  }));
  expect(commonPaths(changes)).toEqual(paths);
});
