import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, suite, text } from '../support/suites.js';

const BEFORE = { url: '/1', points: 8 };
const RENAMED = { webUrl: '/1', points: 8 };
const ACCEPT = ['suite.json', '--accept', 'url', '--accept', 'webUrl'];

/** Stores a snapshot for each test, and gives a way to change the replies. */
async function stored(replies, snapshot = true, more = {}) {
  const tests = replies.map((reply, index) => answering(reply, { name: `test ${index}`, snapshot }));
  const files = project({ 'suite.json': suite(tests, more) });
  await files.run(0);
  const change = (edit) => {
    const written = JSON.parse(files.read('suite.json'));
    written.tests.forEach(edit);
    return files.write({ 'suite.json': written });
  };
  const reply = (...results) => change((each, index) => Object.assign(each.arguments, { result: results[index] }));
  const contents = () => files.files().map(files.read);
  return { ...files, change, reply, contents };
}

test.each([
  ['files', true],
  ['YAML files', { formats: { yaml: {} } }],
  ['inline snapshots', { inline: true }],
])('in %s it stores the named changes, and the others still fail', async (_, snapshot) => {
  const files = await stored([json(BEFORE), json(BEFORE)], snapshot);
  files.reply(json(RENAMED), json({ ...RENAMED, points: -999 }));
  const report = await files.report(ACCEPT);
  expect([report.statuses, report.snapshots.updated]).toEqual([['passed', 'failed'], 2]);
  expect(report.snapshotChanges).toMatchObject([{ path: 'points', examples: [{ before: '8', after: '-999' }] }]);
  await files.reply(json(RENAMED), json(RENAMED)).run(0, ['suite.json', '--ci']);
});

test('it takes a change in text by its id', async () => {
  const files = await stored([text('url: /1\npoints: 8')], { formats: { markdown: {} } });
  const { snapshotChanges } = await files.reply(text('link: /1\npoints: 0')).report();
  const { path } = snapshotChanges.find(({ examples }) => examples[0].after.includes('link'));
  await files.run(1, ['suite.json', '--accept', path]);
  expect(files.contents()).toContain('link: /1\npoints: 8\n');
});

test('a path that matches no change writes nothing, not even a new snapshot', async () => {
  const files = await stored([json(BEFORE), json(BEFORE)]);
  files.reply(json(RENAMED), text('new'));
  files.change((each, index) => index === 1 && Object.assign(each, { snapshot: { inline: true } }));
  const before = files.contents();
  const { stdout } = await files.run(2, ['suite.json', '--accept', 'url', '--accept', 'webUrll']);
  expect(stdout).toContain('--accept webUrll matches no change, so nothing was written. Did you mean "webUrl"?');
  expect(files.contents()).toEqual(before);
});

test('a test that failed another check writes nothing', async () => {
  const files = await stored([json(BEFORE), json(BEFORE)]);
  files.reply(json(RENAMED), json(RENAMED));
  await files.change((each, index) => Object.assign(each, { expect: { points: 8 + index } })).run(1, ACCEPT);
  expect(files.read('__snapshots__/suite.json.snap/test 1.json')).toContain('"url"');
});

test('on several revisions a change counts once, and is written once', async () => {
  const { server } = suite([]);
  const files = await stored([json(BEFORE)], true, {
    server: { ...server, protocolVersion: ['2025-06-18', '2025-11-25'] },
  });
  expect((await files.reply(json(RENAMED)).report()).snapshotChanges.map(({ snapshots }) => snapshots)).toEqual([1, 1]);
  expect(await files.report(ACCEPT)).toMatchObject({ success: true, snapshots: { updated: 1, matched: 1 } });
});

test.each([['-u'], ['--watch']])('it cannot be used with %s', async (flag) => {
  const { stderr } = await project({ 'suite.json': suite([answering(text('ok'))]) }).run(2, [...ACCEPT, flag]);
  expect(stderr).toContain('--accept cannot be used with');
});
