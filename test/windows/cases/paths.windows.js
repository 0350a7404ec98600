import assert from 'node:assert/strict';
import { test } from 'node:test';
import { crlf, mirror, project, SCRIPTED, suite } from '../support/project.js';

const passing = (name) => suite([mirror(name, { a: 1 }, { expect: { a: 1 } })]);
const shop = () =>
  project({ 'my suites/one.mcp.json': passing('first'), 'my suites/deep/two.mcp.json': passing('second') });

for (const [name, args, listed] of [
  ['a file', () => ['.\\my suites\\one.mcp.json'], ['first']],
  ['a folder', () => ['my suites\\'], ['first', 'second']],
  ['a glob', () => ['my suites\\**\\t*.mcp.json'], ['second']],
  ['an absolute glob', (folder) => [folder.path('my suites\\*.mcp.json')], ['first']],
]) {
  test(`suites are named by ${name} with spaces and backslashes`, () => {
    const folder = shop();
    const { stdout } = folder.run(0, ['--list', ...args(folder)]);
    assert.deepEqual(stdout.match(/first|second/g).sort(), listed);
  });
}

test('a suite that is named in two spellings runs once', () => {
  const { stdout } = shop().run(0, ['--list', 'my suites\\one.mcp.json', 'MY SUITES/ONE.mcp.json']);
  assert.deepEqual(stdout.match(/first/g), ['first']);
});

test('cwd, envFile and report files take backslashes', () => {
  const folder = project({ 'work dir/local.env': crlf('SHELF=top\nOTHER=1\n') });
  const server = { command: 'node', args: [SCRIPTED], cwd: '..\\work dir', envFile: '..\\work dir\\local.env' };
  const tests = [
    { name: 'cwd', tool: 'whoami', expect: { cwd: folder.path('work dir') } },
    { name: 'envFile', tool: 'env', arguments: { name: 'SHELF' }, expect: { value: 'top' } },
  ];
  folder.write({ 'my suites/suite.json': suite(tests, { server }) });
  const reporters = ['json=out dir\\r.json', `junit=${folder.path('out dir\\r.xml')}`, 'html=out dir/r.html'];
  folder.run(0, ['my suites\\suite.json', ...reporters.flatMap((each) => ['--reporter', each])]);
  assert.equal(JSON.parse(folder.read('out dir/r.json')).suites[0].file, 'my suites/suite.json');
  assert.match(folder.read('out dir/r.xml'), /<testcase [^>]*name="envFile"/);
  assert.match(folder.read('out dir/r.html'), /envFile/);
});

test('a report does not overwrite a suite under another spelling', () => {
  const folder = project({ 'suite.json': passing('first') });
  assert.match(folder.run(2, ['suite.json', '--reporter', 'json=.\\SUITE.JSON']).stderr, /would overwrite/);
  assert.deepEqual(JSON.parse(folder.read('suite.json')), passing('first'));
});
