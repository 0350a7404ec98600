import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { scripted, suite } from '../support/suites.js';

const FILES = {
  'empty.code-workspace': '',
  'app/.vscode/settings.json':
    '{ // note\n"a.port": 80, "b": { "c.d": "${workspaceFolder}/bin" }, "loop": "${config:loop}", "list": [] }',
  'all.code-workspace': { folders: [{ path: 'app' }, { name: 'Back end', path: 'api' }], settings: { shared: 'yes' } },
};

function withEnv(env, tests) {
  const config = { servers: { ours: { ...scripted, env } } };
  const server = { from: 'app/.vscode/mcp.json' };
  return { ...FILES, 'app/.vscode/mcp.json': config, 'suite.json': suite(tests, { server }) };
}

test("an editor's variables are resolved from the project's files", async () => {
  const files = project();
  const rows = Object.entries({
    '${config:a.port}': '80',
    '${config:b.c.d}': `${files.path('app')}/bin`,
    '${config:shared}': 'yes',
    '${config:unset:-other}': 'other',
    '${workspaceFolder:app}': files.path('app'),
    '${workspaceFolder:Back end}': files.path('api'),
    '${workspaceFolderBasename:Back end}': 'api',
    '${workspaceRoot} ${cwd}': `${files.path('app')} ${files.path('app')}`,
    '${env:odd-name(1)}': basename(files.dir),
    '${file:-none} ${config:-none} ${env:UNSET:-none}': 'none none none',
    '${name:0:3} ${file%.*} ${file:1}': '${name:0:3} ${file%.*} ${file:1}',
  });
  const env = Object.fromEntries(rows.map(([written], index) => [`V${index}`, written]));
  const tests = rows.map(([name, value], index) => ({
    name,
    tool: 'env',
    arguments: { name: `V${index}` },
    expect: { value: { equals: value } },
  }));
  const report = await files.write(withEnv(env, tests)).report(['suite.json'], { 'odd-name(1)': basename(files.dir) });
  expect(report.tests.filter(({ status }) => status !== 'passed')).toEqual([]);
  expect(report.tests).toHaveLength(rows.length);
});

test('those that have no value are load errors, each at its place', async () => {
  const causes = {
    '${config:gone}': "is an editor's setting",
    '${config:list}': "is an editor's setting",
    '${config:loop}': 'refers to itself',
    '${workspaceFolder:gone}': 'names a folder',
    '${command:python.interpreterPath}': 'has a value only in a running editor',
    '${extensionInstallFolder:a.b}': 'has a value only in a running editor',
    '${fileDirname}': 'has a value only in a running editor',
    '${relativeFile:app}': 'has a value only in a running editor',
  };
  const env = Object.fromEntries(Object.keys(causes).map((written, index) => [`V${index}`, written]));
  const { stderr } = await project(withEnv(env, [{ tool: 'answer' }])).run(2);
  for (const [written, cause] of Object.entries(causes)) expect(stderr).toContain(`${written} ${cause}`);
  expect(stderr.match(/mcp\.json:\d+:\d+/g)).toHaveLength(Object.keys(causes).length);
});
