import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isFolder } from '../files/identity.js';
import { tinyglobby } from '../libraries.js';
import { type Problem, withoutProblems } from '../problem.js';
import { mayBeShortSpec } from './dialects/short-files.js';

/** `?` keeps out a client's config, which is named just `.mcp.json`. */
const SUITE_PATTERN = '**/?*.mcp.{json,yaml,yml}';

export const SUITE_NAMES = '*.mcp.json, *.mcp.yaml or *.mcp.yml';

export function glob(pattern: string, cwd: string): string[] {
  const ignore = pattern.includes('node_modules') ? [] : ['**/node_modules/**', '**/__snapshots__/**', '**/*.snap/**'];
  return tinyglobby()
    .globSync(pattern, { cwd, ignore, absolute: true, expandDirectories: false })
    .map((file) => resolve(file))
    .sort();
}

export const suitesBelow = (folder: string): string[] => glob(SUITE_PATTERN, folder);

/** The folder before the first wildcard is taken as written, so that "Program Files (x86)" is not read as a group. */
function patternOf(argument: string): string {
  const pattern = process.platform === 'win32' ? argument.replaceAll('\\', '/') : argument;
  return pattern.replace(/^[^*?[{]*\//, (folder) => (isFolder(folder) ? tinyglobby().escapePath(folder) : folder));
}

function expandArgument(argument: string, problems: Problem[]): string[] {
  if (isFolder(argument)) {
    const suites = suitesBelow(resolve(argument));
    const found = suites.length > 0 ? suites : glob('**/*.{yaml,yml}', resolve(argument)).filter(mayBeShortSpec);
    if (found.length === 0)
      problems.push({
        file: argument,
        message: 'There is no suite in this folder.',
        mend: `Name suites ${SUITE_NAMES}, or name the files.`,
      });
    return found;
  }
  if (!/[*?[{]/.test(argument) || statSync(argument, { throwIfNoEntry: false })) return [resolve(argument)];
  const found = glob(patternOf(argument), process.cwd());
  if (found.length === 0)
    problems.push({
      file: argument,
      message: 'No file matches this pattern.',
      mend: 'It is relative to the current folder.',
    });
  return found;
}

/** The files that these files, folders and globs stand for, each once. Throws an InputError. */
export function findSuites(paths: string[]): string[] {
  const files = withoutProblems((problems) => paths.flatMap((path) => expandArgument(path, problems)));
  // Windows ignores case, so two spellings name one file.
  const keyOf = (file: string) => (process.platform === 'win32' ? file.toLowerCase() : file);
  return [...new Map(files.map((file) => [keyOf(file), file])).values()];
}
