// The folder that a workspace is copied from.
import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { isFolder } from '../../files/identity.js';
import { displayPath } from '../../files/read.js';
import { InputError, messageOf } from '../../problem.js';
import { didYouMean } from '../../text/suggest.js';
import { leadsOut } from './paths.js';
import { type Entry, inTurns, walk } from './walk.js';

const OWNER_READS_AND_WRITES = 0o600;

interface FixtureEntry extends Entry {
  /** Of a link: what it points at, from the top of the fixture. */
  target?: string;
}

/** Advice for a path that does not exist. */
export function similarName(path: string): string | undefined {
  try {
    return didYouMean(basename(path), readdirSync(dirname(path)));
  } catch {
    return undefined;
  }
}

/** The path with the links in its folders resolved, as far as those folders exist. */
function withRealFolders(path: string): string {
  const folder = dirname(path);
  if (folder === path) return path;
  return join(existsSync(folder) ? realpathSync.native(folder) : withRealFolders(folder), basename(path));
}

function targetOf(top: string, path: string): string {
  const link = join(top, path);
  const written = readlinkSync(link);
  // `join` would drop a `..` together with the name before it, which is wrong when that name is a link.
  const target = relative(top, withRealFolders(isAbsolute(written) ? written : dirname(link) + sep + written));
  if (!leadsOut(target)) return target;
  throw new InputError({
    message: `The link ${displayPath(link)} points outside the folder to copy, at ${written}.`,
    mend: 'A server could change the original through it. Put a copy of its target in its place, or remove it.',
  });
}

function checkEntry(top: string, entry: Entry): FixtureEntry {
  const { path, type } = entry;
  if (type.isSymbolicLink()) return { ...entry, target: targetOf(top, path) };
  if (type.isFile() || type.isDirectory()) return entry;
  throw new InputError({
    message: `${displayPath(join(top, path))} is a pipe, a socket or a device, which cannot be copied.`,
    mend: 'Remove it, and make it with a "prepare" command.',
  });
}

/** Throws an InputError if the folder cannot be copied as it is. */
export function listFixture(from: string): FixtureEntry[] {
  if (!existsSync(from)) {
    throw new InputError({
      message: `The folder to copy does not exist: ${displayPath(from)}`,
      mend: similarName(from) ?? 'Check the path. It is relative to the file that holds it.',
    });
  }
  if (!statSync(from).isDirectory())
    throw new InputError({ message: `${displayPath(from)} is a file.`, mend: 'Name a folder to copy.' });
  const top = realpathSync.native(from);
  const entries = walk(top, (error) => {
    const message = `The folder to copy cannot be read (${messageOf(error)}).`;
    throw new InputError({ message, mend: 'Check its permissions.' });
  });
  return Array.from(entries, (entry) => checkEntry(top, entry));
}

function copyWritable(source: string, copy: string): void {
  copyFileSync(source, copy, constants.COPYFILE_FICLONE);
  const { mode } = statSync(copy);
  if ((mode & OWNER_READS_AND_WRITES) !== OWNER_READS_AND_WRITES) chmodSync(copy, mode | OWNER_READS_AND_WRITES);
}

/** Links are written anew as relative ones, so that each points into the copy and never at the original. */
function copyLink(source: string, copy: string, target: string): void {
  symlinkSync(relative(dirname(copy), target) || '.', copy, isFolder(source) ? 'dir' : 'file');
}

export function copyFixture(from: string, to: string, signal?: AbortSignal): Promise<void> {
  return inTurns(listFixture(from), ({ path, type, target }) => {
    signal?.throwIfAborted();
    const [source, copy] = [join(from, path), join(to, path)];
    if (target !== undefined) copyLink(source, copy, join(to, target));
    else if (type.isDirectory()) mkdirSync(copy);
    else copyWritable(source, copy);
  });
}
