// Which reporters the flags ask for, and where each writes.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { loadModule, ModuleError } from '../matchers/modules.js';
import { jsonReporter } from '../report/json.js';
import type { Palette } from '../report/palette.js';
import type { Reporter } from '../report/reporter.js';
import { terminalReporter } from '../report/terminal.js';
import { CONFIG_NAME } from '../suite/config.js';
import { didYouMean } from '../text/suggest.js';
import type { Flags } from './flags.js';
import { usageError } from './parse.js';

/** Other text on the same stream would spoil these. */
const DOCUMENTS = ['json', 'junit', 'html', 'tap'];

export const BUILT_IN = new Map<string, (flags: Flags, colour: Palette) => Promise<Reporter>>([
  ['default', async (flags, colour) => terminalReporter(flags, colour)],
  ['json', async () => jsonReporter],
  ['junit', async () => (await import('../report/junit.js')).junitReporter],
  ['github', async () => (await import('../report/github.js')).githubReporter],
  ['markdown', async () => (await import('../report/markdown.js')).markdownReporter],
  ['html', async () => (await import('../report/html/reporter.js')).htmlReporter],
  ['tap', async () => (await import('../report/tap.js')).tapReporter()],
]);

export async function loadReporter(name: string): Promise<Reporter> {
  try {
    const { exported } = await loadModule(name, resolve('command-line'));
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

export interface Wanted {
  name: string;
  file?: string;
}

export function refuseOverwriting(wanted: Wanted[], inputs: string[]): void {
  const clash = wanted.find(
    ({ file }, index) =>
      file &&
      (inputs.includes(file) ||
        basename(file) === CONFIG_NAME ||
        wanted.findIndex((other) => other.file === file) < index),
  );
  if (clash)
    throw usageError(
      `The report would overwrite ${clash.file}, which this command also reads or writes.`,
      'Name another file.',
    );
}

export function wantedBy({ reporter = [], json }: Flags, inputs: string[]): Wanted[] {
  const wanted = [...new Set(json ? [...reporter, 'json'] : reporter)].map((text): Wanted => {
    const [, name = '', file] = /^([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
    if (file === '') throw usageError(`--reporter ${text} names no file.`);
    return { name, file: file && resolve(file) };
  });
  refuseOverwriting(wanted, inputs);
  const onStdout = wanted.filter(({ file }) => !file).map(({ name }) => name);
  if (onStdout.length > 1 && onStdout.some((name) => DOCUMENTS.includes(name))) {
    throw usageError(
      `The reporters ${onStdout.join(' and ')} would both write to stdout.`,
      'Give one a file: --reporter junit=junit.xml',
    );
  }
  return onStdout.length > 0 ? wanted : [...wanted, { name: 'default' }];
}
