// Tells whether dist/ was built from the present sources. It goes by content, since git and copying change file times.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** What a build reads. */
export const SOURCES = [
  'bin',
  'matchers',
  'schema',
  'scripts',
  'src',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
];
/** The one file that a build writes among its sources. */
export const GENERATED = 'src/suite/validators.js';
const STAMP = 'dist/sources.sha256';

export function stampOfSources(root = ROOT) {
  const hash = createHash('sha256');
  for (const file of globSync(SOURCES, { cwd: root, ignore: [GENERATED] }).sort()) {
    const content = readFileSync(join(root, file));
    hash.update(`${file}\0${content.length}\0`).update(content);
  }
  return hash.digest('hex');
}

/** Take the stamp before a build and save it after, so that neither a failure nor an edit meanwhile looks fresh. */
export const saveStamp = (stamp, root = ROOT) => writeFileSync(join(root, STAMP), stamp);

const isFresh = (root) =>
  [STAMP, GENERATED].every((file) => existsSync(join(root, file))) &&
  readFileSync(join(root, STAMP), 'utf8') === stampOfSources(root);

/** Gives whether it had to build. */
export function buildIfStale(root = ROOT) {
  if (isFresh(root)) return false;
  console.error('dist/ does not match the sources. Building it.');
  const { status } = spawnSync(process.execPath, ['scripts/build.js'], { cwd: root, stdio: 'inherit' });
  if (status !== 0) throw new Error('The build failed. Fix the error above.');
  return true;
}
