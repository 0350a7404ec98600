// The files that this command reads or keeps, which no report may replace. A process runs one command.

import { basename, dirname, resolve } from 'node:path';
import type { ProcessSpec } from '../connection/model.js';
import { findUpwards } from '../files/find-upwards.js';
import { identityOf, isFolder, isWithin, plainFileAt, realPath } from '../files/identity.js';
import { readText } from '../files/read.js';
import { readSource } from '../files/source.js';
import { child, stringOr } from '../json/value.js';
import { unlessBadInput } from '../problem.js';
import { CONFIG_NAME } from '../suite/config.js';
import { findSuites } from '../suite/discover.js';
import type { Suite } from '../suite/model.js';
import { escapeRegex } from '../text/regex.js';
import { isReport } from './earlier-reports.js';
import type { Invocation } from './parse.js';

const inputs = new Set<string>();

export function addInputs(files: string[]): void {
  for (const file of files) inputs.add(resolve(file));
}

export function isInput(file: string): boolean {
  const identity = identityOf(file);
  return [...inputs].some((input) => identityOf(input) === identity);
}

/** The suites among the inputs, and the configs that they may use. */
function suitesAndConfigs(more: string[] = []): string[] {
  const suites = [...inputs, ...more].filter((input) => /\.(jsonc?|ya?ml)$/.test(input) && !isReport(input));
  const configs = [process.cwd(), ...new Set(suites.map(dirname))].flatMap(
    (folder) => findUpwards(folder, [CONFIG_NAME]) ?? [],
  );
  return [...new Set([...suites, ...configs])];
}

/** The folder that the file's workspace is copied from. The file need not be a valid suite. */
function fixtureOf(file: string): string[] {
  const workspace = child(unlessBadInput(() => readSource(file, []))?.value, 'workspace');
  const from = stringOr(workspace) ?? stringOr(child(workspace, 'from'));
  return from === undefined ? [] : [resolve(dirname(file), from)];
}

/** For a command that failed before it had loaded its suites. `args` are its paths. */
export function addFixturesOf(args: string[]): void {
  const folders = ['.', ...args.filter(isFolder)];
  const found = folders.flatMap((folder) => unlessBadInput(() => findSuites([folder])) ?? []);
  addInputs(suitesAndConfigs(found).flatMap(fixtureOf));
}

/** Whether it is a file that a workspace is made from. A copy of the whole project holds its reports too, so that does not count. */
export function isFixture(file: string): boolean {
  if (!plainFileAt(file)) return false;
  const path = realPath(file);
  const folders = [...inputs].filter(isFolder).map((folder) => realPath(folder));
  return folders.some((folder) => isWithin(folder, path) && !isWithin(folder, process.cwd()));
}

/** Whether a suite or a config names the file. That is all there is to go by when they cannot be parsed. */
export function isMentioned(file: string): boolean {
  const name = new RegExp(String.raw`["'/\\\s[=]${escapeRegex(basename(file))}(["'\s#,\]}]|$)`);
  return suitesAndConfigs().some((each) => name.test(unlessBadInput(() => readText(each).text) ?? ''));
}

/** The files that a server's command names, such as its script. */
export function scriptsOf({ command, args, cwd }: Pick<ProcessSpec, 'command' | 'args' | 'cwd'>): string[] {
  return [command, ...args.map((word) => word.replace(/^--[\w-]+=/, ''))]
    .map((word) => resolve(cwd, word))
    .filter((path) => path !== process.execPath && plainFileAt(path) && !isReport(path));
}

/** The processes of the suite's server and of its tests' own. */
export const processesOf = ({ server, tests }: Suite): ProcessSpec[] =>
  [server, ...tests.flatMap((test) => test.server?.spec ?? [])].flatMap((spec) => spec.process ?? []);

// A folder is not searched, because kindOf recognises the suites in it by their file names.
const filesMatching = (argument: string): string[] =>
  isFolder(argument) ? [] : (unlessBadInput(() => findSuites([argument])) ?? []);

/** What the command line itself names. It need not be a valid one. */
export function addNamedInputs({ args, flags, server = [] }: Omit<Invocation, 'command'>): void {
  const [command, ...rest] = server;
  addInputs([
    ...args.flatMap(filesMatching),
    ...[flags.config, flags.baseline, flags.saveBaseline].filter((file) => file !== undefined),
    ...(command === undefined ? [] : scriptsOf({ command, args: rest, cwd: process.cwd() })),
  ]);
}
