import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { answering, json, scripted, suite, text } from '../support/suites.js';

const at = (name) => `__snapshots__/suite.json.snap/${name}`;
const snap = (name, words, more) => answering(text(words), { name, snapshot: true, ...more });
const stored = (files) => files.files().filter((name) => name.includes('.snap/'));

async function recorded(tests, more) {
  const files = project({ 'suite.json': suite(tests, more) });
  await files.run(0);
  return files;
}

test('snapshots in the first released format still match', async () => {
  const files = project({
    [at('plain.json')]:
      '{\n  "content": [\n    {\n      "text": {\n        "$json": {\n          "id": 9007199254740993,\n          "pi": { "$number": "3.14159265358979323846" }\n        }\n      },\n      "type": "text"\n    }\n  ]\n}\n',
    [at('a_b~f5effa3177.txt')]: 'line\n',
    'suite.json': suite([
      snap('plain', '{"id":9007199254740993,"pi":3.14159265358979323846}'),
      snap('a/b', 'line', { snapshot: { formats: { text: {} } } }),
    ]),
  });
  expect((await files.report(['suite.json', '--ci'])).snapshots).toMatchObject({ matched: 2, obsolete: 0 });
});

test('the printed command updates that snapshot alone, whatever its name holds', async () => {
  const name = `it's "$(touch hacked)" \`!\``;
  const files = await recorded([snap(name, 'old'), snap('other', 'old')]);
  const { stdout } = await files.write({ 'suite.json': suite([snap(name, 'new'), snap('other', 'new')]) }).run(1);
  const [, words] = /^ *mcp-jest (.*it.*)$/m.exec(stdout);
  execFileSync('sh', ['-c', `"$0" "$1" ${words}; true`, process.execPath, inRepo('bin/mcp-jest.js')], {
    cwd: files.dir,
    env: { ...process.env, XDG_CACHE_HOME: files.path('cache') },
  });
  expect((await files.report()).statuses).toEqual(['passed', 'failed']);
  expect(files.files()).not.toContain('hacked');
});

test('in CI only the flag writes', async () => {
  const files = project({ 'suite.json': suite([snap('a', 'x')], { snapshots: { updateSnapshots: true } }) });
  expect((await files.run(1, ['suite.json'], { CI: '1' })).stdout).toMatch(/is missing, and none is written in CI/);
  expect(stored(files)).toEqual([]);
  await files.run(0, ['suite.json', '-u'], { CI: '1' });
  files.write({ 'suite.json': suite([snap('a', 'y')], { snapshots: { updateSnapshots: true } }) });
  await files.run(1, ['suite.json'], { CI: 'true' });
  expect((await files.report(['suite.json'], { CI: 'false' })).snapshots.updated).toBe(1);
});

test('a test over its budget writes nothing, and a broken file is kept even by -u', async () => {
  const files = project({
    [at('b.json')]: '{ "cut',
    'suite.json': suite([snap('a', 'x', { performance: { maxResponseSize: 1 } }), snap('b', 'x')]),
  });
  expect((await files.run(1, ['suite.json', '-u'])).stdout).toMatch(/b\.json:1:\d+/);
  expect([stored(files), files.read(at('b.json'))]).toEqual([[at('b.json')], '{ "cut']);
});

test('obsolete snapshots are listed, and a bare -u removes them', async () => {
  const files = await recorded([snap('kept', 'x'), snap('gone', 'x'), snap('fails', 'x')]);
  files.write({
    'suite.json': suite([snap('kept', 'x'), snap('fails', 'x', { expect: 'y' })]),
    [at('README')]: 'ours',
  });
  expect((await files.run(1, ['suite.json', '--update-snapshots=kept'])).stdout).toContain(
    `obsolete ${at('gone.json')}`,
  );
  expect((await files.report(['suite.json', '-u'])).snapshots).toMatchObject({ removed: 1, obsolete: 0 });
  expect(stored(files)).toEqual([at('README'), at('fails.json'), at('kept.json')]);
});

test('those of a suite that is gone are obsolete when its whole folder is run', async () => {
  const files = project({ 'a.mcp.json': suite([{ tool: 'answer' }]), '__snapshots__/b.mcp.json.snap/x.json': '{}' });
  expect((await files.report(['a.mcp.json', '-u'])).snapshots.removed).toBe(0);
  expect((await files.report(['-u'])).snapshots.removed).toBe(1);
});

