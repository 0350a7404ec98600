import { readlinkSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';

const MOST_LINKS = 40;

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The stats of an ordinary file, or `undefined` for a folder, a device, or a path that cannot be reached. */
export function plainFileAt(path: string): Stats | undefined {
  const stats = statsOf(path);
  return stats?.isFile() ? stats : undefined;
}

export const isFolder = (path: string): boolean => statsOf(path)?.isDirectory() === true;

/** Where a path leads once its links are followed, whether or not a file is there yet. */
export function realPath(path: string, linksLeft = MOST_LINKS): string {
  try {
    return realpathSync.native(path);
  } catch {
    if (linksLeft === 0 || dirname(path) === path) return path;
  }
  const folder = realPath(dirname(path), linksLeft);
  try {
    return realPath(resolve(folder, readlinkSync(path)), linksLeft - 1);
  } catch {
    return join(folder, basename(path));
  }
}

/** Whether the path is that folder or lies below it. Both are absolute. */
export const isWithin = (folder: string, path: string): boolean => join(path, sep).startsWith(join(folder, sep));

/** Equal for all the spellings of one file, and for links to it. */
export function identityOf(path: string): string {
  const file = resolve(path);
  // stdout and stderr may lead to one terminal or log, and are still two places to write to.
  if (/^\/dev\/(std|fd\/)/.test(file)) return file;
  if (!plainFileAt(file)) return process.platform === 'linux' ? realPath(file) : realPath(file).toLowerCase();
  const { dev, ino } = statSync(file, { bigint: true });
  return ino === 0n ? realPath(file) : `${dev}:${ino}`;
}
