import { readFileSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { KEYWORDS } from '../../src/expect/keywords/table.ts';
import { runSuite } from '../../src/index.ts';
import { inRepo, project } from '../support/project.js';
import { answering, scripted, suite, text } from '../support/suites.js';

const good = answering(text('naïve'), { name: 'good', expect: { length: 5 } });

describe.each([
  ['suite.json', JSON.stringify(suite([good, { ...good, name: 'bad', expect: 'other' }]), null, 2)],
  ['suite.yaml', stringify(suite([good, { ...good, name: 'bad', expect: 'other' }]), { aliasDuplicateObjects: false })],
])('%s', (file, source) => {
  test.each([
    ['a byte-order mark and CRLF', Buffer.from(`\ufeff${source.replaceAll('\n', '\r\n')}`)],
    ['CR', Buffer.from(source.replaceAll('\n', '\r'))],
    ['UTF-16 LE', Buffer.from(`\ufeff${source}`, 'utf16le')],
    ['UTF-16 BE without a mark', Buffer.from(source, 'utf16le').swap16()],
  ])('reads the same with %s', async (_name, bytes) => {
    const { tests } = await project({ [file]: bytes }).report([file]);
    const plain = (await project({ [file]: source }).report([file])).tests[1].line;
    expect(tests).toMatchObject([{ status: 'passed' }, { status: 'failed', line: plain }]);
  });

  test('in a code page it is refused at the first character that is not UTF-8', async () => {
    const { stderr } = await project({ [file]: Buffer.from(source, 'latin1') }).run(2, [file]);
    expect(stderr).toMatch(/:\d+:\d+: This character is not UTF-8[\s\S]*Save it as UTF-8/);
  });
});

test('a load error has its place, its line, a caret and the fix, and all are listed', async () => {
  const source =
    '{\n  "server": { "command": "node" },\n  "tests": [\n    { "name": "a", "tool": "t", "expcet": 1 },\n    { "name": "a", "tool": "t", "timeout": "soon" }\n  ]\n}';
  const { stderr, stdout } = await project({ 'suite.json': source }).run(2);
  expect(stdout).toBe('');
  expect(stderr).toBe(`error suite.json:4:33: Unknown key "expcet".
  4 │     { "name": "a", "tool": "t", "expcet": 1 },
    │                                 ^
  Did you mean "expect"?

error suite.json:5:15: Two tests are named "a".
  5 │     { "name": "a", "tool": "t", "timeout": "soon" }
    │               ^
  Give each its own name.

error suite.json:5:44: "timeout" must be a duration above 0, not "soon".
  5 │     { "name": "a", "tool": "t", "timeout": "soon" }
    │                                            ^
  Write milliseconds, or "250ms", "2s", "1m", "1h" or "1d".

3 errors. Nothing was run.
`);
});

const call = { tool: 'answer' };

test.each([
  [[], /must be an object/],
  [{ server: scripted }, /needs "tests"/],
  [{ tests: [call] }, /No server is named/],
  [suite(['answer']), /must be an object/],
  [suite([{ name: 'a' }]), /names nothing to call/],
  [suite([{ type: 'prompt', tool: 'a' }]), /needs "prompt"/],
  [suite([{ tool: 'a', resource: 'b' }]), /takes no "resource"/],
  [suite([{ tool: 'a', params: {} }]), /Did you mean "arguments"/],
  [suite([{ tool: 'a', args: {} }]), /Did you mean "arguments"/],
  [suite([{ list: 'tool' }]), /Did you mean "tools"/],
  [suite([{ ...call, exclude: [] }]), /belongs in a test's "snapshot"/],
  [suite([{ ...call, performance: { maxStartup: 1 } }]), /belongs in the suite's own/],
  [suite([{ ...call, performance: { p95: 1 } }]), /needs "iterations"/],
  [suite([{ ...call, performance: { maxMemory: '10 megs' } }]), /must be a size/],
  [suite([{ ...call, capture: { id: 'a..b' } }]), /is not a path/],
  [suite([{ ...call, snapshot: { replacements: [{ pattern: '(', replacement: '' }] } }]), /not a valid regex/],
  [suite([{ ...call, snapshot: { replacements: [{ replacement: '' }] } }]), /either "pattern" or "path"/],
  [suite([{ ...call, snapshot: { exclude: ['a'], formats: { text: {} } } }]), /does nothing to a snapshot of text/],
  [suite([{ ...call, each: [{}], snapshot: { inline: true } }]), /cannot share an inline snapshot/],
  [
    suite([
      { ...call, name: 'a', snapshot: 'b' },
      { ...call, name: 'b', snapshot: true },
    ]),
    /also belongs to the test "a"/,
  ],
  [suite([{ ...call, each: [{ a: 1 }, { b: 1 }], expect: { not: '{{a}}' } }]), /This row has no "a"/],
  [suite([call], { defaults: { name: 'a' } }), /cannot be shared/],
  [suite([call], { server: { ...scripted, headers: {} } }), /does nothing without "url"/],
  [suite([call], { server: { url: 'localhost:3000' } }), /not an HTTP URL/],
  [suite([call], { server: { ...scripted, protocolVersion: '2025-11-52' } }), /Did you mean "2025-11-25"/],
  [suite([call], { server: { ...scripted, maxReplySize: '2GB' } }), /The most is 500MB/],
  [suite([call], { server: { ...scripted, readyPattern: '[' } }), /not a valid regex/],
  [suite([call], { server: { ...scripted, envFile: 'absent.env' } }), /no such file/],
])('load error %#', async (value, cause) => {
  await expect(runSuite(value, { file: project().path('suite.json') })).rejects.toThrow(cause);
});

test('input past a limit is refused', async () => {
  const levels = Array.from(
    { length: 12 },
    (_, level) => `a${level + 1}: &a${level + 1} [${new Array(9).fill(`*a${level}`)}]`,
  );
  const files = project({
    'deep.json': '['.repeat(100_000),
    'deep.yaml': '['.repeat(100_000),
    'bomb.yaml': ['a0: &a0 x', ...levels].join('\n'),
    'huge.json': '',
  });
  truncateSync(files.path('huge.json'), 65 * 2 ** 20);
  const { stderr } = await files.run(2, ['deep.json', 'deep.yaml', 'bomb.yaml', 'huge.json']);
  for (const cause of [/deep\.json.*200 levels/, /deep\.yaml.*200 levels/, /bomb\.yaml.*aliases/, /huge\.json.*64 MB/])
    expect(stderr).toMatch(cause);
});

test('the suite is laid over the nearest config, and paths start at the file that holds them', async () => {
  const files = project({
    'mcp-jest.config.json': {
      server: { ...scripted, env: { A: 'config', B: 'config' } },
      matchers: { yes: './yes.js' },
      defaults: { tool: 'env', tags: ['all'] },
    },
    'yes.js': 'module.exports = () => true;',
    'deep/no.js': 'module.exports = () => false;',
    'deep/a.mcp.json': {
      server: { env: { B: 'suite' } },
      matchers: { no: './no.js' },
      defaults: { arguments: { name: 'A' } },
      tests: [
        { name: 'a', expect: { value: { allOf: ['config', { matcher: 'yes' }, { not: { matcher: 'no' } }] } } },
        { name: 'b', arguments: { name: 'B' }, expect: { value: 'suite' } },
        { name: 'cwd', tool: 'whoami', expect: { cwd: { pattern: 'project-\\w+$' } } },
        { name: 'no tool default', list: 'prompts' },
      ],
    },
    'node_modules/x/b.mcp.json': 'not read',
    '.mcp.json': { mcpServers: {} },
  });
  expect((await files.report(['--tag', 'all'])).statuses).toEqual(['passed', 'passed', 'passed', 'passed']);
  expect((await files.report(['deep/*.json'])).summary.total).toBe(4);
});

test('a default budget stays when a test adds to its performance', async () => {
  const files = project({
    'suite.json': suite([{ ...call, performance: { iterations: 2 } }], {
      defaults: { performance: { maxResponseSize: 1 } },
    }),
  });
  expect((await files.run(1)).stdout).toMatch(/maxResponseSize/);
});

test('the schema describes each key, and completes each keyword', () => {
  const [schema, config] = ['suite', 'config'].map((name) =>
    JSON.parse(readFileSync(inRepo(`schema/${name}.schema.json`), 'utf8')),
  );
  const undescribed = (node) =>
    typeof node !== 'object'
      ? []
      : [
          ...Object.keys(node.properties ?? {}).filter((key) => !node.properties[key].description),
          ...Object.values(node).flatMap(undescribed),
        ];
  expect(undescribed([schema, config])).toEqual([]);
  expect(
    Object.keys(schema.definitions.expectation.properties)
      .filter((key) => !key.startsWith('$'))
      .sort(),
  ).toEqual([...KEYWORDS.keys()].sort());
});
