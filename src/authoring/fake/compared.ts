// Part of the watcher. It finds the word that a server looks for in a field, such as "file" in `entry.type === 'file'`.
// A comparison cannot be watched, so the word is taken from the code that follows the read.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { cached } from '../../cached.js';
import { isWelcomeWord } from './names.js';

const CHARACTERS_AHEAD = 600;
const MOST_FRAMES = 12;
const sources = new Map<string, string>();

function sourceOf(file: string): string {
  try {
    return readFileSync(file.startsWith('file:') ? fileURLToPath(file) : file, 'utf8');
  } catch {
    return '';
  }
}

function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_: Error, sites: unknown) => sites, stackTraceLimit: MOST_FRAMES });
  const sites: unknown = new Error().stack;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return Array.isArray(sites) ? sites : [];
}

/** From the place where the server is now. The watcher is built as one file, which the first frame names. */
function codeAhead(): string {
  const sites = callSites();
  const site = sites.find((each) => each.getFileName() && each.getFileName() !== sites[0]?.getFileName());
  if (!site) return '';
  const file = String(site.getFileName());
  return cached(sources, file, () => sourceOf(file)).slice(site.getPosition(), site.getPosition() + CHARACTERS_AHEAD);
}

/** The first word with which this code compares the field, apart from those that report trouble or ask to wait. */
export function wordIn(code: string, name: string): string | undefined {
  if (!/^\w+$/.test(name)) return undefined;
  const word = `['"\`]([\\w.-]{1,40})['"\`]`;
  const comparison = `(?<!typeof [\\w.?]{0,80})\\b${name}\\s*[!=]==?\\s*${word}`;
  const cases = new RegExp(`^[\\w.?]*\\b${name}\\s*\\)\\s*\\{\\s*case\\b`).test(code) ? [`\\bcase\\s*${word}`] : [];
  return [comparison, ...cases]
    .flatMap((pattern) => [...code.matchAll(new RegExp(pattern, 'g'))].map(([, found = '']) => found))
    .find(isWelcomeWord);
}

/** Call this while the server reads the field. */
export const wordComparedWith = (name: string): string | undefined => wordIn(codeAhead(), name);

/** Tells `onLookup` of each value that a list or a set does not hold. */
export function watchLookups(onLookup: (value: unknown, choices: Iterable<unknown>) => void): void {
  const { includes } = Array.prototype;
  const { has } = Set.prototype;
  Array.prototype.includes = function (value, from) {
    const isThere = includes.call(this, value, from);
    if (!isThere) onLookup(value, this);
    return isThere;
  };
  Set.prototype.has = function (value) {
    const isThere = has.call(this, value);
    // A validator tries the branches of a union with sets of one, which say nothing of what the tool wants.
    if (!isThere && this.size > 1) onLookup(value, this);
    return isThere;
  };
}
