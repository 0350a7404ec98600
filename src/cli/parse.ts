import { existsSync } from 'node:fs';
import { cac } from 'cac';
import { InputError, messageOf } from '../problem.js';
import { isFolder, suitesBelow } from '../suite/discover.js';
import { isMarkdown } from '../suite/markdown/names.js';
import { didYouMean } from '../text/suggest.js';
import { series } from '../text/words.js';
import { COMMANDS, type CommandName, FLAGS, type Flag, type FlagName, type Flags, longName } from './flags.js';
import { adviceForJestFlag } from './jest-flags.js';

export interface Invocation {
  command: CommandName;
  args: string[];
  flags: Flags;
  /** What follows `--`. */
  server?: string[];
  /** To tell the user before anything else. */
  notice?: string;
}

// cac would read 007 as the number 7, so each value passes through it behind a character that no argument can hold.
const TEXT_MARK = '\0';

const FLAG = /^(--[^=]+|-[a-z]+)(?:=(.*))?$/is;

const NAMES = Object.keys(FLAGS) as FlagName[];

export const usageError = (message: string, advice = 'See mcp-jest --help.'): InputError =>
  new InputError({ message, mend: advice });

const findFlag = (word: string): FlagName | undefined =>
  NAMES.find(
    (each) =>
      word === longName(each) || word === `--${each}` || word === `-${(FLAGS[each] as Flag).short ?? TEXT_MARK}`,
  );

/** `next` is the word that may be its value. */
function flagNamed(word: string, next: string | undefined): FlagName {
  const name = findFlag(word);
  if (name) return name;
  const value = next?.startsWith('-') ? undefined : next;
  throw usageError(`Unknown flag ${word}.`, adviceForJestFlag(word, value) ?? didYouMean(word, NAMES.map(longName)));
}

const mayNameSuites = (word: string) =>
  word.startsWith('-') || word in COMMANDS || existsSync(word) || /[/*?[{]|\.(json|ya?ml|md)$/.test(word);

/** In Jest, -t takes the name of a test. Here it is a switch, so the name would be taken for a file. */
function refuseTestName(attached: string | undefined, next: string | undefined): void {
  const name = attached ?? (next === undefined || mayNameSuites(next) ? undefined : next);
  if (name === undefined) return;
  throw usageError(`-t is short for --timing, and does not choose tests by name.`, adviceForJestFlag('-t', name));
}

const takeValue = ({ takes, isOptional }: Flag, queue: string[]): string | undefined =>
  takes && !isOptional && !queue[0]?.startsWith('--') ? queue.shift() : undefined;

function checkValue(name: FlagName, value: string | undefined): void {
  const { takes, isOptional }: Flag = FLAGS[name];
  if (!takes && value !== undefined) throw usageError(`${longName(name)} takes no value.`);
  if (takes && (value === '' || (value === undefined && !isOptional)))
    throw usageError(`${longName(name)} needs a value: <${takes}>.`);
}

/** Each flag as `--name=value`, so that a switch never takes the next word for its value. */
function normalise(words: string[]): { flags: string[]; args: string[] } {
  const queue = [...words];
  const found = { flags: [] as string[], args: [] as string[] };
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    const [, spelled, attached] = FLAG.exec(word) ?? [];
    if (spelled === undefined) found.args.push(word);
    else if (/^-\w\w+$/.test(word)) queue.unshift(...[...word.slice(1)].map((letter) => `-${letter}`));
    else {
      if (spelled === '-t') refuseTestName(attached, queue[0]);
      const name = flagNamed(spelled, attached ?? queue[0]);
      const value = attached ?? takeValue(FLAGS[name], queue);
      checkValue(name, value);
      found.flags.push(`--${name}=${TEXT_MARK}${value ?? ''}`);
    }
  }
  return found;
}

function readValue(name: FlagName, given: string[]): unknown {
  const { takes, repeats, number, choices }: Flag = FLAGS[name];
  if (repeats) return given.map((value) => value || true);
  if (!takes) return true;
  const [value = ''] = given;
  if (given.length > 1) throw usageError(`${longName(name)} is given ${given.length} times.`, 'Give it once.');
  if (choices && !choices.includes(value))
    throw usageError(`${longName(name)} must be ${series(choices)}, not "${value}".`, didYouMean(value, choices));
  if (!number) return value;
  const amount = Number(takes === 'percent' ? value.replace(/%$/, '') : value);
  const { least, most = Number.MAX_SAFE_INTEGER, isWhole } = number;
  if (amount >= least && amount <= most && (!isWhole || Number.isInteger(amount))) return amount;
  throw usageError(
    `${longName(name)} must be a ${isWhole ? 'whole ' : ''}number from ${least}${number.most ? ` to ${most}` : ''}, not "${value}".`,
  );
}

