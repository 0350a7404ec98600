import { existsSync } from 'node:fs';
import { type CAC, type Command, cac } from 'cac';
import { isFolder } from '../files/identity.js';
import { InputError, messageOf } from '../problem.js';
import { suitesBelow } from '../suite/discover.js';
import { isMarkdown } from '../suite/markdown/names.js';
import { didYouMean } from '../text/suggest.js';
import { series } from '../text/words.js';
import {
  COMMANDS,
  type CommandName,
  FLAGS,
  type Flag,
  type FlagName,
  type Flags,
  longName,
  SPECIAL_HELP,
  spelling,
} from './flags.js';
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

const unmarked = (word: string) => word.replace(TEXT_MARK, '');

const FLAG = /^(--[^=]+|-[a-z]+)(?:=(.*))?$/is;

const NAMES = Object.keys(FLAGS) as FlagName[];

export const usageError = (message: string, advice = 'See mcp-jest --help.'): InputError =>
  new InputError({ message, mend: advice });

const findFlag = (word: string): FlagName | undefined =>
  NAMES.find(
    (each) =>
      word === longName(each) || word === `--${each}` || word === `-${(FLAGS[each] as Flag).short ?? TEXT_MARK}`,
  );

export function declareCommand(cli: CAC, name: CommandName, flags: FlagName[]): Command {
  const command = cli.command(COMMANDS[name].usage, COMMANDS[name].help);
  for (const flag of flags)
    command.option(spelling(flag), SPECIAL_HELP[name]?.[flag] ?? FLAGS[flag].help, { type: [] });
  return command;
}

/** An argument has only a value. `next` is the word after a flag. */
type Word = { spelled?: undefined; name?: undefined; value: string } | FlagWord;
type FlagWord = { spelled: string; name?: FlagName; value?: string; next?: string };

/** Pairs each flag with its value. cac would give -u the next word, and read the -1 of "--filter -1" as a flag. */
function* pairWords([...queue]: string[]): Generator<Word> {
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    const [, spelled, attached] = FLAG.exec(word) ?? [];
    if (spelled === undefined) yield { value: word };
    else if (/^-\w\w+$/.test(word)) queue.unshift(...[...word.slice(1)].map((letter) => `-${letter}`));
    else {
      const name = findFlag(spelled);
      const { takes, isOptional }: Partial<Flag> = name ? FLAGS[name] : {};
      const takesNext = takes && !isOptional && !queue[0]?.startsWith('--');
      yield { spelled, name, value: attached ?? (takesNext ? queue.shift() : undefined), next: queue[0] };
    }
  }
}

const mayNameSuites = (word: string) =>
  word.startsWith('-') || word in COMMANDS || existsSync(word) || /[/*?[{]|\.(json|ya?ml|md)$/.test(word);

function checkFlag({ spelled, name, value, next }: FlagWord): FlagName {
  const meant = value ?? next;
  // In Jest, -t takes the name of a test. Here it is a switch, so the name would be taken for a file.
  if (spelled === '-t' && meant !== undefined && (value !== undefined || !mayNameSuites(meant)))
    throw usageError('-t is short for --timing, and does not choose tests by name.', adviceForJestFlag('-t', meant));
  if (!name) {
    const advice = adviceForJestFlag(spelled, meant?.startsWith('-') ? undefined : meant);
    throw usageError(`Unknown flag ${spelled}.`, advice ?? didYouMean(spelled, NAMES.map(longName)));
  }
  const { takes, isOptional }: Flag = FLAGS[name];
  if (!takes && value !== undefined) throw usageError(`${longName(name)} takes no value.`);
  if (takes && (value === '' || (value === undefined && !isOptional)))
    throw usageError(`${longName(name)} needs a value: <${takes}>.`);
  return name;
}

/** `parsed` is cac's list for the flag, with `true` for each time that it had no value. */
function readValue(name: FlagName, parsed: (string | true)[]): unknown {
  const { takes, repeats, number, choices }: Flag = FLAGS[name];
  if (!takes) return true;
  const given = parsed.map((value) => value === true || unmarked(value));
  if (repeats) return given;
  const value = String(given[0]);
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

/** The reporters and the files of a command line that parseArguments has refused. Every file is among `args`. */
export function salvageArguments(argv: string[]): Omit<Invocation, 'command'> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const args: string[] = [];
  const reporter: string[] = [];
  for (const { spelled, name, value } of pairWords(argv.slice(0, end))) {
    // A short flag may be the last letter of a mistyped long one, as in "-conf file".
    const mayBeFile = !name || spelled.length === 2 || (FLAGS[name] as Flag).takes === 'file';
    if (value && name === 'reporter') reporter.push(value);
    if (value && mayBeFile) args.push(value);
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
function suitesNamedLikeCommand(args: string[], flags: FlagName[]): string | undefined {
  const [name = ''] = args;
  if (name === 'qa' && args.some(isMarkdown)) return undefined;
  const example = NEWER_COMMANDS.get(name);
  // --timeout chose the command before a run took it too.
  const isForRun = (flag: FlagName) => flag !== 'timeout' && COMMANDS.run.flags.includes(flag);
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
  const words = [...pairWords(argv.slice(0, end))];
  const plain = words.flatMap((word) => (word.spelled === undefined ? word.value : []));
  const given = words.flatMap((word) => (word.spelled === undefined ? [] : { ...word, name: checkFlag(word) }));
  const names = NAMES.filter((name) => given.some((each) => each.name === name));
  const notice = suitesNamedLikeCommand(plain, names);
  const command = (!notice && Object.hasOwn(COMMANDS, plain[0] ?? '') ? plain[0] : 'run') as CommandName;

  // Only this command and these flags are declared, to start quickly. Flags go last, where none can take an argument.
  const cli = cac('mcp-jest');
  const declared = declareCommand(cli, command, names);
  const marked = [
    ...plain.map((word) => word.replace(/^-/, `${TEXT_MARK}-`)),
    ...given.map(({ name, value }) => longName(name) + (value === undefined ? '' : `=${TEXT_MARK}${value}`)),
  ];
  const { args, options } = cli.parse(['', '', ...marked], { run: false });
  const flags: Flags = {};
  for (const name of names) {
    if (name !== 'help' && !COMMANDS[command].flags.includes(name)) throw notAFlagOf(command, name);
    Object.assign(flags, { [name]: readValue(name, options[name]) });
  }
  refuseClashWithAccept(flags);
  try {
    if (!flags.help) declared.checkRequiredArgs();
    declared.checkUnusedArgs();
  } catch (error) {
    throw usageError(
      `Wrong arguments: ${messageOf(error)}.`,
      `Usage: mcp-jest ${COMMANDS[command].usage}. A server's command goes after "--".`,
    );
  }
  return { command, args: args.map(unmarked), flags, server, notice };
}
