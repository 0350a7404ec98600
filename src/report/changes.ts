// What diff shows on a terminal.

import type { ContractChange } from '../contract/diff.js';
import type { TokenChange } from '../contract/tokens.js';
import { groupBy } from '../group-by.js';
import { preview } from '../json/preview.js';
import { indent, printable } from '../text/printable.js';
import { commandLine } from '../text/shell.js';
import type { Palette } from './palette.js';

const MOST_ALIKE = 3;
const LONGEST_EXAMPLE = 300;

const ignoreFlag = (id: string) => commandLine(['--ignore', id]);

export const placeOf = ({ item, path }: ContractChange): string => `${item}${path ? ` › ${path}` : ''}`;

/** The lines under a change: a value that shows it, why it matters, and how to accept it. */
export function detailsOf({ level, path, example, note, id, accepted }: ContractChange): string[] {
  const label = path?.startsWith('output') ? 'Now possible, and not before' : 'Valid before, and refused now';
  return [
    example === undefined ? [] : `${label}: ${preview(example, LONGEST_EXAMPLE)}`,
    note ?? [],
    level === 'compatible' || accepted ? [] : `To accept it: ${ignoreFlag(id)}`,
  ].flat();
}

export const unusedIgnoreText = (id: string): string =>
  `${ignoreFlag(id)} matches no change. Check its spelling, or remove it.`;

export function tokensText({ old, new: now, change }: TokenChange): string {
  if (change === 0) return `The tool list costs ${now} tokens, as before`;
  return `The tool list costs ${now} tokens, ${Math.abs(change)} ${change > 0 ? 'more' : 'fewer'} than the ${old} before`;
}

export interface Comparison {
  changes: ContractChange[];
  unusedIgnores: string[];
  tokens: TokenChange;
  /** When both sides are running servers: the command and folder, or the URL, of each. */
  servers?: { old: string; new: string };
}

function entry(change: ContractChange, colour: Palette): string {
  const details = detailsOf(change).map((line) => `  ${colour.dim(printable(line))}`);
  return [printable(`${placeOf(change)}: ${change.message}`), ...details].join('\n');
}

/** A new schema library makes the same small change in every tool, which is told once. Additions are all named. */
function folded(changes: ContractChange[], colour: Palette): string[] {
  const kindOf = ({ path, message }: ContractChange) =>
    path?.endsWith('(other fields)') ? `other fields: ${message}` : message;
  const alike = groupBy(
    changes.filter(({ message }) => !message.startsWith('was added')),
    kindOf,
  );
  const common = new Map([...alike].filter(([, group]) => group.length > MOST_ALIKE));
  return [
    ...changes.filter((change) => !common.has(kindOf(change))).map((change) => entry(change, colour)),
    ...[...common].map(([kind, { length }]) => `${printable(kind)} (in ${length} places; --verbose lists them)`),
  ];
}

export function changesText(
  { changes, unusedIgnores, tokens, servers }: Comparison,
  colour: Palette,
  isVerbose: boolean,
): string {
  const at = (level: string) => changes.filter((change) => change.level === level && !change.accepted);
  const entries = (some: ContractChange[]) => some.map((change) => entry(change, colour));
  const section = (title: string, lines: string[]) => lines.length > 0 && `${title}\n${indent(lines.join('\n'), '  ')}`;
  const accepted = changes.filter((change) => change.accepted);
  const plain = at('compatible').filter(({ note }) => !note);
  const counts = `${at('breaking').length} breaking, ${at('unknown').length} not judged, ${at('compatible').length} compatible`;
  const summary = accepted.length > 0 ? `${counts}, ${accepted.length} accepted.` : `${counts}.`;
  const blocks = [
    servers && colour.dim(`Old: ${printable(servers.old)}\nNew: ${printable(servers.new)}`),
    section(colour.red('Breaking'), entries(at('breaking'))),
    section(colour.yellow('Cannot be judged: check these yourself'), entries(at('unknown'))),
    section(colour.yellow('Compatible, but worth a look'), entries(at('compatible').filter(({ note }) => note))),
    section(colour.green('Compatible'), isVerbose ? entries(plain) : folded(plain, colour)),
    section('Accepted with --ignore', entries(accepted)),
    unusedIgnores.map((id) => colour.yellow(printable(unusedIgnoreText(id)))).join('\n'),
    (changes.length > 0 || servers) && `${tokensText(tokens)}.`,
    changes.length > 0 ? summary : 'The contract has not changed.',
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
