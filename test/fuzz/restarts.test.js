import { expect, test } from 'vitest';
import { KnownCrashes } from '../../src/fuzz/known-crashes.ts';
import { shrink } from '../../src/schema/shrink.ts';
import { inRepo, project } from '../support/project.js';

test('a crash that needs two fields is shrunk with few starts, and its repeats are left out', async () => {
  const files = project({ starts: '' });
  const server = [process.execPath, inRepo('bench/crashing-server.js'), 'starts'];
  const { stdout } = await files.run(1, ['fuzz', '--json', '--seed', '1', '--tool', 'two_fields', '--', ...server]);
  const { findings, tools } = JSON.parse(stdout);
  expect(findings).toMatchObject([{ id: 'crash', confirmed: true, arguments: { caption: 'exam', width: -1 } }]);
  expect(tools[0].notes).toEqual([expect.stringContaining('would only repeat a crash')]);
  expect(files.read('starts').length).toBeLessThanOrEqual(10);
});

test.each([
  [{ n: 2 ** 40, a: 'long text', b: [1, 2], c: true }, ({ n }) => n > 5000, { n: 5001 }],
  [{ a: 7, text: 'x'.repeat(10_000), b: 9 }, ({ text }) => text?.length > 300, { text: 'x'.repeat(301) }],
  [{ a: 9, b: -1e308, c: 'ab"cd' }, ({ b, c }) => b < 0 && c?.includes('"'), { b: -1, c: '"' }],
  [{ a: 0.5 }, ({ a }) => a > 0, { a: 0.5 }],
])('shrinking meets the failure only a few times, and tries nothing twice (%#)', async (large, fails, small) => {
  const tried = [];
  async function stillFails(candidate) {
    tried.push(candidate);
    return Boolean(fails(candidate));
  }
  const options = { isAllowed: () => true, stillFails, mayGoOn: () => true, fixedStart: () => '' };
  expect(await shrink(large, options)).toEqual(small);
  expect(tried.filter(fails).length).toBeLessThanOrEqual(5);
  expect(new Set(tried.map((each) => JSON.stringify(each))).size).toBe(tried.length);
});

test('inputs are left out only while every larger one has crashed in the same way', () => {
  const after = (...causes) => {
    const crashes = new KnownCrashes();
    crashes.add({ n: 5 }, 'exit');
    for (const cause of causes) crashes.learn({ n: 9 }, cause);
    return crashes;
  };
  expect(after('exit', 'exit').wouldRepeat({ n: 7, more: true })).toBe(true);
  expect(after('exit', 'exit').wouldRepeat({ n: -7 })).toBe(false);
  expect(after('exit').wouldRepeat({ n: 7 })).toBe(false);
  expect(after(undefined, 'exit', 'exit').wouldRepeat({ n: 7 })).toBe(false);
  expect(after('exit', 'other', 'exit').wouldRepeat({ n: 7 })).toBe(false);
});
