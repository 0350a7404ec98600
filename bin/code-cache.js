// Keeps what V8 compiled of the command, for the next start. Whatever goes wrong here costs only time.
const fs = require('node:fs');
const { dirname, isAbsolute, join } = require('node:path');
const { Script } = require('node:vm');
const { crc32 } = require('node:zlib');

/** Enough for both bundles of a few releases, on a few versions of Node.js. */
const MAX_ENTRIES = 24;
const ENTRY_NAME = /^v\d.*\.cache(\.\d+)?$/;
// An entry is a checksum of the rest, a byte that says whether its process ran tests, and V8's data.
const RAN_TESTS_AT = 4;
const DATA_AT = 5;

/** Windows has no such ids or modes. It keeps a user's folders private by itself. */
const user = process.geteuid?.();
/** A cache is code, so whoever can write to it could run anything as the user. */
const isPrivate = ({ uid, mode }) => user === undefined || (uid === user && (mode & 0o022) === 0);

function isPrivateFolder(folder) {
  const stats = fs.lstatSync(folder);
  return stats.isDirectory() && isPrivate(stats);
}

/** V8 misreads the cache of another patch release, and knows a source only by its length. So the name has both in full. */
function entryFor(source) {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const caches = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, '.cache'));
  if (!caches || !isAbsolute(caches)) return undefined;
  // The size and the date tell two builds of one version apart.
  const { size, mtimeMs } = fs.statSync(process.execPath);
  const name = [process.version, process.platform, process.arch, size, Math.floor(mtimeMs), crc32(source)].join('-');
  // V8 does not look for damage. The name is in the checksum too, so that a renamed entry fails it.
  const checksum = (bytes) => crc32(bytes.subarray(RAN_TESTS_AT), crc32(name));
  return { file: join(caches, 'mcp-jest', 'start-up', `${name}.cache`), checksum };
}

function read({ file, checksum }) {
  if (!isPrivateFolder(dirname(file))) return undefined;
  // The open file is checked, so that nobody can swap it after the check. Opening a pipe must not wait.
  const descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  try {
    const stats = fs.fstatSync(descriptor);
    if (!stats.isFile() || !isPrivate(stats)) return undefined;
    const bytes = fs.readFileSync(descriptor);
    if (bytes.readUInt32LE() !== checksum(bytes)) return undefined;
    return { ranTests: bytes[RAN_TESTS_AT] === 1, data: bytes.subarray(DATA_AT) };
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Under sudo, a folder made in another user's home would lock that user out of it. */
function belongsToAnother(path) {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats) return path === dirname(path) || belongsToAnother(dirname(path));
  return user !== undefined && stats.uid !== user && stats.uid !== 0;
}

function removeOldest(folder) {
  const entries = fs
    .readdirSync(folder)
    .filter((name) => ENTRY_NAME.test(name))
    .map((name) => ({ file: join(folder, name), written: fs.lstatSync(join(folder, name)).mtimeMs }))
    .sort((a, b) => b.written - a.written);
  for (const { file } of entries.slice(MAX_ENTRIES - 1)) fs.unlinkSync(file);
}

function write({ file, checksum }, script, ranTests) {
  const folder = dirname(file);
  if (belongsToAnother(folder)) return;
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!isPrivateFolder(folder)) return;
  fs.accessSync(folder, fs.constants.W_OK);
  removeOldest(folder);
  const bytes = Buffer.concat([Buffer.alloc(DATA_AT), script.createCachedData()]);
  bytes[RAN_TESTS_AT] = Number(ranTests);
  bytes.writeUInt32LE(checksum(bytes));
  const partial = `${file}.${process.pid}`;
  try {
    fs.writeFileSync(partial, bytes, { flag: 'wx', mode: 0o600 });
    fs.renameSync(partial, file);
  } catch {
    fs.unlinkSync(partial);
  }
}

function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

let ranTests = false;
/** What to do at exit, when the result has been printed. */
const updates = [];
process.on('exit', () => updates.forEach(attempt));

/**
 * A cache holds only the functions that have run, so one from `--help` does little for a run of tests.
 * The command therefore calls this after a passing run, and such a cache is then written once more.
 */
exports.noteTestRun = () => {
  ranTests = true;
};

exports.compile = (filename) => {
  const source = fs.readFileSync(filename);
  const entry = attempt(() => entryFor(source));
  const cached = entry && attempt(() => read(entry));
  const script = new Script(source.toString(), { filename, cachedData: cached?.data });
  updates.push(() => {
    const isGoodEnough = cached && !script.cachedDataRejected && (cached.ranTests || !ranTests);
    if (entry && !isGoodEnough) write(entry, script, ranTests);
  });
  return script;
};