function notAFlagOf(command: CommandName, name: FlagName): InputError {
  if (command === 'run') return usageError(`${longName(name)} is not a flag of a run.`);
  return usageError(`${longName(name)} is not a flag of ${command}.`, `See mcp-jest ${command} --help.`);
}

/** `options` are what cac made of the normalised flags. */
function readFlags(command: CommandName, options: Record<string, string | string[]>): Flags {
  const allowed = [...COMMANDS[command].flags, 'help'];
  const flags: Record<string, unknown> = {};
  for (const name of NAMES.filter((each) => each in options)) {
    if (!allowed.includes(name)) throw notAFlagOf(command, name);
    const given = [options[name] ?? []].flat().map((value) => value.slice(TEXT_MARK.length));
    flags[name] = readValue(name, given);
  }
  return flags;
}

/** The reporters and the files of a command line that parseArguments has refused. Every file is among `args`. */
export function salvageArguments(argv: string[]): Omit<Invocation, 'command'> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const queue = argv.slice(0, end);
  const args: string[] = [];
  const reporter: string[] = [];
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    const [, spelled, attached] = FLAG.exec(word) ?? [];
    const name = spelled === undefined ? undefined : findFlag(spelled);
    if (!name) {
      args.push(attached ?? word);
      continue;
    }
    const value = attached ?? takeValue(FLAGS[name], queue);
    if (value && name === 'reporter') reporter.push(value);
    if (value && (FLAGS[name] as Flag).takes === 'file') args.push(value);
  }
  return { args, flags: { reporter }, server: argv.slice(end + 1) };
}

/** Commands whose names could be those of suites before the commands existed, each with a way to reach it anyway. */
const NEWER_COMMANDS = new Map([
  ['record', '--output session.mcp.json'],
  ['fuzz', '--runs 100'],
  ['qa', '--timeout 10m'],
  ['login', '--timeout 5m'],
  ['logout', '--timeout 10s'],
]);

/** Says so when the first argument names suites as well as a command, and no flag of the command decides. */
function suitesNamedLikeCommand({ args, flags }: { args: string[]; flags: string[] }): string | undefined {
  const [name = ''] = args;
  if (name === 'qa' && args.some(isMarkdown)) return undefined;
  const example = NEWER_COMMANDS.get(name);
  // --timeout chose the command before a run took it too.
  const isForRun = (flag: string) =>
    COMMANDS.run.flags.some((each) => each !== 'timeout' && flag.startsWith(`--${each}=`));
  if (!example || !flags.every(isForRun) || !existsSync(name)) return undefined;
  if (isFolder(name) && suitesBelow(name).length === 0) return undefined;
  return `Running the suites in ./${name}. For the ${name} command, give it one of its own flags: mcp-jest ${name} ${example}`;
}

function refuseClashWithAccept({ accept, updateSnapshots, watch }: Flags): void {
  if (!accept || !(updateSnapshots || watch)) return;
  const other = updateSnapshots ? '-u, which takes every change' : '--watch, which would take later changes unseen';
  throw usageError(`--accept cannot be used with ${other}.`, 'Leave one of them out.');
}

/** Throws an InputError. */
export function parseArguments(argv: string[]): Invocation {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const server = end < argv.length ? argv.slice(end + 1) : undefined;
  if (server?.length === 0) throw usageError('Nothing follows "--".', 'Name the server after it: -- node server.js');
  const words = normalise(argv.slice(0, end));
  const notice = suitesNamedLikeCommand(words);
  const cli = cac('mcp-jest');
  for (const { usage, help } of notice ? [COMMANDS.run] : Object.values(COMMANDS)) cli.command(usage, help);
  const { args, options } = cli.parse(
    ['', '', ...words.args.map((word) => (word.startsWith('-') ? TEXT_MARK + word : word)), ...words.flags],
    { run: false },
  );
  const command = (cli.matchedCommandName ?? 'run') as CommandName;
  const flags = readFlags(command, options);
  refuseClashWithAccept(flags);
  try {
    if (!flags.help) cli.matchedCommand?.checkRequiredArgs();
    cli.matchedCommand?.checkUnusedArgs();
  } catch (error) {
    throw usageError(
      `Wrong arguments: ${messageOf(error)}.`,
      `Usage: mcp-jest ${COMMANDS[command].usage}. A server's command goes after "--".`,
    );
  }
  return { command, args: args.map((word) => word.replace(TEXT_MARK, '')), flags, server, notice };
}
