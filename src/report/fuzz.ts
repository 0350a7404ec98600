// What fuzz shows on a terminal.
import type { Progress } from '../fuzz/fuzz.js';
import type { FuzzReport, ReportedFinding, ToolSummary } from '../fuzz/model.js';
import { preview } from '../json/preview.js';
import type { JsonObject } from '../json/value.js';
import { printable } from '../text/printable.js';
import { plural, someOf } from '../text/words.js';
import type { Palette } from './palette.js';

const LONGEST_ARGUMENTS = 400;

export const progressLine = ({ tool, index, total }: Progress, seed: number): string =>
  printable(`Seed ${seed}, tool ${index + 1} of ${total}: ${tool.name}, ${plural(tool.calls, 'call')}`);

function markOf(findings: ReportedFinding[], colour: Palette): string {
  if (findings.length === 0) return colour.green('✓');
  return findings.some(({ level }) => level === 'error') ? colour.red('✗') : colour.yellow('!');
}

function findingLines(
  { id, level, message, arguments: args, omitsArguments, valid, after = [], alsoIn = [], tool }: ReportedFinding,
  colour: Palette,
): string[] {
  const paint = level === 'error' ? colour.red : colour.yellow;
  const lines = [`${paint(level)} ${colour.bold(id)}: ${printable(message)}`];
  const shown = (value: JsonObject) => printable(preview(value, LONGEST_ARGUMENTS));
  for (const call of after) lines.push(`  after ${printable(call.tool)} with: ${shown(call.arguments)}`);
  const input = omitsArguments ? 'a call with no "arguments"' : shown(args);
  if (valid !== undefined) lines.push(`  ${valid ? 'valid' : 'invalid'} input: ${input}`);
  const others = [...new Set(alsoIn.map((other) => other.tool))].filter((name) => name !== tool);
  if (others.length > 0)
    lines.push(printable(`  same cause in ${plural(others.length, 'other tool')}: ${someOf(others)}`));
  return lines;
}

function toolLines(
  { name, calls, accepted, notes = [] }: ToolSummary,
  all: ReportedFinding[],
  colour: Palette,
): string[] {
  const own = all.filter(({ tool }) => tool === name);
  const shared = all.filter(({ tool, alsoIn }) => tool !== name && alsoIn?.some((other) => other.tool === name));
  const findings = [...own, ...shared];
  const details = [
    ...own.flatMap((each) => findingLines(each, colour)),
    ...shared.map(({ id, tool }) => colour.dim(`${id}: see ${printable(tool)}`)),
    ...notes.map(colour.dim),
  ];
  const counts = colour.dim(`${plural(calls, 'call')}, ${accepted} accepted`);
  return [`${markOf(findings, colour)} ${printable(name)}  ${counts}`, ...details.map((line) => `    ${line}`)];
}

/** `closing` are the last lines, about the file that was written. */
export function fuzzText(
  report: Omit<FuzzReport, 'findings'> & { findings: ReportedFinding[] },
  closing: string[],
  colour: Palette,
): string {
  const { seed, tools, findings, notCalled, stopped } = report;
  const errors = findings.filter(({ level }) => level === 'error').length;
  const calls = tools.reduce((sum, tool) => sum + tool.calls, 0);
  const counts = `${plural(errors, 'error')} and ${plural(findings.length - errors, 'warning')}`;
  const lines = [
    ...tools.flatMap((tool) => toolLines(tool, findings, colour)),
    '',
    ...(stopped ? [colour.red(printable(stopped))] : []),
    `${colour.bold(counts)} in ${plural(calls, 'call')} to ${plural(tools.length, 'tool')}. For the same inputs, add --seed ${seed}.`,
    ...(notCalled.length > 0
      ? [printable(`Not marked read-only, so not called: ${someOf(notCalled)}. Add --all-tools or --tool NAME.`)]
      : []),
    ...closing.map(printable),
  ];
  return `${lines.join('\n')}\n`;
}
