// A suite that is given to runSuite as an object is in no file, so the command cannot see which snapshots it uses.
// This module keeps the command from taking them for obsolete.

import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { cached } from '../cached.js';
import { findUpwards } from '../files/find-upwards.js';
import { isWithin } from '../files/identity.js';
import { readSource, type Source } from '../files/source.js';
import { child, deepEqual } from '../json/value.js';
import { nodeOs, tinyglobby } from '../libraries.js';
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
  const objectFolder = wouldBeSwept ? settings.folder.replace(/\.snap$/, '.object.snap') : undefined;
  return { ...settings, isObject: true, objectFolder };
}

/** A call whose first argument is not a quoted path, or an import under another name, whose calls we cannot follow. */
const OBJECT_CALL = /\brunSuite(\s*\(\s*[^\s'"`]|\s+as\s|\s*:\s*\w+\s*[,}])/;
const COMPUTED_NAME = /[}'"`]\.mcp\.(json|ya?ml)['"`]/;
/** A comment must follow a space or punctuation, so that a URL, a glob or a regex is not taken for one. */
const STRING_OR_COMMENT =
  /("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[\s\S]|[^`\\])*`)|(?<![^\s;,(){}])(?:\/\/.*|\/\*[\s\S]*?\*\/)/g;

interface Script {
  file: string;
  /** Its text without comments. */
  code: string;
}

function readScript(file: string): Script[] {
  try {
    const text = readFileSync(file, 'utf8');
    const code = text.includes('runSuite') ? text.replace(STRING_OR_COMMENT, (_, string) => string ?? ' ') : '';
    return OBJECT_CALL.test(code) ? [{ file: resolve(file), code }] : [];
  } catch {
    return [];
  }
}

const scriptsByFolder = new Map<string, Script[]>();

/** Each script that may call runSuite with an object. A large project is searched once. */
function scriptsBelow(cwd: string): Script[] {
  const ignore = ['**/node_modules/**', '**/.git/**'];
  const options = { cwd, absolute: true, dot: true, followSymbolicLinks: false, ignore };
  return cached(scriptsByFolder, cwd, () =>
    tinyglobby().globSync('**/*.{js,cjs,mjs,jsx,ts,cts,mts,tsx}', options).sort().flatMap(readScript),
  );
}

/** The repository or else the package that holds the folder. A home folder may be either, and is too large to search. */
function projectOf(folder: string): string {
  const tops = ['.git', 'package.json'].flatMap((name) => findUpwards(folder, [name]) ?? []).map(dirname);
  return tops.find((top) => !isWithin(top, nodeOs().homedir())) ?? folder;
}

function standsFor(suiteFile: string, { file, code }: Script): boolean {
  const [folder, name] = [dirname(suiteFile), basename(suiteFile)];
  // With no `file`, an object stands for the default one in the folder that its script is run from.
  if (name === DEFAULT_FILE && (folder === process.cwd() || isWithin(folder, file))) return true;
  return /\bfile\b/.test(code) && (code.includes(name) || COMPUTED_NAME.test(code));
}

/**
 * A script that seems to run an object that stands for this file. The first release put an object's snapshots in the
 * file's own folder with nothing to mark them, so the script is the only evidence of their owner.
 */
export function scriptUsing(suiteFile: string): string | undefined {
  const places = new Set([projectOf(dirname(suiteFile)), process.cwd()]);
  return [...places].flatMap(scriptsBelow).find((script) => standsFor(suiteFile, script))?.file;
}
