// Which files of a folder have changed. Contents are compared, because sizes and times miss a quick rewrite.
import { hash } from 'node:crypto';
import { closeSync, lstatSync, openSync, readlinkSync, readSync } from 'node:fs';
import { codeOf, messageOf } from '../../problem.js';
import { type Entry, inTurns, walk } from './walk.js';

const chunk = Buffer.allocUnsafe(2 ** 18);

export interface Scan {
  /** For each file's path, a text that differs when its content does. */
  fingerprints: Map<string, string>;
  /** Why some part could not be read. */
  error?: string;
}

/** Fills the chunk, unless the file ends first. */
function readChunk(descriptor: number): Buffer {
  let filled = 0;
  while (filled < chunk.length) {
    const size = readSync(descriptor, chunk, filled, chunk.length - filled, null);
    if (size === 0) break;
    filled += size;
  }
  return chunk.subarray(0, filled);
}

/** Each chunk is hashed in one call, which is quicker than a Hash object when most files are small. */
function hashOf(file: string): string {
  const descriptor = openSync(file, 'r');
  let hashes = '';
  try {
    while (true) {
      const bytes = readChunk(descriptor);
      hashes += hash('sha256', bytes, 'base64');
      if (bytes.length < chunk.length) return hashes;
    }
  } finally {
    closeSync(descriptor);
  }
}

function fingerprintOf(file: string, { type }: Entry): string {
  if (type.isSymbolicLink()) return `link to ${readlinkSync(file)}`;
  // Reading a pipe would wait for a writer.
  if (!type.isFile()) return 'special';
  try {
    return hashOf(file);
  } catch {
    // The file is locked or private, so its size and times are all that we can know of it.
    const { size, mtimeNs, ctimeNs } = lstatSync(file, { bigint: true });
    return `unreadable ${size} ${mtimeNs} ${ctimeNs}`;
  }
}

export async function scanFolder(folder: string): Promise<Scan> {
  const scan: Scan = { fingerprints: new Map() };
  const noteError = (error: unknown, path: string) => {
    // A running server may remove a file as we look. A name that is not UTF-8 also seems to be gone, but is not.
    if (codeOf(error) !== 'ENOENT' || path.includes('\ufffd')) scan.error ??= messageOf(error);
  };
  await inTurns(walk(folder, noteError), (entry) => {
    if (entry.type.isDirectory()) return;
    try {
      scan.fingerprints.set(entry.path, fingerprintOf(`${folder}/${entry.path}`, entry));
    } catch (error) {
      noteError(error, entry.path);
    }
  });
  return scan;
}

export type Change = 'created' | 'changed' | 'removed';

/** What happened to each file that differs, sorted by path. */
export function changesBetween({ fingerprints: before }: Scan, { fingerprints: after }: Scan): Map<string, Change> {
  const changes: [string, Change][] = [];
  for (const [path, fingerprint] of after) {
    if (before.get(path) !== fingerprint) changes.push([path, before.has(path) ? 'changed' : 'created']);
  }
  for (const path of before.keys()) if (!after.has(path)) changes.push([path, 'removed']);
  return new Map(changes.sort(([a], [b]) => (a < b ? -1 : 1)));
}
