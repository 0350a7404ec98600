// The command line of this run, from which reports make the commands that they suggest.
import { displayPath } from '../files/read.js';
import type { RunCommand } from '../results.js';
import type { Secrets } from '../secrets/secrets.js';
import type { Suite } from '../suite/model.js';
import { PROGRAM } from '../text/program.js';
import { commandLine, fileArgument, flagWords, quoted } from '../text/shell.js';
import { type FlagName, type Flags, longName } from './flags.js';
import type { Invocation } from './parse.js';

/** Without these, a test would reach another server, or fail before its snapshot is compared. */
const FOR_THE_SERVER: FlagName[] = [
  'config',
  'url',
  'header',
  'login',
  'protocolVersion',
  'dialect',
  'timeout',
  'budgetScale',
];
const FOR_THE_TESTS: FlagName[] = ['filter', 'tag', 'failed'];

export function wordsOf(flags: Flags, names: FlagName[]): string[] {
  return names.flatMap((name) =>
    [flags[name] ?? []]
      .flat()
      .flatMap((value) => (value === true ? longName(name) : flagWords(longName(name), String(value)))),
  );
}

/** The command that updates one snapshot, with the flags that choose the same server as this run did. */
export function updateCommand({ command, flags, server }: Invocation, suite: Suite, name: string): string {
  const kept = wordsOf(flags, FOR_THE_SERVER);
  const before = commandLine([...(command === 'qa' ? [command] : []), fileArgument(displayPath(suite.file)), ...kept]);
  return `${PROGRAM} ${before} --update-snapshots=${quoted(name)}${server ? ` -- ${commandLine(server)}` : ''}`;
}

/** `files` take the place of the arguments when something else chose the suites, as watch mode does. */
export function commandOf(
  program: string,
  { command, args, flags, server }: Invocation,
  secrets: Secrets,
  files?: string[],
): RunCommand {
  // Quoting can break up a secret, and some secrets are known only by the word before them.
  const masked = (words: string[]) => secrets.maskShown(commandLine(words.map((word) => secrets.maskShown(word))));
  return {
    program: command === 'qa' ? `${program} qa` : program,
    suites: (files?.map((file) => displayPath(file)) ?? args).map((path) => masked([fileArgument(path)])),
    flags: masked(wordsOf(flags, [...FOR_THE_SERVER, ...FOR_THE_TESTS])),
    server: server && masked(server),
  };
}
