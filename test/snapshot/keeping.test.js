// When snapshots must be left as they are.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readSource } from '../../src/files/source.ts';
import { writeInline } from '../../src/snapshot/inline.ts';
import { project } from '../support/project.js';
import { eventually } from '../support/servers.js';
import { answering, json, suite } from '../support/suites.js';

const at = (name) => `__snapshots__/suite.json.snap/${name}.json`;
const snap = (name, value) => answering(json(value), { name, snapshot: true });
const WAITS = { run: 'touch started; sleep 600', timeout: '5m' };

async function interrupt(files, flags) {
  const { child, finished } = files.start(['suite.json', ...flags]);
  await eventually(() => expect(existsSync(files.path('started'))).toBe(true));
  child.kill('SIGINT');
  expect((await finished).code).not.toBe(0);
}

test('-u removes nothing after --bail has stopped the run', async () => {
  const files = project({ 'suite.json': suite([{ run: 'exit 1' }, { run: 'exit 0' }]), [at('gone')]: {} });
  expect((await files.report(['suite.json', '-u', '--bail'])).snapshots).toMatchObject({ removed: 0, obsolete: 0 });
  expect(files.files()).toContain(at('gone'));
  expect((await files.report(['suite.json', '-u'])).snapshots.removed).toBe(1);
});

test('after Ctrl-C, -u removes nothing and no baseline is saved', async () => {
  const files = project({ 'suite.json': suite([WAITS]), [at('gone')]: {} });
  await interrupt(files, ['-u', '--save-baseline', 'base.json']);
  expect(files.files()).toEqual([at('gone'), 'started', 'suite.json']);
});

test('after Ctrl-C, --accept writes nothing', async () => {
  const files = project({ 'suite.json': suite([snap('a', { price: 1 })]) });
  await files.run(0);
  const before = files.read(at('a'));
  await interrupt(files.write({ 'suite.json': suite([snap('a', { price: 2 }), WAITS]) }), ['--accept', 'price']);
  expect(files.read(at('a'))).toBe(before);
  await files.write({ 'suite.json': suite([snap('a', { price: 2 })]) }).run(0, ['suite.json', '--accept', 'price']);
  expect(files.read(at('a'))).not.toBe(before);
});

test('no inline snapshot is written into a suite that was edited during the run', () => {
  const files = project({ 'suite.json': { tests: [{ snapshot: { expected: 1 } }] } });
  const source = readSource(files.path('suite.json'));
  files.write({ 'suite.json': '{ "tests": [] }' });
  expect(() => writeInline(source, [{ path: ['tests', 0, 'snapshot'], value: 2 }])).toThrow(/changed during the run/);
  expect(files.read('suite.json')).toBe('{ "tests": [] }');
});

test('a test that fails keeps its file in an earlier format', async () => {
  const earlier = at('a').replace(/json$/, 'yaml');
  const files = project({ 'suite.json': suite([snap('a', { price: 1 })]), [earlier]: 'price: 1' });
  await files.run(0);
  await files
    .write({ 'suite.json': suite([{ ...snap('a', { price: 1 }), expect: { price: 2 } }]) })
    .run(1, ['suite.json', '-u']);
  expect(files.files()).toContain(earlier);
});

test('-u on a folder keeps the snapshots of every suite that is there', async () => {
  const files = project({ 'a.mcp.json': suite([snap('a', 1)]), 'b.mcp.json': suite([snap('b', 2)]) });
  await files.run(0, ['.']);
  const before = files.files();
  expect((await files.report(['.', '-u'])).snapshots).toMatchObject({ matched: 2, removed: 0 });
  expect(files.files()).toEqual(before);
});
