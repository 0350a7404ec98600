// What validate shows on a terminal.
import { groupBy } from '../group-by.js';
import { indent, printable, printableLines } from '../text/printable.js';
import { plural, someOf } from '../text/words.js';
import type { ClientVerdict } from '../validate/clients.js';
import type { Review } from '../validate/review.js';
import type { Finding, Level } from '../validate/rules.js';
import type { TokenCost } from '../validate/tools.js';
import { serverName } from './inspection.js';
import type { Palette } from './palette.js';

const MOST_OF_ONE_FINDING = 10;
const MOST_TOOL_NAMES = 5;
const LEVELS: Level[] = ['error', 'warning', 'note'];
const COLOURS = { error: 'red', warning: 'yellow', note: 'cyan' } as const;

/** Findings with one id, level and section of the specification. */
type Kind = [Finding, ...Finding[]];

export function byKind(findings: Finding[]): Kind[] {
  const kinds = groupBy(findings, ({ id, level, specification }) => `${id} ${level} ${specification}`);
  return [...kinds.values()] as Kind[];
}

/** The first finding on one line, and how many follow. */
export const kindSummary = ([{ place, message }, ...others]: Kind): string =>
  `${place}: ${message.split('\n')[0]}${others.length > 0 ? ` (+${others.length} like it)` : ''}`;

const heading = ([{ id, level }]: Kind, colour: Palette) => `${colour[COLOURS[level]](level)} ${colour.bold(id)}`;

function kindInFull(kind: Kind, verbose: boolean, colour: Palette): string {
  const [{ specification, source = specification }] = kind;
  const lines = (verbose ? kind : kind.slice(0, MOST_OF_ONE_FINDING)).map(
    ({ place, message }) => `${printable(place)}: ${printableLines(message).replaceAll('\n', '\n  ')}`,
  );
  if (kind.length > lines.length) lines.push(`… and ${kind.length - lines.length} more; --verbose shows all`);
  return `${heading(kind, colour)}  ${colour.dim(printable(source))}\n${indent(lines.join('\n'), '  ')}`;
}

function clientsText(clients: ClientVerdict[], verbose: boolean, colour: Palette): string {
  const lines = clients.map(({ client, effect, tools }) => {
    const names = printable(someOf(tools, verbose ? tools.length : MOST_TOOL_NAMES));
    const subject = tools.length > 0 ? `${plural(tools.length, 'tool')}: ${names}` : 'the server';
    return `  ${colour.bold(client)} would ${effect} ${subject}`;
  });
  return ['Clients, going by public sources (--client NAME makes their rules errors):', ...lines].join('\n');
}

function costText({ total, tokenizer, costliest }: TokenCost): string {
  const names = costliest.map(({ name, tokens }) => `${name} (${tokens})`).join(', ');
  return printable(`The tool list costs ${total} tokens (${tokenizer}). The costliest: ${names}.`);
}

export function validationText(
  { serverInfo, protocolVersion, findings, tokens, clients }: Review,
  { strict, verbose }: { strict: boolean; verbose: boolean },
  colour: Palette,
): string {
  const at = (level: Level) => findings.filter((finding) => finding.level === level);
  const kinds = byKind(LEVELS.flatMap(at));
  const short = kinds.filter(([{ level }]) => !verbose && level !== 'error');
  const lastLine = [
    `${LEVELS.map((level) => plural(at(level).length, level)).join(', ')}.`,
    strict && at('warning').length > 0 && 'With --strict, warnings fail.',
    at('note').length > 0 && 'Notes never fail.',
    short.length > 0 && '--verbose shows each, with its source.',
    findings.length > 0 && '--ignore ID turns one kind off.',
  ];
  const blocks = [
    serverInfo && `${colour.bold(serverName(serverInfo))}, on revision ${protocolVersion}`,
    ...kinds.filter((kind) => !short.includes(kind)).map((kind) => kindInFull(kind, verbose, colour)),
    short.map((kind) => `${heading(kind, colour)}  ${printable(kindSummary(kind))}`).join('\n'),
    clients.length > 0 && clientsText(clients, verbose, colour),
    // That warning says the same.
    tokens?.total && !findings.some(({ id }) => id === 'tool-list-tokens') && costText(tokens),
    lastLine.filter(Boolean).join(' '),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
