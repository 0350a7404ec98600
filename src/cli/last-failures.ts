// What --failed reruns. It is kept in the user's cache folder, so it can never be committed.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { writeAtomically } from '../files/write.js';
import { isString } from '../json/value.js';
import type { Report } from '../results.js';
import { shortHash } from '../text/hash.js';

/** Test names by their suite's absolute path. */
export type TestNamesBySuite = Record<string, string[]>;

function cacheFile(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const folder = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, '.cache'));
  return folder && join(folder, 'mcp-jest', `${shortHash(process.cwd())}.json`);
}

export function lastFailures(): TestNamesBySuite {
  const file = cacheFile();
  try {
    const entries = file && existsSync(file) ? Object.entries(JSON.parse(readFileSync(file, 'utf8'))) : [];
    return Object.fromEntries(
      entries.filter(([suite, names]) => Array.isArray(names) && names.every(isString) && existsSync(suite)),
    ) as TestNamesBySuite;
  } catch {
    return {};
  }
}

/** A test stays on the list until it has run and passed, or is gone. `all` has every test name of the loaded suites. */
export function rememberFailures({ suites }: Report, all: (file: string) => string[]): void {
  const file = cacheFile();
  const named = lastFailures();
  const hadFailures = Object.keys(named).length > 0;
  for (const path of new Set(suites.map((suite) => suite.file))) {
    const suite = resolve(path);
    const tests = suites.filter((each) => each.file === path).flatMap((each) => each.tests);
    const namesOf = (status: string) => tests.filter((test) => test.status === status).map(({ name }) => name);
    const [existing, passed] = named[suite] ? [new Set(all(suite)), new Set(namesOf('passed'))] : [];
    const names = new Set([
      ...(named[suite] ?? []).filter((name) => existing?.has(name) && !passed?.has(name)),
      ...namesOf('failed'),
    ]);
    if (names.size > 0) named[suite] = [...names];
    else delete named[suite];
  }
  try {
    if (file && Object.keys(named).length > 0) writeAtomically(file, JSON.stringify(named));
    else if (file && hadFailures) rmSync(file, { force: true });
  } catch {
    // A home that cannot be written must not fail a run. --failed then says that it knows of no failure.
  }
}
