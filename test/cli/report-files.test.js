import { linkSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { project } from '../support/project.js';
import { scripted, suite } from '../support/suites.js';

const passing = suite([{ tool: 'answer' }]);
const baseline = { baselineVersion: 1, tests: { 'gone.json › a': [1] } };
const GREEN = '{\n  "version": 1,\n  "success": true\n}\n';

describe('a report never overwrites', () => {
  const FILES = {
    'other.json': passing,
    'other.txt': 'tests:\n  - tool: answer\n',
    'aegis.yml': 'description: a\ntests:\n  - it: b\n    request: {}\n',
    'wide.json': Buffer.from(`\ufeff${JSON.stringify(passing)}`, 'utf16le'),
    'broken.json': '{ "tests": [{ "tool": ',
    'base.json': baseline,
    'contract.json': { contractVersion: 1, tools: {} },
    '.mcp.json': { mcpServers: {} },
    '__snapshots__/other.json.snap/a.json': {},
    'matchers.cjs': 'module.exports = {};',
    'server.py': 'print(1)',
    'settings.txt': '# note\nKEY=1\n',
    'QA.md': '# mcp-jest: the plan\n\n1. A step\n',
    'README.md': 'It prints:\n```\nTests:     1 passed, 1 total\nTime:      3 ms\n```\n',
    'users.json': [{ id: 1 }],
    'logo.png': Buffer.from([0x89, 0x50, 0, 0xff]),
    '__recordings__/other.json.recording.json': { recordingVersion: 1, tests: {} },
  };

  test.each(Object.keys(FILES))('%s, which the run does not use', async (name) => {
    const files = project({ 'suite.json': passing, [name]: FILES[name] });
    const before = files.read(name);
    expect((await files.run(2, ['suite.json', '--reporter', `json=${name}`])).stderr).toMatch(/would overwrite/);
    await files.run(2, ['gone/*.json', '--reporter', `json=${name}`]);
    await files.run(2, ['suite.json', '--bad', '--reporter', `jsno=${name}`]);
    expect(files.read(name)).toBe(before);
  });

  test.each(['vars', 'start'])('%s, which the suite names, whether or not that loads', async (name) => {
    const server = { ...scripted, args: [...scripted.args, 'start'], envFile: 'vars' };
    const whole = JSON.stringify(suite([{ tool: 'answer' }], { server }));
    for (const text of [whole, whole.replace('"tool"', '"tol"'), whole.slice(0, -1)]) {
      const files = project({ 'suite.json': text, vars: 'a=1', start: 'a=1' });
      await files.run(2, ['suite.json', '--reporter', `junit=${name}`]);
      expect(files.read(name)).toBe('a=1');
    }
  });

  test.each(['fixtures/deep/a.txt', 'QA.md', 'plan.md', 'tape.json'])(
    "%s, with a user's own reporter",
    async (name) => {
      const files = project({
        'a.mcp.json': { workspace: { from: './fixtures' }, tests: [{ run: 'exit 0' }] },
        'own.cjs': 'module.exports = () => "x";',
        'fixtures/deep/a.txt': 'a',
        'QA.md': '1. A step\n',
        'plan.md': '```mcp-jest\ntool: a\n```\n',
        'tape.json': { recordingVersion: 1, tests: {} },
      });
      const before = files.read(name);
      for (const flags of [[], ['--bad']]) await files.run(2, [...flags, '--reporter', `./own.cjs=${name}`]);
      expect(files.read(name)).toBe(before);
    },
  );

  test('a baseline that is yet to be saved, under any spelling', async () => {
    const files = project({ 'suite.json': passing });
    symlinkSync('.', files.path('here'));
    symlinkSync('new.json', files.path('link.json'));
    for (const name of ['new.json', 'here/new.json', 'link.json'])
      await files.run(2, ['suite.json', '--save-baseline', 'new.json', '--reporter', `json=${name}`]);
    await files.run(2, ['suite.json', '--save-baseline', 'new.json', '--bad', '--reporter', 'json=new.json']);
    expect(files.files()).toEqual(['suite.json']);
  });

  test('a shard that is being merged, even when the merge fails', async () => {
    const files = project({ 'suite.json': passing });
    await files.run(0, ['suite.json', '--shard', '1/2', '--reporter', 'json=1.json']);
    const before = files.read('1.json');
    linkSync(files.path('1.json'), files.path('hard'));
    for (const args of [['1.json'], ['gone*.json', '1*.json'], ['1.json', '--bad']])
      await files.run(2, ['merge', ...args, '--reporter', 'json=1.json', '--reporter', 'tap=hard']);
    expect([files.read('1.json'), files.read('hard')]).toEqual([before, before]);
  });

  test("a reporter's own module", async () => {
    const files = project({ 'suite.json': passing, 'own.cjs': 'module.exports = () => "x";' });
    await files.run(2, ['suite.json', '--reporter', './own.cjs=own.cjs']);
    expect(files.read('own.cjs')).toMatch(/^module/);
  });
});

test('every kind of report replaces an earlier one', async () => {
  const own = 'module.exports = ({ report }) => report && JSON.stringify({ tests: report.suites[0].tests });';
  const files = project({ 'suite.json': passing, 'own.cjs': own });
  const args = ['default', 'json', 'junit', 'github', 'markdown', 'html', 'tap', './own.cjs'].flatMap((name, index) => [
    '--reporter',
    `${name}=out/${index}`,
  ]);
  await files.run(0, ['suite.json', ...args]);
  await files.write({ 'suite.json': suite([{ name: 'later', tool: 'answer', expect: 'no' }]) });
  await files.run(1, ['suite.json', ...args]);
  for (let index = 0; index < 8; index++) expect(files.read(`out/${index}`)).toContain('later');
});

test.each([
  ['an empty file', '\n'],
  ['a report with sorted keys', '{"errors": [], "success": true, "suites": [], "version": 1}'],
  ['a report that PowerShell saved', Buffer.from(`\ufeff${GREEN}`, 'utf16le')],
  ["another tool's JUnit report", '<testsuite name="a"/>'],
  ['the note of a failed reporter', 'mcp-jest failed.\nwhy\n'],
  ["the summary of GitHub's step", '## Build\n', { GITHUB_STEP_SUMMARY: 'out' }],
])('a report replaces %s', async (_, out, env) => {
  const files = project({ 'suite.json': passing, out });
  await files.run(0, ['suite.json', '--reporter', 'markdown=out'], env);
  expect(files.read('out')).toMatch(/^# mcp-jest: passed/);
});

describe('no earlier green report survives', () => {
  test.each([
    ['gone/*.json', /No file matches/],
    ['gone/*.json --watch', /No file matches/],
    ['suite.json --baseline gone.json', /no such file/],
    ['suite.json --baseline base.json', /none of the selected tests/],
    ['suite.json --save-baseline suite.json', /not a baseline/],
    ['suite.json --shard 3/2', /--shard must be/],
    ['suite.json --reporter junti', /Unknown reporter/],
    ['suite.json --reporter tap=suite.json', /would overwrite/],
    ['suite.json --bial', /Unknown flag/],
    ['suite.json --jobs none', /--jobs must be/],
    ['suite.json --filter', /needs a value/],
    ['suite.json --failed', /selects no test/],
    ['merge gone.json', /no such file/],
    ['merge', /Wrong arguments/],
  ])('%s', async (line, cause) => {
    const files = project({ 'suite.json': passing, 'base.json': baseline, 'out.json': GREEN });
    await files.run(2, [...line.split(' '), '--reporter', 'json=out.json']);
    expect(JSON.parse(files.read('out.json'))).toMatchObject({
      success: false,
      errors: [expect.stringMatching(cause)],
    });
  });

  test('a missing shard', async () => {
    const files = project({ 'suite.json': passing, 'out.json': GREEN });
    await files.run(0, ['suite.json', '--shard', '1/2', '--reporter', 'json=1.json']);
    await files.run(2, ['merge', '1.json', '--reporter=json=out.json']);
    expect(files.read('out.json')).toMatch(/Shard 2\/2 is missing/);
  });

  test.each(['jsno', './throws.cjs'])('the failure of its own reporter, %s', async (name) => {
    const throws = 'module.exports = () => { throw new Error("broke"); };';
    const files = project({ 'suite.json': passing, 'throws.cjs': throws, 'out.json': GREEN });
    await files.run(2, ['suite.json', '--reporter', `${name}=out.json`]);
    expect(files.read('out.json')).toMatch(/^mcp-jest failed/);
  });
});
