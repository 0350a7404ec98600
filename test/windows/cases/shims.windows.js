import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { crlf, project, SCRIPTED, suite } from '../support/project.js';

const SERVER = `process.env.ARGS = process.argv.slice(2).join(';');\nawait import('${pathToFileURL(SCRIPTED)}');\n`;
const SHIM = crlf('@echo off\nnode "%~dp0server.mjs" %*\n');
const receives = (args) => [{ tool: 'env', arguments: { name: 'ARGS' }, expect: { value: args.join(';') } }];

test('a .cmd server is found by its path or on the PATH, and gets its arguments whole', () => {
  const args = ['two words', 'C:\\Program Files\\data', 'a&b', 'é'];
  const folder = project({ 'my tools/books.cmd': SHIM, 'my tools/server.mjs': SERVER });
  const PATH = `${folder.path('my tools')};${process.env.PATH}`;
  folder.write({
    'backslashes.mcp.json': suite(receives(args), { server: { command: '.\\my tools\\books.cmd', args } }),
    'slashes.mcp.json': suite(receives(args), { server: { command: './my tools/books', args } }),
    'path.mcp.json': suite(receives(args), { server: { command: 'books', args, env: { PATH } } }),
  });
  assert.deepEqual(folder.report(0, []).statuses, Array(3).fill('passed'));
});

test('a variable in env replaces an inherited one that differs only in case', () => {
  const server = { command: 'node', args: [SCRIPTED], env: { no_color: 'from the suite' } };
  const tests = [{ tool: 'env', arguments: { name: 'NO_COLOR' }, expect: { value: 'from the suite' } }];
  assert.deepEqual(project({ 'suite.json': suite(tests, { server }) }).report(0).statuses, ['passed']);
});

test('npx starts an installed server', () => {
  const env = { npm_config_update_notifier: 'false', npm_config_cache: 'npm-cache' };
  const server = { command: 'npx', args: ['--offline', '--no', '--', 'books', 'shelf'], env, startupTimeout: 90_000 };
  const folder = project({
    'package.json': { name: 'shop' },
    'node_modules/.bin/books': '',
    'node_modules/.bin/books.cmd': SHIM,
    'node_modules/.bin/server.mjs': SERVER,
    'suite.json': suite(receives(['shelf']), { server }),
  });
  assert.deepEqual(folder.report(0).statuses, ['passed']);
});

test('a missing command, a missing folder and a failing .cmd file are told apart', () => {
  const failing = (server) => suite([{ tool: 'answer' }], { server });
  const folder = project({
    'fails.cmd': crlf('@echo off\nexit 1\n'),
    'a.mcp.json': failing({ command: 'no-such-server' }),
    'b.mcp.json': failing({ command: 'node', cwd: 'no\\such folder' }),
    'c.mcp.json': failing({ command: '.\\fails.cmd' }),
  });
  const [command, cwd, exit] = folder.report(1, []).suites.map((each) => JSON.stringify(each));
  // A missing command is recognised by exit code 1 from cmd.exe. Wine's exits with 9009 instead.
  assert.match(command, /no-such-server.* was not found|exited with code 9009.*no-such-server/);
  assert.match(cwd, /folder does not exist/);
  assert.match(exit, /exited with code 1/);
});
