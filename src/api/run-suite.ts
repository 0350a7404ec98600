import { resolve } from 'node:path';
import type { StartInProcess } from '../connection/model.js';
import { displayPath } from '../files/read.js';
import { sourceOfValue } from '../files/source.js';
import { strictJson, toJson } from '../json/stringify.js';
import { InputError } from '../problem.js';
import type { Report, RunEvent } from '../results.js';
import { isCi } from '../run/options.js';
import { run } from '../run/run.js';
import { select } from '../run/select.js';
import { Secrets } from '../secrets/secrets.js';
import { DEFAULT_FILE, settingsForObject } from '../snapshot/object-suites.js';
import { findSuites } from '../suite/discover.js';
import { loadSuites } from '../suite/load.js';
import { PROGRAM } from '../text/program.js';
import { commandLine, fileArgument, quoted } from '../text/shell.js';
import { didYouMean } from '../text/suggest.js';
import type { InProcessServer } from './server-config.js';

export interface RunSuiteOptions {
  config?: string;
  /** In place of the suite's server: its command and arguments, or its URL. */
  command?: string[];
  url?: string;
  /** In place of the suite's server: makes one in this process. It is called for each start. */
  server?(): InProcessServer | PromiseLike<InProcessServer>;
  filter?: string;
  tags?: string[];
  /** All snapshots, or those with these names. */
  updateSnapshots?: boolean | string[];
  /** By default, whether `CI` is set. */
  ci?: boolean;
  bail?: boolean;
  strict?: boolean;
  budgetScale?: number;
  coverage?: boolean;
  strength?: boolean;
  /** For a suite that is an object: the file that it stands for, where its paths and snapshots start. */
  file?: string;
  signal?: AbortSignal;
  onEvent?(event: RunEvent): void;
}

const OPTION_NAMES =
  'config command url server filter tags updateSnapshots ci bail strict budgetScale coverage strength file signal onEvent'.split(
    ' ',
  );

async function starterIn({ server, command, url }: RunSuiteOptions): Promise<StartInProcess | undefined> {
  if (server === undefined) return undefined;
  if (typeof server !== 'function') {
    const mend = 'Write { server: () => createServer() }, so that each start gets a new one.';
    throw new InputError({ message: '"server" must be a function that makes a server.', mend });
  }
  if (command !== undefined || url !== undefined)
    throw new InputError({ message: '"server" cannot be used with "command" or "url".', mend: 'Keep one of them.' });
  const { newEachTime, starterFor } = await import('./in-process/start.js');
  return starterFor(newEachTime(server));
}

/**
 * Runs a file, a folder, a glob or a suite written as an object, and resolves to the JSON report, also when tests fail.
 * It never prints or exits. What would be exit code 2 rejects with an InputError.
 */
export async function runSuite(suite: string | object, options: RunSuiteOptions = {}): Promise<Report> {
  const unknown = Object.keys(options).find((key) => !OPTION_NAMES.includes(key));
  if (unknown)
    throw new InputError({ message: `runSuite has no option "${unknown}".`, mend: didYouMean(unknown, OPTION_NAMES) });
  const { config, command, url, file = DEFAULT_FILE } = options;
  const { filter, tags, ci = isCi(), bail, strict, budgetScale, signal, onEvent } = options;
  if (command !== undefined && !Array.isArray(command))
    throw new InputError({ message: '"command" must be an array, such as ["node", "server.js"].' });
  const inProcess = await starterIn(options);
  const update = options.updateSnapshots || undefined;
  const secrets = new Secrets(process.env);
  const inputs =
    typeof suite === 'string' ? findSuites([suite]) : [sourceOfValue(resolve(file), strictJson(suite, 'suite'))];
  const suites = await loadSuites(inputs, { secrets, config, override: { command, url, inProcess } });
  const [input] = inputs;
  if (typeof input === 'object') for (const each of suites) each.snapshots = settingsForObject(each.snapshots, input);
  // A listener that throws must not leave a server running, so its error waits for the end.
  const thrown: unknown[] = [];
  const report = await run(select(suites, { filter, tags, ci, update }), {
    ...{ secrets, ci, update, bail, strict, budgetScale, signal },
    // Servers in one process share their modules and mocks, so they take turns.
    jobs: inProcess && 1,
    coverage: options.coverage ? {} : undefined,
    strength: options.strength ? {} : undefined,
    updateCommand: (each, name) =>
      typeof suite === 'string'
        ? `${PROGRAM} ${commandLine([fileArgument(displayPath(each.file))])} --update-snapshots=${quoted(name)}`
        : `runSuite(suite, { updateSnapshots: [${JSON.stringify(name)}] })`,
    emit(event) {
      try {
        onEvent?.(event);
      } catch (error) {
        thrown.push(error);
      }
    },
  });
  if (thrown.length > 0) throw thrown[0];
  return toJson(report) as unknown as Report;
}
