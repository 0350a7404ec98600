import { COMMANDS, type CommandName, FLAG_GROUPS, FLAGS, type FlagName, SPECIAL_HELP, spelling } from './flags.js';

const widthOf = (cells: string[]) => Math.max(...cells.map((cell) => cell.length));

function table(rows: [string, string][], width = widthOf(rows.map(([left]) => left))): string {
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

/** Fewer flags than this get no heading of their own. */
const SMALLEST_GROUP = 3;

function flagSections(command: CommandName): string[] {
  const flags: FlagName[] = [...COMMANDS[command].flags, 'help'];
  const groups = FLAG_GROUPS.map(([title, all]) => ({
    title,
    members: all.filter((flag) => flags.includes(flag)),
  })).filter(({ members }) => members.length >= SMALLEST_GROUP);
  const others = flags.filter((flag) => !groups.some(({ members }) => members.includes(flag)));
  const width = widthOf(flags.map(spelling));
  const row = (flag: FlagName): [string, string] => [spelling(flag), SPECIAL_HELP[command]?.[flag] ?? FLAGS[flag].help];
  return [{ title: 'Flags', members: others }, ...groups]
    .filter(({ members }) => members.length > 0)
    .map(({ title, members }) => `${title}:\n${table(members.map(row), width)}`);
}

const EXAMPLES: [string, string][] = [
  ['mcp-jest init -- node server.js', 'Write a first suite'],
  ['mcp-jest suite.json', 'Run it'],
  ['mcp-jest -u suite.json', 'Accept changed snapshots'],
  ['mcp-jest query --help', 'See the flags of another command'],
];

export function helpFor(name: CommandName): string {
  const { usage, help, flags } = COMMANDS[name];
  const isMain = name === 'run';
  const sections = [
    isMain ? 'mcp-jest tests Model Context Protocol servers from declarative suites.' : `${help}.`,
    `Usage: mcp-jest ${usage} [flags]${flags.includes('url') ? ' [-- server command]' : ''}`,
    isMain && `Commands:\n${table(Object.values(COMMANDS).map((command) => [command.usage, command.help]))}`,
    ...flagSections(name),
    isMain && `Examples:\n${table(EXAMPLES)}`,
    'Exit codes: 0 passed, 1 failed, 2 load or usage error, 130 interrupted.',
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
