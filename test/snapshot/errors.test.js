import { expect, test } from 'vitest';
import { Views } from '../../src/expect/views.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { readSnapshot, readSnapshotSettings } from '../../src/snapshot/spec.ts';
import { SnapshotStore } from '../../src/snapshot/store.ts';
import { project } from '../support/project.js';
import { answering, json, suite, text } from '../support/suites.js';

const at = (name) => `__snapshots__/suite.json.snap/${name}.json`;
const refusal = (name, result, snapshot = true) =>
  answering({ ...result, isError: true }, { name, expectError: true, snapshot });
const link = (n) => ({ type: 'resource_link', name: 'help', uri: `note:${n}` });

/** [name, a reply with n beside its error, what the first release stored for it] */
const CASES = [
  ['payload', (n) => json({ error: 'busy', wait: n }), { error: 'busy' }],
  [
    'structured',
    (n) => ({ ...text('No'), structuredContent: { error: { code: 7 }, wait: n } }),
    { error: { code: 7 } },
  ],
  ['text', (n) => ({ ...text(`Wait ${n}`), structuredContent: { error: 'busy' } }), { error: 'busy' }],
  ['null', (n) => ({ ...text('No'), structuredContent: { error: null, wait: n } }), { error: { message: 'No' } }],
  ['meta', (n) => ({ ...text('No'), _meta: { wait: n } }), { error: { message: 'No' } }],
  ['block', (n) => ({ content: [...text('No').content, link(n)] }), { error: { message: 'No' } }],
  ['own error', (n) => ({ ...text('No'), error: n }), { error: { message: 'No' } }],
];
const replying = (n) => ({
  'suite.json': suite([...CASES.map(([name, reply]) => refusal(name, reply(n)))]),
});
const all = (status) => CASES.map(() => status);

test('a change beside the error fails', async () => {
  const files = project(replying(1));
  await files.run(0);
  await files.run(0, ['suite.json', '--ci']);
  expect((await files.write(replying(2)).report()).statuses).toEqual(all('failed'));
});

test('files in the released form match, even with --strict, until -u rewrites them', async () => {
  const released = Object.fromEntries(CASES.map(([name, , stored]) => [at(name), stored]));
  const files = project({ ...replying(1), ...released });
  const before = await files.report(['suite.json', '--strict']);
  expect([before.success, before.snapshots.matched]).toEqual([true, CASES.length]);
  expect(JSON.parse(files.read(at('payload')))).toEqual({ error: 'busy' });
  expect((await files.report(['suite.json', '-u'])).snapshots.updated).toBe(CASES.length);
  expect((await files.write(replying(2)).report()).statuses).toEqual(all('failed'));
});

test('a released file notices another error, and the diff is of that error', async () => {
  const files = project({
    'suite.json': suite([refusal('a', json({ error: 'gone', wait: 1 }))]),
    [at('a')]: { error: 'busy' },
  });
  expect((await files.run(1)).stdout).toContain('expected "busy", got "gone"');
});

test('a field that is added to a lone error fails, in a file and inline', async () => {
  const files = project({
    'suite.json': suite([
      refusal('a', json({ error: 'busy' })),
      refusal('b', json({ error: 'busy' }), { inline: true }),
    ]),
  });
  await files.run(0);
  const written = JSON.parse(files.read('suite.json'));
  for (const each of written.tests) each.arguments.result.content = json({ error: 'busy', wait: 1 }).content;
  expect((await files.write({ 'suite.json': written }).report()).statuses).toEqual(['failed', 'failed']);
});

test('an inline snapshot holds the payload, and a released one is rewritten by -u', async () => {
  const reply = json({ error: 'busy', wait: 1 });
  const files = project({
    'suite.json': suite([
      refusal('released', reply, { expected: { error: 'busy' } }),
      refusal('whole', reply, { expected: { error: 'busy', wait: 1 } }),
      refusal('text', reply, { expected: reply.content[0].text }),
      refusal('other', reply, { expected: { error: 'busy', wait: 2 } }),
    ]),
  });
  expect((await files.report()).statuses).toEqual(['passed', 'passed', 'passed', 'failed']);
  expect((await files.report(['suite.json', '-u'])).snapshots).toMatchObject({ updated: 2, matched: 2 });
  expect(JSON.parse(files.read('suite.json')).tests[0].snapshot.expected).toEqual({ error: 'busy', wait: 1 });
});

test('paths that were written for the released form keep working', async () => {
  const holding = (n) => ({
    'suite.json': suite([
      refusal('a', json({ error: { code: 7, at: n }, wait: 1 }), { exclude: ['error.at'] }),
      refusal('b', json({ error: { code: 7, at: n } }), { include: ['$result.error.code'] }),
    ]),
  });
  const files = project({
    ...holding(1),
    [at('a')]: { error: { code: 7 } },
    [at('b')]: { $result: { error: { code: 7 } } },
  });
  await files.run(0, ['suite.json', '--ci']);
  await files.run(0, ['suite.json', '-u']);
  await files.write(holding(2)).run(0, ['suite.json', '--ci']);
});

test('a released file gets a hint, unless an update is under way, even one that waits for the last attempt', async () => {
  const files = project({ [at('a')]: { error: 'busy' } });
  const settings = readSnapshotSettings([], files.path('suite.json'), []);
  const spec = readSnapshot({ value: true }, 'a', settings, []);
  const views = new Views({ result: { ...json({ error: 'busy', wait: 1 }), isError: true } });
  const check = (how) =>
    new SnapshotStore(settings, [spec], {}).check(spec, {
      views,
      secrets: new Secrets({}),
      deadline: Infinity,
      ...how,
    });
  expect(await check({ mode: 'new' })).toEqual({ failures: [], note: expect.stringContaining('-u') });
  expect(await check({ mode: 'none', isUpdating: true })).toEqual({ failures: [] });
  expect(await check({ mode: 'none' })).toEqual({ failures: [] });
  expect(files.read(at('a'))).toContain('wait');
});
