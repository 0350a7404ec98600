// A key of `files` names one file. Written as a glob, it names a file that is never there, so `present: false` always holds.
import { tinyglobby } from '../../libraries.js';
import { someOf } from '../../text/words.js';

export const GLOB_ADVICE =
  'Name each file, or check what the test wrote: "changedFiles": {"not": {"contains": {"endsWith": ".tmp"}}}.';

/** Real names have `?` and `[id]` too, so only what is in the folder can show that those are meant as a glob. */
export const mayBeGlob = (path: string): boolean => /[*?[{]/.test(path);

export const isPlainlyGlob = (path: string): boolean => /\*|\{[^{}]*,[^{}]*\}/.test(path);

/** Says which files the path would match as a glob, if any. */
export function globMatches(path: string, folder: string): string | undefined {
  const options = { cwd: folder, dot: true, onlyFiles: false, expandDirectories: false, followSymbolicLinks: false };
  const found = tinyglobby().globSync(path, options).sort();
  if (found.length === 0) return undefined;
  const names = someOf(found.map((name) => JSON.stringify(name)));
  return `no file has this very name, and "files" takes no glob. As a glob it would match ${names}`;
}
