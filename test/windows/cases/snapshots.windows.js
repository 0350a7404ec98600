import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BIN, crlf, mirror, project, SCRIPTED, shim, suite } from '../support/project.js';

const FOLDER = '__snapshots__/suite.json.snap';
const snapshots = (names, version) => suite(names.map((name) => mirror(name, { name, version }, { snapshot: true })));

test('names that Windows reserves, forbids or confuses each get a file', () => {
  const names = ['CON', 'nul.txt', 'COM1', 'a:b', 'a*b?', 'a<b>|"c"', '..\\up', 'dot.', 'Case', 'case', '日本語'];
  const folder = project({ 'suite.json': snapshots(names, 1) });
  folder.run(0);
  assert.equal(folder.list(FOLDER).length, names.length);
  folder.run(0, ['suite.json', '--ci', '--strict']);
  folder.write({ 'suite.json': snapshots(names, 2) });
  assert.deepEqual(folder.report(1).statuses, Array(names.length).fill('failed'));
});

test('a test whose name changes only in case keeps its snapshot through an update', () => {
  const folder = project({ 'suite.json': snapshots(['Order'], 1) });
  folder.run(0);
  folder.write({ 'suite.json': snapshots(['order'], 1) }).run(0, ['suite.json', '-u']);
  assert.equal(folder.list(FOLDER).length, 1);
  folder.run(0, ['suite.json', '--ci']);
});

test('snapshots still pass after git has turned their line ends into CRLF', () => {
  const result = { content: [{ type: 'text', text: 'one\ntwo' }] };
  const snapshot = { formats: { json: {}, yaml: {}, text: {} } };
  const folder = project({ 'suite.json': suite([{ name: 'lines', tool: 'answer', arguments: { result }, snapshot }]) });
  folder.run(0);
  const files = folder.list(FOLDER).map((name) => `${FOLDER}/${name}`);
  assert.equal(files.length, 3);
  for (const file of files) folder.write({ [file]: crlf(folder.read(file)) });
  folder.run(0, ['suite.json', '--ci']);
});

test('an inline snapshot keeps the CRLF of its suite', () => {
  const yaml = `server: { command: node, args: ['${SCRIPTED}'] }
tests:
  - tool: mirror
    arguments: { shelf: top }
    snapshot:
      inline: true
`;
  const folder = project({ 'suite.yaml': crlf(yaml) });
  folder.run(0, ['suite.yaml']);
  assert.match(folder.read('suite.yaml'), /expected:\s+shelf: top\r\n/);
  assert.doesNotMatch(folder.read('suite.yaml'), /[^\r]\n/);
});

/** Types the command that a failed snapshot suggests into cmd.exe, and checks that it updated that snapshot alone. */
function followSuggestion(name, serverArgs = []) {
  const file = 'my suites\\suite.json';
  const folder = project({ 'mcp-jest.cmd': shim(BIN), [file]: snapshots([name, 'other'], 1) });
  folder.run(0, [file]);
  const { stdout } = folder.write({ [file]: snapshots([name, 'other'], 2) }).run(1, [file, ...serverArgs]);
  const [line] = /mcp-jest .*--update-snapshots=.*/.exec(stdout);
  folder.type(1, line);
  assert.deepEqual(folder.report(1, [file]).statuses, ['passed', 'failed'], line);
}

test('the suggested update command works in cmd.exe', () => followSuggestion('an order & its lines'));

test('the suggested update command works with backslashes', () =>
  followSuggestion('reads C:\\my shop', ['--', 'node', SCRIPTED]));
