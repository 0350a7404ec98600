import { existsSync } from 'node:fs';
import { type CAC, type Command, cac } from 'cac';
import { isFolder } from '../files/identity.js';
import { isString } from '../json/value.js';
import { InputError, messageOf } from '../problem.js';
import { suitesBelow } from '../suite/discover.js';
import { isMarkdown } from '../suite/markdown/names.js';
import { PROGRAM } from '../text/program.js';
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

// cac would read 007 as 7 and -1 as a flag, so text passes through it behind a character that no argument can hold.
const TEXT_MARK = '\0';

const unmarked = (text: string) => text.replaceAll(TEXT_MARK, '');

const FLAG = /^(--[^=]+|-[a-z]+)(?:=(.*))?$/is;

const NAMES = Object.keys(FLAGS) as FlagName[];

export const usageError = (message: string, advice = `See ${PROGRAM} --help.`): InputError =>
  new InputError({ message, mend: advice });

const findFlag = (word: string): FlagName | undefined =>
  NAMES.find((name) => [longName(name), `--${name}`, `-${(FLAGS[name] as Flag).short ?? TEXT_MARK}`].includes(word));

export function declareCommand(cli: CAC, name: CommandName, flags: FlagName[]): Command {
  const command = cli.command(COMMANDS[name].usage, COMMANDS[name].help);
  for (const flag of flags) command.option(spelling(flag), SPECIAL_HELP[name]?.[flag] ?? FLAGS[flag].help);
  return command;
}

/** A flag as it was typed. `value` follows its "=", and `next` is the word after it. */
type FlagWord = { spelled: string; name?: FlagName; value?: string; next?: string };

/** cac would give -u or --syntax-only the next word, so a flag that needs no value gets "=true". */
function attachedTo({ name, value }: FlagWord): string {
  if (value !== undefined) return `=${TEXT_MARK}${value}`;
  const { takes, isOptional }: Partial<Flag> = name ? FLAGS[name] : {};
  return takes && !isOptional ? '' : '=true';
}

/** Marks all text. Each flag is spelled as `nameOf` says, since cac would keep only one of "-f a --filter b". */
function keepText([...queue]: string[], nameOf: (flag: FlagWord) => string): string[] {
  const words: string[] = [];
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    const [, spelled, value] = FLAG.exec(word) ?? [];
    const followsBareFlag = /^--\w+$/.test(words.at(-1) ?? '');
    if (spelled === undefined || (followsBareFlag && !word.startsWith('--'))) words.push(TEXT_MARK + word);
    else if (/^-\w\w+$/.test(word)) queue.unshift(...[...word.slice(1)].map((letter) => `-${letter}`));
    else {
      const flag = { spelled, name: findFlag(spelled), value, next: queue[0] };
      words.push(`--${nameOf(flag)}${attachedTo(flag)}`);
    }
  }
  return words;
}

/** What cac read for a flag, with `true` for each time that it had no value. */
const valuesOf = (parsed: unknown = []): (string | true)[] =>
  [parsed].flat().map((value) => !String(value).startsWith(TEXT_MARK) || unmarked(String(value)));

function splitAtServer(argv: string[]): { own: string[]; server?: string[] } {
  const end = argv.indexOf('--');
  return end < 0 ? { own: argv } : { own: argv.slice(0, end), server: argv.slice(end + 1) };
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
  if (value !== undefined && !('takes' in FLAGS[name])) throw usageError(`${longName(name)} takes no value.`);
  return name;
}

function readValue(name: FlagName, given: (string | true)[]): unknown {
  const { takes, isOptional, repeats, number, choices }: Flag = FLAGS[name];
  if (!takes) return true;
  if (given.includes('') || (given.includes(true) && !isOptional))
    throw usageError(`${longName(name)} needs a value: <${takes}>.`);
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
  return usageError(`${longName(name)} is not a flag of ${command}.`, `See ${PROGRAM} ${command} --help.`);
}

/** The reporters and the files of a command line that parseArguments has refused. Every file is among `args`. */
export function salvageArguments(argv: string[]): Omit<Invocation, 'command'> {
  const { own, server } = splitAtServer(argv);
  // A short flag may be the last letter of a mistyped long one, as in "-conf file".
  const words = keepText(own, ({ spelled, name }) =>
    !name || spelled.length === 2 || (FLAGS[name] as Flag).takes === 'file' ? 'file' : name,
  );
  const { args, options } = cac().parse(['', '', ...words]);
  const texts = (parsed: unknown) => valuesOf(parsed).filter(isString).filter(Boolean);
  return { args: [...texts(args), ...texts(options.file)], flags: { reporter: texts(options.reporter) }, server };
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
function suitesNamedLikeCommand(name: CommandName, args: string[], flags: FlagName[]): string | undefined {
  if (name === 'qa' && args.some(isMarkdown)) return undefined;
  const example = NEWER_COMMANDS.get(name);
  // --timeout chose the command before a run took it too.
  const isForRun = (flag: FlagName) => flag !== 'timeout' && COMMANDS.run.flags.includes(flag);
  if (!example || !flags.every(isForRun) || !existsSync(name)) return undefined;
  if (isFolder(name) && suitesBelow(name).length === 0) return undefined;
  return `Running the suites in ./${name}. For the ${name} command, give it one of its own flags: ${PROGRAM} ${name} ${example}`;
}

function refuseClashWithAccept({ accept, updateSnapshots, watch }: Flags): void {
  if (!accept || !(updateSnapshots || watch)) return;
  const other = updateSnapshots ? '-u, which takes every change' : '--watch, which would take later changes unseen';
  throw usageError(`--accept cannot be used with ${other}.`, 'Leave one of them out.');
}

/** Only the commands and flags among the words are declared, to start quickly. */
function parseWithCac(words: string[]): CAC {
  const cli = cac('mcp-jest');
  const flags = NAMES.filter((name) => words.some((word) => word.split('=')[0] === `--${name}`));
  for (const name of Object.keys(COMMANDS) as CommandName[]) {
    if (name !== 'run' && !words.includes(TEXT_MARK + name)) continue;
    const command = declareCommand(cli, name, flags);
    command.alias(TEXT_MARK + command.name);
  }
  cli.parse(['', '', ...words], { run: false });
  return cli;
}

/** Throws an InputError. */
export function parseArguments(argv: string[]): Invocation {
  const { own, server } = splitAtServer(argv);
  if (server?.length === 0) throw usageError('Nothing follows "--".', 'Name the server after it: -- node server.js');
  const { matchedCommand, options, args: marked } = parseWithCac(keepText(own, checkFlag));
  const matched = (matchedCommand?.name || 'run') as CommandName;
  const args = marked.map(unmarked);
  const names = NAMES.filter((name) => name in options);
  const notice = suitesNamedLikeCommand(matched, args, names);
  const command = notice ? 'run' : matched;
  const flags: Flags = {};
  for (const name of names) {
    if (name !== 'help' && !COMMANDS[command].flags.includes(name)) throw notAFlagOf(command, name);
    Object.assign(flags, { [name]: readValue(name, valuesOf(options[name])) });
  }
  refuseClashWithAccept(flags);
  if (notice) return { command, args: [matched, ...args], flags, server, notice };
  try {
    if (!flags.help) matchedCommand?.checkRequiredArgs();
    matchedCommand?.checkUnusedArgs();
  } catch (error) {
    throw usageError(
      `Wrong arguments: ${unmarked(messageOf(error))}.`,
      `Usage: mcp-jest ${COMMANDS[command].usage}. A server's command goes after "--".`,
    );
  }
  return { command, args, flags, server };
}
