import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { pageText } from '../../src/suite/dialects/short-page.ts';
import { findSuites } from '../../src/suite/discover.ts';
import { project } from '../support/project.js';
import { scripted } from '../support/suites.js';

const SPEC = 'name: Health API\ntests:\n  - name: up\n    command: echo ok\n    expect: { contains: ok }\n';

test('commands run in the current folder with no server, and every rule sees their output', async () => {
  const [user, fails] = ['cat user.json', 'echo gone >&2; exit 3'];
  const rows = [
    ['passed', 'echo ok', { contains: 'ok', not_contains: 'no', matches: '^ok$', equals: 'ok', type: 'string' }],
    ['passed', "printf 'a\\r\\nb\\r\\n'", { equals: 'a\nb', status: 'success' }],
    ['passed', 'echo 200', [{ equals: 200, type: 'number' }, { equals: '200' }]],
    ['passed', 'true', { equals: '', not_contains: 'a' }],
    ['passed', 'echo [1,2]', { type: 'array', count_eq: 2, count_gte: 1, equals: [1, 2] }],
    ['passed', user, { json_path: '$.name', type: 'string', equals: 'Ada' }],
    ['passed', user, { json_path: '$.tags', count_eq: 1 }],
    ['passed', `a=b; echo "$a" '{{a}} $HOME'`, { equals: 'b {{a}} $HOME' }],
    [
      'passed',
      fails,
      [
        { status: 'error', contains: 'gone' },
        { json_path: '$.exitCode', equals: 3 },
      ],
    ],
    ['failed', fails, { contains: 'gone' }],
    ['failed', 'echo ok', { status: 'error' }],
    ['failed', 'echo ok >&2', { contains: 'ok' }],
    ['failed', 'echo ok', { not_contains: 'ok' }],
    ['failed', 'echo ok', { matches: '^k' }],
    ['failed', 'echo okay', { equals: 'ok' }],
    ['failed', 'echo ok', { type: 'object' }],
    ['failed', 'echo ok', { count_gte: 0 }],
    ['failed', 'echo [1]', { count_eq: 2 }],
    ['failed', 'echo ok', { json_path: '$.name' }],
    ['failed', user, { json_path: '$.name', type: 'number' }],
  ];
  const tests = rows.map(([, command, rules], index) => ({ name: `row ${index}`, command, expect: rules }));
  const files = project({ 'user.json': { name: 'Ada', tags: ['a'] }, 'tests/api.yaml': stringify({ tests }) });
  expect((await files.report(['tests'])).statuses).toEqual(rows.map(([status]) => status));
  expect((await files.run(1, ['tests', '--filter', 'row 9'])).stdout).toContain('add "status: error" to "expect"');
});

test('browser steps say which server they need, and other tests still run', async () => {
  const tests = [
    { name: 'page', steps: [{ navigate: 'http://127.0.0.1/' }] },
    { name: 'shell', command: 'echo ok' },
    { name: 'tool', params: { result: { content: [] } } },
  ];
  const files = project({ 'ui.yaml': stringify({ defaults: { tool: 'answer' }, tests }) });
  expect((await files.run(2, ['ui.yaml'])).stderr).toMatch(/No server is named.*"@playwright\/mcp", "--headless"/s);
  const report = await files.write({ 'mcp-jest.config.json': { server: scripted } }).report(['ui.yaml']);
  expect(report.statuses).toEqual(['failed', 'passed', 'passed']);
  expect(report.tests[0].failures).toEqual([
    {
      message: 'The server lists no tool named browser_navigate or browser_snapshot.',
      mend: expect.stringContaining('"@playwright/mcp"'),
    },
  ]);
});

test('mistakes in commands and steps are refused', async () => {
  const steps = [{ snapshot: true }];
  const rows = [
    [{ command: 'a', tool: 'b' }, 'both "command" and "tool"'],
    [{ command: ' ' }, '"command" is empty'],
    [{ steps: [] }, '"steps" is empty'],
    [{ steps: [{ clik: 'a' }] }, 'Did you mean "click"?'],
    [{ steps: [{ navigate: 'a', click: 'b' }] }, 'A step must have one action'],
    [{ steps: [{ type: { ref: 'a' } }] }, 'This needs "text"'],
    [{ steps: [{ snapshot: false }] }, '"snapshot" must be true'],
    [{ steps, expect: { status: 'error' } }, 'cannot expect an error'],
    [{ steps, expect: { count_eq: 1 } }, 'Unknown key "count_eq"'],
  ];
  const tests = rows.map(([body], index) => ({ name: `row ${index}`, ...body }));
  const { stderr } = await project({ 'a.yaml': stringify({ tests }) }).run(2, ['a.yaml']);
  for (const [, message] of rows) expect(stderr).toContain(message);
});

test('a page is read without escapes, ids or what its fields hold', () => {
  const tree = `- 'button "It''s: \\"on\\"" [ref=e1]'\n- textbox [ref=e2]: typed\n- textbox:\n  - /placeholder: Name\n  - text: typed\n`;
  const reply = `### Page\n- Page URL: /home\n### Snapshot\n\`\`\`yaml\n${tree}\`\`\``;
  expect(pageText(reply, true)).toBe(`button "It's: "on""\ntextbox\ntextbox\n  /placeholder: Name\n  text`);
  expect(pageText(reply, false)).toContain('textbox: typed');
  expect(pageText('### Snapshot\n- [Snapshot](page.yml)', false)).toBeUndefined();
});

test('a folder with none of our suites gives its short specs, even broken ones, and no other YAML', () => {
  const specs = {
    'plain.yaml': SPEC,
    'deep/wide.yml': Buffer.from(`\ufeff${SPEC.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'default-tool.yaml': 'defaults: { tool: a }\ntests: [name: a]',
    'typo-in-tests.yaml': SPEC.replace('tests', 'test'),
    'typo-in-command.yaml': 'tests: [{ name: a, comand: b }]',
    'syntax.yaml': SPEC.replace(' }', ''),
    'no-colon.yaml': SPEC.replace('tests:', 'tests'),
    'latin1.yaml': Buffer.from(SPEC.replace('up', 'café'), 'latin1'),
  };
  const files = project({
    ...specs,
    'compose.yaml': 'services:\n  tests:\n    command: echo a\n',
    'gitlab.yml': 'tests:\n  script: !reference [.a, b]\n  services:\n    - { name: db, command: [a] }\n',
    'buildkite.yml': 'steps:\n  - { name: a, command: echo a }\n',
    'workflow.yml': 'name: CI\njobs:\n  tests:\n    steps: [run: echo a]\n',
    'pods.yaml': 'kind: Pod\n---\nkind: Pod\ncommand: [a]\n',
    'fixture.yaml': 'tests:\n  - { name: a, input: 1, expect: 2 }\n',
    'empty.yaml': '',
  });
  const found = () => findSuites([files.dir]).map((file) => basename(file));
  expect(found().sort()).toEqual(
    Object.keys(specs)
      .map((name) => basename(name))
      .sort(),
  );
  files.write({ 'own.mcp.json': {} });
  expect(found()).toEqual(['own.mcp.json']);
});

test("--filter matches a spec's name, and a bare run finds no spec", async () => {
  const files = project({ 'tests/a.yaml': SPEC, 'tests/b.yaml': SPEC.replace('Health API', 'Other') });
  expect((await files.report(['tests', '--filter', 'api'])).suites.map(({ name }) => name)).toEqual(['Health API']);
  expect((await files.run(2, [])).stderr).toContain('There is no suite');
});
