import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

/** Says on stderr what became of the cache. V8 leaves `cachedDataRejected` unset when it was offered none. */
const SPY = `const vm = require('node:vm');
vm.Script = class extends vm.Script {
  constructor(code, options) {
    super(code, options);
    if (options?.filename?.endsWith('cli.cjs')) console.error({ false: 'used', true: 'rejected' }[this.cachedDataRejected] ?? 'none');
  }
};`;
const pretend = (name, value) => `Object.defineProperty(process, '${name}', { value: ${value} });`;

function user() {
  const files = project({ 'suite.json': suite([answering(text('a'), { expect: 'a' })]) });
  const folder = files.path('cache/mcp-jest/start-up');
  const entries = () => fs.readdirSync(folder).map((name) => join(folder, name));
  /** Runs the command, which must pass, and gives what became of the cache. */
  async function start({ args = ['suite.json'], pretence = '', options = '', cache = files.path('cache') } = {}) {
    files.write({ 'spy.cjs': pretence + SPY });
    const env = { XDG_CACHE_HOME: cache, NODE_OPTIONS: `--require ./spy.cjs ${options}` };
    return (await files.run(0, args, env)).stderr.trim();
  }
  return { files, folder, entries, start };
}

test('the first run writes a private cache, and the next uses it and leaves it alone', async () => {
  const { folder, entries, start } = user();
  expect(await start()).toBe('none');
  const [entry] = entries();
  const written = fs.statSync(entry);
  expect([fs.statSync(folder).mode & 0o777, written.mode & 0o777]).toEqual([0o700, 0o600]);
  expect(await start()).toBe('used');
  expect(entries()).toEqual([entry]);
  expect(fs.statSync(entry).ino).toBe(written.ino);
});

test('a plain run loads only the first bundle, and a run that needs more gives the second a cache too', async () => {
  const { entries, start } = user();
  await start();
  expect(entries()).toHaveLength(1);
  await start({ args: ['suite.json', '--reporter', 'tap'] });
  expect(entries()).toHaveLength(2);
});

test('the build makes no cache', () => {
  expect(fs.readdirSync(inRepo('dist')).filter((name) => name.endsWith('.cache'))).toEqual([]);
});

test('a cache from --version grows with the first run of tests', async () => {
  const { entries, start } = user();
  await start({ args: ['--version'] });
  const { size } = fs.statSync(entries()[0]);
  expect(await start()).toBe('used');
  expect(fs.statSync(entries()[0]).size).toBeGreaterThan(size);
  expect(await start()).toBe('used');
});

test.each([
  ['version', pretend('version', "'v20.0.0'")],
  ['processor', pretend('arch', "'mips'")],
  ['build of the same version', pretend('execPath', "require.resolve('./suite.json')")],
  [
    'bundle of the same length',
    `const fs = require('node:fs'), read = fs.readFileSync;
    fs.readFileSync = (file, ...rest) => /cli\\.cjs$/.test(file) ? Buffer.from(read(file, 'utf8').replace('Usage', 'USAGE')) : read(file, ...rest);`,
  ],
])('another %s makes its own cache, and takes no renamed one', async (_, pretence) => {
  const { entries, start } = user();
  await start();
  const [first] = entries();
  expect(await start({ pretence })).toBe('none');
  expect(await start({ pretence })).toBe('used');
  fs.renameSync(
    first,
    entries().find((entry) => entry !== first),
  );
  expect(await start({ pretence })).toBe('none');
});

function flipOneBit(entry) {
  const bytes = fs.readFileSync(entry);
  bytes[bytes.length >> 1] ^= 1;
  fs.writeFileSync(entry, bytes);
}

test.each([
  ['has one wrong bit', flipOneBit],
  ['is cut short', (entry) => fs.truncateSync(entry, 100_000)],
  ['is empty', (entry) => fs.truncateSync(entry)],
  ['others can write to', (entry) => fs.chmodSync(entry, 0o666)],
])('a cache that %s is replaced', async (_, spoil) => {
  const { entries, start } = user();
  await start();
  spoil(entries()[0]);
  expect(await start()).toBe('none');
  expect(await start()).toBe('used');
});

test('a cache that V8 rejects is replaced', async () => {
  const { start } = user();
  await start();
  expect(await start({ options: '--max-old-space-size=999' })).toBe('rejected');
  expect(await start({ options: '--max-old-space-size=999' })).toBe('used');
});

function replaceWithLink(folder) {
  fs.renameSync(folder, `${folder}-real`);
  fs.symlinkSync(`${folder}-real`, folder);
}

test.each([
  ['that the group can write to', (folder) => fs.chmodSync(folder, 0o770), ''],
  ['that is a link', replaceWithLink, ''],
  ['of another user', () => {}, pretend('geteuid', '() => 54321')],
])('a folder %s is neither read nor written', async (_, spoil, pretence) => {
  const { folder, entries, start } = user();
  await start();
  spoil(folder);
  expect(await start({ pretence })).toBe('none');
  fs.rmSync(entries()[0]);
  await start({ pretence });
  expect(entries()).toEqual([]);
});

test.runIf(process.geteuid() === 0)("root makes no folder in another user's home", async () => {
  const { files, start } = user();
  fs.chownSync(files.dir, 54321, 54321);
  await start();
  expect(fs.existsSync(files.path('cache'))).toBe(false);
});

test('a cache that cannot be written costs only time, and leaves nothing behind', async () => {
  const { files, entries, start } = user();
  expect(await start({ cache: files.path('suite.json') })).toBe('none');
  await start();
  const [entry] = entries();
  fs.rmSync(entry);
  fs.mkdirSync(entry);
  expect(await start()).toBe('none');
  expect(entries()).toEqual([entry]);
});

test('only the newest entries are kept', async () => {
  const { folder, entries, start } = user();
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const old = Array.from({ length: 30 }, (_, age) => join(folder, `v${age}.cache`));
  for (const [age, entry] of old.entries()) {
    fs.writeFileSync(entry, '');
    fs.utimesSync(entry, 100 - age, 100 - age);
  }
  await start();
  expect(entries()).toHaveLength(24);
  expect(old.filter((entry) => fs.existsSync(entry))).toEqual(old.slice(0, 23));
});
