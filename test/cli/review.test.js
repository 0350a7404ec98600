import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, suite, text } from '../support/suites.js';
import { hasTerminal, inTerminal } from '../support/terminal.js';

const ASKED = /Keys: .*\n$/;
const REVIEW = ['suite.json', '--review'];
const fileOf = (name) => `__snapshots__/suite.json.snap/${name}.json`;
const payloadOf = (files, name) => JSON.parse(files.read(fileOf(name))).content[0].text.$json;

const issues = (payload, more, ofSuite) => ({
  'suite.json': suite(
    [0, 1, 2].map((n) => answering(json(payload(n)), { name: `issue${n}`, snapshot: true, ...more })),
    ofSuite,
  ),
});
const old = (n) => ({ n, points: 8 });
const intended = (n) => ({ ...old(n), url: `/${n}` });
const withBug = (n) => ({ ...intended(n), points: n === 1 ? -999 : 8 });

/** Three stored snapshots, and a suite that now gets these payloads. */
async function changedTo(payload, more, ofSuite) {
  const files = project(issues(old));
  await files.run(0);
  return files.write(issues(payload, more, ofSuite));
}

async function reviewing(files, args = REVIEW, env = {}) {
  const terminal = inTerminal(files, args, env);
  return { ...terminal, first: await terminal.shown(ASKED) };
}

test('without a terminal it names --accept, and runs nothing', async () => {
  const files = project(issues(old));
  expect((await files.run(2, REVIEW)).stderr).toMatch(/needs a terminal[\s\S]*--accept/);
  expect(files.files()).toEqual(['suite.json']);
});

test.each([['-u'], ['--accept=url'], ['--watch'], ['--list'], ['--syntax-only'], ['--strength-threshold=0']])(
  'it cannot be used with %s',
  async (flag) => {
    expect((await project(issues(old)).run(2, [...REVIEW, flag])).stderr).toMatch(/--review cannot be used with/);
  },
);

