import { afterEach, expect, test, vi } from 'vitest';
import { moveProcess } from '../../src/run/against/move.ts';
import { findOther } from '../../src/run/against/other.ts';
import { otherServer } from '../../src/run/against/other-server.ts';
import { proxyEnvironment } from '../../src/world/intercept/environment.ts';
import { inRepo, project } from '../support/project.js';

const both = (name) => ({ [`shop/${name}`]: '', [`base/${name}`]: '' });
const { path } = project({
  ...both('server.js'),
  ...both('tests/a.json'),
  ...both('.venv/bin/shop'),
  'shop/.git': '',
  'shop-data/books.json': '',
  'global/shop': '',
  'global/server.js': '',
});
const [here, there] = [path('shop'), path('base')];
const move = { here, there };
const processOf = (command, args, more) => ({ command, args, cwd: here, env: {}, ...more });
const inBase = (process) => otherServer({ process }, { kind: 'checkout', ...move }).process;

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

test.each([
  ['a relative path follows the folder', 'server.js', 'server.js'],
  ['an absolute path', `${here}/server.js`, `${there}/server.js`],
  ['a file that is not there yet', `--out=${here}/new.log`, `--out=${there}/new.log`],
  ['a list of paths', `${here}/a:/lib:${here}/b`, `${there}/a:/lib:${there}/b`],
  ['a line for a shell', `cd ${here} && node "${here}/server.js"`, `cd ${there} && node "${there}/server.js"`],
  ['a folder whose name only starts alike', `${here}-data/books.json`, `${here}-data/books.json`],
  ['a path that leads out', '../shop-data/books.json', `${here}-data/books.json`],
])('%s', (_, word, moved) => {
  const { args, env, cwd } = moveProcess(processOf('node', [word], { env: { WORD: word } }), move);
  expect([args[0], env.WORD, cwd]).toEqual([moved, moved, there]);
});

const isUnbuilt = import.meta.env.MODE === 'fast';

test.skipIf(isUnbuilt)('the preload inside the project stays, and the options before it move', () => {
  const root = inRepo('').slice(0, -1);
  const { NODE_OPTIONS: preload } = proxyEnvironment(new URL('http://127.0.0.1:1'), [], 'ca.pem');
  const env = { NODE_OPTIONS: `--require ${root}/own.cjs ${preload}` };
  const moved = moveProcess(processOf('node', [], { cwd: root, env }), { here: root, there });
  expect(preload).toContain(root);
  expect(moved.env.NODE_OPTIONS).toBe(`--require ${there}/own.cjs ${preload}`);
});

test('a workspace inside the project stays', () => {
  const workspace = `${here}/tmp/w`;
  expect(moveProcess(processOf('node', [workspace]), { ...move, workspace }).args).toEqual([workspace]);
});

test("a program of the project that is on the PATH is the other checkout's", () => {
  vi.stubEnv('PATH', `${here}/.venv/bin:${path('global')}`);
  expect(inBase(processOf('shop', [])).env.PATH).toBe(`${there}/.venv/bin:${path('global')}`);
  vi.stubEnv('PATH', path('global'));
  expect(() => inBase(processOf('shop', ['--stdio']))).toThrow('compared with itself');
});

test.each([
  [path('global/shop'), ['serve']],
  ['node', [path('global/server.js'), 'tests/a.json']],
  ['sh', ['-c', `node ${path('global/server.js')}`]],
  ['uv', ['--directory', path('global'), 'run', 'shop']],
])('refused, since it runs code outside the project: %s %j', (command, args) => {
  expect(() => inBase(processOf(command, args))).toThrow('compared with itself');
});

test.each([
  ['npm', ['start']],
  ['/usr/bin/python3', ['-m', 'shop', path('shop-data')]],
  ['just', ['serve']],
  ['node', ['--import', path('global/server.js'), 'server.js']],
])('allowed: %s %j', (command, args) => {
  expect(inBase(processOf(command, args)).cwd).toBe(there);
});

test('from a subfolder, the project is the whole repository', () => {
  vi.spyOn(process, 'cwd').mockReturnValue(`${here}/tests`);
  expect(findOther(`${there}/tests`)).toEqual({ kind: 'checkout', here, there });
});