test('a new test that differs only in case does not move the old snapshot', async () => {
  const files = await recorded([snap('Case', 'upper')]);
  await files.write({ 'suite.json': suite([snap('case', 'lower'), snap('Case', 'upper')]) }).run(0);
  expect(stored(files)).toEqual([at('Case.json'), expect.stringMatching(/\/case~[\da-f]+\.json$/)]);
  await files.write({ 'suite.json': suite([snap('case', 'lower')]) }).run(0, ['suite.json', '--ci']);
});

test('suites that share a snapshotDir never collide', async () => {
  const files = project({
    'mcp-jest.config.json': { snapshots: { snapshotDir: 'saved' } },
    'a/x.mcp.json': suite([snap('t', 'a')]),
    'b/x.mcp.json': suite([snap('t', 'b')]),
  });
  await files.run(0, []);
  expect(stored(files)).toEqual(['saved/a/x.mcp.json.snap/t.json', 'saved/b/x.mcp.json.snap/t.json']);
});

test('prettify and sortKeys change only the file', async () => {
  const files = await recorded([snap('a', 'x')], { snapshots: { prettify: false, sortKeys: false } });
  expect(files.read(at('a.json'))).toBe('{"content":[{"type":"text","text":"x"}]}\n');
  await files.write({ 'suite.json': suite([snap('a', 'x')]) }).run(0, ['suite.json', '--ci']);
});

test('a text file whose line ends git has changed still matches', async () => {
  const files = await recorded([snap('a', 'one\ntwo')], { snapshots: { snapshotFormat: 'markdown' } });
  await files.write({ [at('a.md')]: 'one\r\ntwo\r\n' }).run(0, ['suite.json', '--ci']);
  await files.write({ [at('a.md')]: 'one\r\nthree\r\n' }).run(1, ['suite.json', '--ci']);
});

test('an update never hides that two revisions differ', async () => {
  const files = project({
    'suite.json': suite([{ name: 'a', tool: 'whoami', snapshot: true }], {
      server: { ...scripted, protocolVersion: ['2025-06-18', '2025-11-25'] },
    }),
  });
  expect((await files.report(['suite.json', '-u'])).statuses).toEqual(['passed', 'failed']);
});

test('an inline snapshot in YAML is written, compared and updated in place', async () => {
  const source = (reply, expected) => `server: ${JSON.stringify(scripted)}
tests:
  - tool: mirror # the comment stays
    arguments: ${reply}
    snapshot:
      inline: true${expected}
  # and this
`;
  const files = project({ 'suite.yaml': source('{ a: one, b: 2 }', '') });
  await files.run(1, ['suite.yaml', '--ci']);
  await files.run(0, ['suite.yaml']);
  const written = '\n      expected:\n        a: one\n        b: 2';
  expect(files.read('suite.yaml')).toBe(source('{ a: one, b: 2 }', written));
  await files
    .write({ 'suite.yaml': source('{ a: two, c: 3 }', written.replace('one', 'one # why')) })
    .run(1, ['suite.yaml']);
  await files.run(0, ['suite.yaml', '-u']);
  expect(files.read('suite.yaml')).toBe(
    source('{ a: two, c: 3 }', '\n      expected:\n        a: two # why\n        c: 3'),
  );
});

test('an inline snapshot keeps the encoding and line ends of its suite', async () => {
  const tests = [answering(json({ status: 'new' }), { snapshot: { inline: true, expected: { status: 'old' } } })];
  const encode = (source) => Buffer.from(`\ufeff${source.replaceAll('\n', '\r\n')}`, 'utf16le');
  const source = JSON.stringify(suite(tests), null, '\t');
  const files = project({ 'suite.json': encode(source) });
  await files.run(0, ['suite.json', '-u']);
  expect(readFileSync(files.path('suite.json'))).toEqual(encode(source.replace('"old"', '"new"')));
});

test('an inline snapshot that another test shares through an alias is left alone', async () => {
  const source = `server: ${JSON.stringify(scripted)}\ntests:\n  - { name: a, tool: mirror, arguments: { n: 2 }, snapshot: &same { expected: { n: 1 } } }\n  - { name: b, tool: mirror, arguments: { n: 1 }, snapshot: *same }\n`;
  const files = project({ 'suite.yaml': source });
  expect((await files.run(1, ['suite.yaml', '-u'])).stdout).toMatch(/were not written/);
  expect(files.read('suite.yaml')).toBe(source);
});
