import { COMMANDS, type CommandName, FLAGS, spelling } from './flags.js';

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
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
    `Flags:\n${table([...flags, 'help' as const].map((flag) => [spelling(flag), FLAGS[flag].help]))}`,
    isMain && `Examples:\n${table(EXAMPLES)}`,
    'Exit codes: 0 passed, 1 failed, 2 load or usage error, 130 interrupted.',
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
