import { cpSync, realpathSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { fromLines, toLines } from '../../src/snapshot/lines.ts';
import { rootWriter } from '../../src/snapshot/root.ts';
import { volatileAdvice } from '../../src/snapshot/volatile.ts';
import { project } from '../support/project.js';
import { answering, json, suite, text } from '../support/suites.js';

const FILE = '__snapshots__/suite.json.snap/a.json';
const holding = (result, snapshot = true) => ({ 'suite.json': suite([answering(result, { name: 'a', snapshot })]) });
const CI = ['suite.json', '--ci'];

describe('text of several lines', () => {
  test.each([
    ['a\nb\nc'],
    ['a\r\nb\nc\n'],
    ['\n\n\n'],
    [{ $lines: ['a', 'b', 'c'] }],
    [{ $$lines: 'a\nb\nc', $lines: 1 }],
  ])('%j is read back as it was', (value) => expect(fromLines(toLines({ value }))).toEqual({ value }));

  test('two lines stay one string', () => expect(toLines('a\nb\n')).toBe('a\nb\n'));

  test('is stored line by line, and compared exactly', async () => {
    const files = project(holding(text('# Title\n\n- one')));
    await files.run(0);
    expect(JSON.parse(files.read(FILE)).content[0].text).toEqual({ $lines: ['# Title', '', '- one'] });
    await files.run(0, CI);
    await files.write(holding(text('# Title\n\n- one\n'))).run(1);
  });

  test("a reply's own $lines is not taken for text", async () => {
    const files = project(holding(json({ v: { $lines: ['a', 'b', 'c'] } })));
    await files.run(0);
    await files.run(0, CI);
    await files.write(holding(json({ v: 'a\nb\nc' }))).run(1);
  });

  test('a released file matches, and -u leaves it alone', async () => {
    const reply = { ...text('a\nb\nc'), structuredContent: { $lines: ['c', 'd', 'e'] } };
    const files = project({ ...holding(reply), [FILE]: JSON.stringify(reply) });
    await files.run(0, ['suite.json', '-u']);
    expect(files.read(FILE)).toBe(JSON.stringify(reply));
  });

  test('inline, only a text that changed is split', async () => {
    const files = project(
      holding(json({ same: 'a\nb\nc', other: 'c\nd\ne' }), { expected: { same: 'a\nb\nc', other: 'c' } }),
    );
    await files.run(0, ['suite.json', '-u']);
    const { expected } = JSON.parse(files.read('suite.json')).tests[0].snapshot;
    expect(expected).toEqual({ same: 'a\nb\nc', other: { $lines: ['c', 'd', 'e'] } });
    await files.run(0, CI);
    await files.write(holding(text('a\nb\nc'), { expected: { $lines: ['a', 'b', 'c'] } })).run(0, CI);
  });

  test('YAML keeps its own form for it', async () => {
    const files = project(holding(text('one\ntwo\n'), { formats: { yaml: {} } }));
    await files.run(0);
    expect(files.read(FILE.replace(/json$/, 'yaml'))).toMatch(/\|\n +one\n +two\n/);
    await files.run(0, CI);
  });
});

describe("the project's folder", () => {
  test.each([
    ['in /srv/my shop/a.txt', 'in {{root}}/a.txt'],
    ['It is /srv/my shop.', 'It is {{root}}.'],
    ['file:///srv/my%20shop/a', 'file://{{root}}/a'],
    ['"x\\n\\/srv\\/my shop"', '"x\\n{{root}}"'],
    ['/srv/my shop-old /srv/my shop.bak /srv/my shops', undefined],
    ['/mnt/srv/my shop https://host/srv/my shop', undefined],
  ])('%s', (before, after) => expect(rootWriter(['/srv/my shop'])(before)).toBe(after ?? before));

  const below = (root, snapshot) => ({
    'package.json': {},
    'tests/suite.json': holding(json({ [`${root}/a`]: `${pathToFileURL(root)}/b` }), snapshot)['suite.json'],
  });

  test.each([[true], [{ formats: { text: {} } }], [{ replacements: [{ pattern: '[a-e]', replacement: 'x' }] }]])(
    'with %j, a snapshot passes in another checkout, also through a link',
    async (snapshot) => {
      const [first, second] = [project(), project()];
      await first.write(below(realpathSync(first.dir), snapshot)).run(0, ['tests/suite.json']);
      cpSync(first.path('tests'), second.path('tests'), { recursive: true });
      await second.write(below(realpathSync(second.dir), snapshot)).run(0, ['tests/suite.json', '--ci']);
      symlinkSync(second.dir, first.path('link'), 'junction');
      await first.run(0, ['link/tests/suite.json', '--ci']);
      await second.write(below('/elsewhere', snapshot)).run(1, ['tests/suite.json']);
    },
  );

  test('a released file matches with the path, or with what a replacement made of it', async () => {
    const files = project();
    const path = `${realpathSync(files.dir)}/a`;
    files.write({ ...holding(text(path)), [FILE]: JSON.stringify(text(path)) });
    expect((await files.report(['suite.json', '-u'])).snapshots).toMatchObject({ matched: 1, updated: 0 });
    const replacements = [{ pattern: '^.{5,}/', replacement: 'DIR/' }];
    await files.write({ ...holding(text(path), { replacements }), [FILE]: text('DIR/a') }).run(0, CI);
  });
});

describe('round', () => {
  const replacements = [{ path: 'scores', round: 2 }];
  const scores = (first, other = 1.2345) => ({ scores: [first, { deep: -0.001 }], other });

  test('rounds every number at the path, and no other', async () => {
    const files = project(holding(json(scores(0.12341)), { replacements }));
    await files.run(0);
    expect(JSON.parse(files.read(FILE)).content[0].text.$json).toEqual({ scores: [0.12, { deep: 0 }], other: 1.2345 });
    await files.write(holding(json(scores(0.1249)), { replacements })).run(0);
    await files.write(holding(json(scores(0.13)), { replacements })).run(1);
    await files.write(holding(json(scores(0.12, 1.2346)), { replacements })).run(1);
  });

  test('a snapshot from before the rule still matches', async () => {
    const files = project(holding(json(scores(0.12341))));
    await files.run(0);
    await files.write(holding(json(scores(0.1249)), { replacements })).run(0, CI);
    const inline = { expected: scores(0.12341), replacements: [{ path: '$json.scores', round: 2 }] };
    await files.write(holding(json(scores(0.1249)), inline)).run(0, CI);
  });

  test.each([
    [{ pattern: 'a', round: 2 }, /"round" needs a "path"/],
    [{ path: 'a', round: 2, replacement: 0 }, /cannot have both/],
    [{ path: 'a' }, /"replacement" is missing/],
    [{ path: 'a', round: 1.5 }, /round/],
  ])('%j is a load error', async (rule, message) => {
    expect((await project(holding(text('x'), { replacements: [rule] })).run(2)).stderr).toMatch(message);
  });
});

describe('the hint for values that change on each run', () => {
  const advice = (expected, received, key = 'id') => volatileAdvice([{ path: [key], expected, received }]);

  test.each([
    [1766591000123456, 1766591000987654],
    [1766591000123456789n, 1766591000987654321n],
    ['9f86d081', 'a3c41e7b'],
    ['01ARZ3NDEKTSV4RRFFQ69G5FAV', '01ARZ3NDFM8ZK2P7W1XQ4H9TCB'],
    ['V1StGXR8_Z5jdHi6B-myT', 'Uakgb_J5m9g-0JDMbcJqL'],
  ])('%s is excluded', (before, after) => expect(advice(before, after)).toContain('"exclude": ["id"]'));

  test('its pattern settles an id inside a text', async () => {
    const files = project(holding(text('Created customer cus_NffrFeUfNV2Hib')));
    await files.run(0);
    const { stdout } = await files.write(holding(text('Created customer cus_9s6XKzkNRiz8i3'))).run(1);
    const options = JSON.parse(/"snapshot": (.*)/.exec(stdout)[1]);
    await files.write(holding(text('Created customer cus_9s6XKzkNRiz8i3'), options)).run(0, ['suite.json', '-u']);
    await files.write(holding(text('Created customer cus_Qp4LmZt7RwXy2a'), options)).run(0);
    await files.write(holding(text('Deleted customer cus_Qp4LmZt7RwXy2a'), options)).run(1);
  });

  test.each([
    ['accepted', 'rejected'],
    [12345678, 87654321],
    ['version10', 'release22'],
    ['getUserName', 'setItemCode'],
    ['9f86d081', 'a3c41e7b', 'sha256'],
  ])('%s gets none', (...pair) => expect(advice(...pair)).toBeUndefined());
});
