import { cac } from 'cac';
import { InputError, messageOf } from '../problem.js';
import { didYouMean } from '../text/suggest.js';
import { series } from '../text/words.js';
import { COMMANDS, type CommandName, FLAGS, type Flag, type FlagName, type Flags, longName } from './flags.js';

export interface Invocation {
  command: CommandName;
  args: string[];
  flags: Flags;
  /** What follows `--`. */
  server?: string[];
}

// cac would read 007 as the number 7, so each value passes through it behind a character that no argument can hold.
const SHIELD = '\0';

const NAMES = Object.keys(FLAGS) as FlagName[];

export const usageError = (message: string, mend = 'See mcp-jest --help.'): InputError =>
  new InputError({ message, mend });

function flagNamed(word: string): FlagName {
  const name = NAMES.find(
    (each) => word === longName(each) || word === `--${each}` || word === `-${(FLAGS[each] as Flag).short ?? SHIELD}`,
  );
  if (!name) throw usageError(`Unknown flag ${word}.`, didYouMean(word, NAMES.map(longName)));
  return name;
}

/** Each flag as `--name=value`, so that a switch never takes the next word for its value. */
function normalise(words: string[]): { flags: string[]; args: string[] } {
  const queue = [...words];
  const found = { flags: [] as string[], args: [] as string[] };
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    const [, spelled, attached] = /^(--[^=]+|-[a-z]+)(?:=(.*))?$/is.exec(word) ?? [];
    if (spelled === undefined) found.args.push(word);
    else if (/^-\w\w+$/.test(word)) queue.unshift(...[...word.slice(1)].map((letter) => `-${letter}`));
    else {
      const name = flagNamed(spelled);
      const { takes, isOptional }: Flag = FLAGS[name];
      const value = attached ?? (takes && !isOptional && !queue[0]?.startsWith('--') ? queue.shift() : undefined);
      if (!takes && value !== undefined) throw usageError(`${longName(name)} takes no value.`);
      if (takes && (value === '' || (value === undefined && !isOptional)))
        throw usageError(`${longName(name)} needs a value: <${takes}>.`);
      found.flags.push(`--${name}=${SHIELD}${value ?? ''}`);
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

/** Throws an InputError. */
export function parseArguments(argv: string[]): Invocation {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const server = end < argv.length ? argv.slice(end + 1) : undefined;
  if (server?.length === 0) throw usageError('Nothing follows "--".', 'Name the server after it: -- node server.js');
  const words = normalise(argv.slice(0, end));
  const cli = cac('mcp-jest');
  for (const { usage, help } of Object.values(COMMANDS)) cli.command(usage, help);
  const { args, options } = cli.parse(
    ['', '', ...words.args.map((word) => (word.startsWith('-') ? SHIELD + word : word)), ...words.flags],
    { run: false },
  );
  const command = (cli.matchedCommandName ?? 'run') as CommandName;
  const allowed = [...COMMANDS[command].flags, 'help'];
  const flags: Record<string, unknown> = {};
  for (const name of NAMES.filter((each) => each in options)) {
    if (!allowed.includes(name))
      throw usageError(
        `${longName(name)} is not a flag of ${command === 'run' ? 'a run' : command}.`,
        `See mcp-jest ${command === 'run' ? '' : `${command} `}--help.`,
      );
    flags[name] = readValue(
      name,
      [options[name]].flat().map((value: string) => value.slice(SHIELD.length)),
    );
  }
  try {
    if (!flags.help) cli.matchedCommand?.checkRequiredArgs();
    cli.matchedCommand?.checkUnusedArgs();
  } catch (error) {
    throw usageError(
      `Wrong arguments: ${messageOf(error)}.`,
      `Usage: mcp-jest ${COMMANDS[command].usage}. A server's command goes after "--".`,
    );
  }
  return { command, args: args.map((word) => word.replace(SHIELD, '')), flags, server };
}
