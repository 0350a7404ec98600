// A suite that is given to runSuite as an object is in no file, so the command cannot see which snapshots it uses.
// This module keeps the command from taking them for obsolete.

import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { readSource, type Source } from '../files/source.js';
import { child, deepEqual } from '../json/value.js';
import { tinyglobby } from '../libraries.js';
import { unlessBadInput } from '../problem.js';
import type { SnapshotSettings } from './spec.js';

/** The file that an object stands for, when runSuite is given none. */
export const DEFAULT_FILE = 'suite.json';

/** Whether running a folder would find a suite of this name. Only then does a missing file mean a deleted suite. */
export const isDiscoverable = (file: string): boolean => /.\.mcp\.(json|ya?ml)$/.test(basename(file));

function hasTestsOfItsFile({ file, value }: Source): boolean {
  const inFile = unlessBadInput(() => readSource(file));
  return inFile !== undefined && deepEqual(child(inFile.value, 'tests'), child(value, 'tests'));
}

/** Where the command would sweep the usual folder, an object gets a folder of its own for new snapshots. */
export function settingsForObject(settings: SnapshotSettings, source: Source): SnapshotSettings {
  const wouldBeSwept = existsSync(source.file) ? !hasTestsOfItsFile(source) : isDiscoverable(source.file);
  return wouldBeSwept ? { ...settings, objectFolder: settings.folder.replace(/\.snap$/, '.object.snap') } : settings;
}

/** A call whose first argument is not a quoted path. */
const OBJECT_CALL = /\brunSuite\s*\(\s*[^\s'"`]/;
const COMPUTED_NAME = /[}'"`]\.mcp\.(json|ya?ml)['"`]/;

function readOrEmpty(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

const scriptsByFolder = new Map<string, string[]>();

/** The text of each script that may call runSuite with an object. A large project is searched once. */
function scriptsBelow(cwd: string): string[] {
  const scripts =
    scriptsByFolder.get(cwd) ??
    tinyglobby()
      .globSync('**/*.{js,cjs,mjs,jsx,ts,cts,mts,tsx}', {
        cwd,
        absolute: true,
        followSymbolicLinks: false,
        ignore: ['**/node_modules/**'],
      })
      .map(readOrEmpty)
      .filter((text) => OBJECT_CALL.test(text));
  scriptsByFolder.set(cwd, scripts);
  return scripts;
}

/**
 * Whether a script of the project seems to run an object that stands for this file. The first release put an object's
 * snapshots in the file's own folder with nothing to mark them, so the script is the only evidence of their owner.
 */
export function isUsedByScript(suiteFile: string): boolean {
  const folder = dirname(suiteFile);
  const scripts = scriptsBelow(folder.startsWith(process.cwd()) ? process.cwd() : folder);
  if (suiteFile === resolve(DEFAULT_FILE)) return scripts.length > 0;
  return scripts.some(
    (text) => /\bfile\b/.test(text) && (text.includes(basename(suiteFile)) || COMPUTED_NAME.test(text)),
  );
}
