// Which reporters the flags ask for, and where each writes.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { identityOf } from '../files/identity.js';
import { displayPath } from '../files/read.js';
import { loadModule, ModuleError } from '../matchers/modules.js';
import { jsonReporter } from '../report/json.js';
import type { Palette } from '../report/palette.js';
import type { Reporter } from '../report/reporter.js';
import { terminalReporter } from '../report/terminal.js';
import { didYouMean } from '../text/suggest.js';
import { isReplaceable } from './earlier-reports.js';
import { kindOf } from './file-kinds.js';
import type { Flags } from './flags.js';
import { addInputs, isFixture, isInput } from './inputs.js';
import { usageError } from './parse.js';

/** Other text on the same stream would spoil these. */
export const DOCUMENTS = ['json', 'junit', 'html', 'tap'];

export const BUILT_IN = new Map<string, (flags: Flags, colour: Palette) => Promise<Reporter>>([
  ['default', async (flags, colour) => terminalReporter(flags, colour)],
  ['json', async () => jsonReporter],
  ['junit', async () => (await import('../report/junit.js')).junitReporter],
  ['github', async () => (await import('../report/github.js')).githubReporter],
  ['markdown', async () => (await import('../report/markdown.js')).markdownReporter],
  ['html', async () => (await import('../report/html/reporter.js')).htmlReporter],
  ['tap', async () => (await import('../report/tap.js')).tapReporter()],
]);

async function loadReporter(name: string): Promise<Reporter> {
  try {
    const { file, exported } = await loadModule(name, resolve('command-line'));
    addInputs([file]);
    if (typeof exported === 'function') return exported as Reporter;
    throw usageError(
      `The reporter ${name} does not export a function.`,
      'Export one that takes each event and returns the text to write.',
    );
  } catch (error) {
    if (!(error instanceof ModuleError)) throw error;
    if (existsSync(name) || /[./]/.test(name)) throw usageError(error.message, error.mend);
    throw usageError(
      `Unknown reporter "${name}".`,
      didYouMean(name, BUILT_IN.keys()) ?? `Name ${[...BUILT_IN.keys()].join(', ')}, or a module.`,
    );
  }
}

export const reporterFor = (name: string, flags: Flags, colour: Palette): Promise<Reporter> =>
  BUILT_IN.get(name)?.(flags, colour) ?? loadReporter(name);

export interface ReporterChoice {
  name: string;
  file?: string;
}

/** When this process started, so that every report of a run has the same one. Windows allows no ":" in a name. */
const timestamp = () => new Date(performance.timeOrigin).toISOString().replace(/[:.]/g, '-');

export function readReporterChoice(text: string): ReporterChoice {
  const [, name = '', file] = /^([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
  return { name, file: file && resolve(file.replaceAll('{timestamp}', timestamp)) };
}

/** Protects reporter modules from being overwritten. It goes by their paths, since a module may fail to load. */
export const addReporterModules = (wanted: ReporterChoice[]): void =>
  addInputs(wanted.flatMap(({ name }) => (BUILT_IN.has(name) || !existsSync(name) ? [] : name)));

/** Why this reporter may not replace the file. A user's own reporter can write anything, so its earlier reports cannot be told. */
export function reasonToKeep(name: string, file: string): string | undefined {
  const isBuiltIn = BUILT_IN.has(name);
  const kind = kindOf(file);
  if (kind && (!kind.isGuess || isBuiltIn)) return `which ${kind.isGuess ? 'looks like' : 'is'} ${kind.name}`;
  if (isReplaceable(file)) return undefined;
  if (isFixture(file)) return 'which a workspace is made from';
  return isBuiltIn ? 'which is not an earlier report' : undefined;
}

/** Throws an InputError when a report would take the place of an input, of another report, or of a user's work. */
export function refuseOverwriting(wanted: ReporterChoice[]): void {
  const taken = new Set<string>();
  for (const { name, file } of wanted) {
    if (!file) continue;
    const refuse = (why: string, advice: string) =>
      usageError(`The ${name} report would overwrite ${displayPath(file)}, ${why}.`, advice);
    if (isInput(file) || taken.has(identityOf(file)))
      throw refuse('which this command also reads or writes', 'Name another file.');
    const reason = reasonToKeep(name, file);
    if (reason) throw refuse(reason, 'Name another file, or delete this one if you do not need it.');
    taken.add(identityOf(file));
  }
}

export function chosenReporters({ reporter = [], json }: Flags): ReporterChoice[] {
  const wanted = [...new Set(json ? [...reporter, 'json'] : reporter)].map(readReporterChoice);
  const unfinished = wanted.find(({ file }) => file === '');
  if (unfinished) throw usageError(`--reporter ${unfinished.name}= names no file.`);
  const onStdout = wanted.filter(({ file }) => !file).map(({ name }) => name);
  if (onStdout.length > 1 && onStdout.some((name) => DOCUMENTS.includes(name))) {
    throw usageError(
      `The reporters ${onStdout.join(' and ')} would both write to stdout.`,
      'Give one a file: --reporter junit=junit.xml',
    );
  }
  return onStdout.length > 0 ? wanted : [...wanted, { name: 'default' }];
}
