import { cac } from 'cac';
import { COMMANDS, type CommandName, FLAG_GROUPS, type FlagName } from './flags.js';
import { declareCommand } from './parse.js';

/** Fewer flags than this get no heading of their own. */
const SMALLEST_GROUP = 3;

const EXAMPLES = `\
  mcp-jest init -- node server.js  Write a first suite
  mcp-jest suite.json              Run it
  mcp-jest -u suite.json           Accept changed snapshots
  mcp-jest query --help            See the flags of another command`;

/** `table` is cac's, with a line for each of `flags`. It ends the line of a --no-… flag with a default that misleads. */
function inGroups(flags: FlagName[], table = ''): { title: string; body: string }[] {
  const lines = table.replace(/ (\(default: true\))?$/gm, '').split('\n');
  const groups = FLAG_GROUPS.map(([title, all]) => ({ title, members: all.filter((flag) => flags.includes(flag)) }));
  const large = groups.filter(({ members }) => members.length >= SMALLEST_GROUP);
  const others = flags.filter((flag) => !large.some(({ members }) => members.includes(flag)));
  return [{ title: 'Flags', members: others }, ...large]
    .filter(({ members }) => members.length > 0)
    .map(({ title, members }) => ({ title, body: members.map((flag) => lines[flags.indexOf(flag)]).join('\n') }));
}

export function printHelp(name: CommandName): void {
  const { usage, help } = COMMANDS[name];
  const flags: FlagName[] = [...COMMANDS[name].flags, 'help'];
  const isMain = name === 'run';
  const cli = cac('mcp-jest').help((sections) => [
    { body: isMain ? 'mcp-jest tests Model Context Protocol servers from declarative suites.' : `${help}.` },
    { body: `Usage: mcp-jest ${usage} [flags]${flags.includes('url') ? ' [-- server command]' : ''}` },
    ...sections.filter(({ title }) => title === 'Commands'),
    ...inGroups(flags, sections.find(({ title }) => title === 'Options')?.body),
    ...(isMain ? [{ title: 'Examples', body: EXAMPLES }] : []),
    { body: 'Exit codes: 0 passed, 1 failed, 2 load or usage error, 130 interrupted.' },
  ]);
  const command = declareCommand(cli, name, flags);
  for (const other of Object.keys(COMMANDS) as CommandName[]) if (other !== name) declareCommand(cli, other, []);
  command.outputHelp();
}