describe.skipIf(!hasTerminal)('in a terminal', () => {
  test('the rarest change comes first, and rejecting it leaves only its test failing', async () => {
    const files = await changedTo(withBug);
    const { first, press, type, exits } = await reviewing(files);
    expect(first).toMatch(/Change 1 of 2 ──\n.*points.*8 → -999[\s\S]*Not part of this answer: added url/);
    expect(await press('?', ASKED)).toMatch(/Store this change now/);
    expect(await press('r', ASKED)).toMatch(/Change 2 of 2 ──\n.*url.*3 places in 3 snapshots/);
    type('a');
    expect(await exits(1)).toMatch(/3 snapshots stored\.\n1 test still fails: issue1/);
    expect(payloadOf(files, 'issue1')).toEqual(intended(1));
    expect((await files.report()).statuses).toEqual(['passed', 'failed', 'passed']);
  });

  test('one by one answers for each snapshot, and b goes back for the rest', async () => {
    const files = await changedTo(intended);
    const { press, type, exits } = await reviewing(files);
    expect(await press('o', ASKED)).toMatch(/Snapshot 1 of 3[\s\S]*\+ +"url": "\/0"/);
    expect(await press('r', ASKED)).toMatch(/Snapshot 2 of 3[\s\S]*\+ +"url": "\/1"/);
    expect(await press('b', ASKED)).toMatch(/Change 1 of 1 ──\n.*2 places in 2 snapshots/);
    type('a');
    await exits(1);
    expect((await files.report()).statuses).toEqual(['failed', 'passed', 'passed']);
  });

  test('Ctrl-C keeps what was accepted', async () => {
    const files = await changedTo(withBug);
    const { press, type, exits } = await reviewing(files);
    await press('a', ASKED);
    type('\x03');
    expect(await exits(130)).toMatch(/1 snapshot stored/);
    expect(payloadOf(files, 'issue1')).toEqual({ n: 1, points: -999 });
    expect(files.files()).toEqual([...['issue0', 'issue1', 'issue2'].map(fileOf), 'suite.json']);
  });

  test('keys typed early, pasted text and escape sequences are no answers', async () => {
    const files = await changedTo(intended);
    const { shown, press, type, exits } = inTerminal(files, REVIEW);
    type('a');
    await shown(ASKED);
    await press('?', ASKED);
    type('\x1b[a');
    await new Promise((resolve) => setTimeout(resolve, 200));
    type('\x03');
    expect(await exits(130)).toMatch(/No snapshot was changed/);
    expect(payloadOf(files, 'issue0')).toEqual(old(0));
  });

  test('a file that has changed since the run is kept, and the others are stored', async () => {
    const files = await changedTo(intended);
    const { type, exits } = await reviewing(files);
    files.write({ [fileOf('issue1')]: '"mine"' });
    type('a');
    expect(await exits(1)).toMatch(/issue1\.json: This file has changed[\s\S]*1 test still fails: issue1/);
    expect(files.read(fileOf('issue1'))).toBe('"mine"');
    expect(payloadOf(files, 'issue2')).toEqual(intended(2));
  });

  test('the reply that was shown is stored inline, as text, and nothing is called again', async () => {
    const print = "console.log('\\x1b[2J' + Math.random()); require('fs').appendFileSync('calls', 'x')";
    const run = [process.execPath, '-e', print];
    const files = project({ 'suite.json': suite([{ name: 'x', run, snapshot: { inline: true } }]) });
    const { first, type, exits } = await reviewing(files, [...REVIEW, '--ci']);
    expect(first).not.toContain('\x1b[2J');
    type('a');
    expect(await exits(0)).toMatch(/1 snapshot stored\. Nothing is left failing/);
    expect(files.read('suite.json')).toContain(/2J(0\.\d+)/.exec(first)[1]);
    expect(files.read('calls')).toBe('x');
  });

  test('nothing is written unasked: no missing snapshot, and none for "updateSnapshots"', async () => {
    const files = await changedTo(intended, {}, { snapshots: { updateSnapshots: true } });
    const edited = JSON.parse(files.read('suite.json'));
    edited.tests.push(answering(text('hello'), { name: 'fresh', snapshot: true }));
    const { first, press, type, exits } = await reviewing(files.write({ 'suite.json': edited }));
    expect(first).not.toMatch(/in CI/);
    expect(await press('r', ASKED)).toMatch(/1 new snapshot[\s\S]*hello/);
    type('r');
    expect(await exits(1)).toMatch(/4 tests still fail/);
    expect(files.files()).not.toContain(fileOf('fresh'));
    expect(payloadOf(files, 'issue0')).toEqual(old(0));
  });

  test('after a rename, a regression is asked apart from the snapshots that only moved', async () => {
    const files = project({ 'old.mcp.json': issues(old)['suite.json'] });
    await files.run(0, []);
    rmSync(files.path('old.mcp.json'));
    files.write({ 'new.mcp.json': issues((n) => ({ n, points: withBug(n).points }))['suite.json'] });
    const { first, press, type, exits } = await reviewing(files, ['--review']);
    expect(first).toMatch(/Change 1 of 2 ──\n.*8 → -999[\s\S]*Before the rename: .*old\.mcp\.json/);
    expect(await press('r', ASKED)).toMatch(/2 renamed snapshots, with the same content/);
    type('a');
    await exits(1);
    expect((await files.report(['--ci'])).statuses).toEqual(['passed', 'failed', 'passed']);
  });

  test.each([
    ['its expectation', { expect: { points: 9 } }, {}],
    ['a step after it', {}, { afterEach: [answering(text('a'), { expect: 'b' })] }],
  ])('a test that also failed %s is not offered', async (_, more, ofSuite) => {
    const files = await changedTo(intended, more, ofSuite);
    expect(await inTerminal(files, REVIEW).exits(1)).toMatch(/Nothing to review/);
  });

  test('tests that --bail left out keep it from passing', async () => {
    const { type, exits } = await reviewing(await changedTo(intended), [...REVIEW, '--bail']);
    type('a');
    expect(await exits(1)).toMatch(/--bail left tests/);
  });

  test('a snapshot that differs on two revisions is asked about once', async () => {
    const revisions = ['--protocol-version=2025-03-26', '--protocol-version=2025-06-18'];
    const { first, type, exits } = await reviewing(await changedTo(intended), [...REVIEW, ...revisions]);
    expect(first).toMatch(/Change 1 of 1 ──\n.*3 places in 3 snapshots/);
    type('a');
    await exits(0);
  });

  test('a run that passes asks nothing, and --json is refused', async () => {
    const files = await changedTo(old);
    expect(await inTerminal(files, REVIEW).exits(0)).not.toMatch(/Keys/);
    expect(await inTerminal(files, [...REVIEW, '--json']).exits(2)).toMatch(/--reporter json=<file>/);
  });

  test("Ctrl-C in watch mode's review keeps what was accepted", async () => {
    const files = await changedTo(withBug);
    const { press, type, exits } = await reviewing(files, ['suite.json', '--watch']);
    expect(await press('i', ASKED)).toMatch(/Change 1 of 2/);
    await press('a', ASKED);
    type('\x03');
    await exits(130);
    expect(payloadOf(files, 'issue1')).toEqual({ n: 1, points: -999 });
  });
});
