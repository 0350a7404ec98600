// Every load and usage error is printed in this form.
import { cut } from '../json/preview.js';
import { type Problem, placeOfProblem } from '../problem.js';
import { indent, printable, printableLines } from '../text/printable.js';
import { plural } from '../text/words.js';
import type { Palette } from './palette.js';

const WIDEST = 110;
const MOST_SHOWN = 100;

function frame({ line, column = 1, excerpt = '' }: Problem, colour: Palette): string[] {
  const start = excerpt.length > WIDEST ? Math.max(0, column - 40) : 0;
  const show = (text: string) => printable(text.replaceAll('\t', ' '));
  const before = (start > 0 ? '…' : '') + show(excerpt.slice(start, column - 1));
  const gutter = ' '.repeat(String(line).length);
  return [
    `${colour.dim(`${line} │`)} ${show(cut(excerpt, WIDEST, start))}`,
    `${colour.dim(`${gutter} │`)} ${' '.repeat(before.length)}${colour.red('^')}`,
  ];
}

function renderProblem(problem: Problem, colour: Palette): string {
  const { line, message, mend: advice } = problem;
  const place = placeOfProblem(problem);
  const details = [...(line === undefined ? [] : frame(problem, colour)), ...(advice ? [printableLines(advice)] : [])];
  const heading = `${colour.red(colour.bold('error'))} ${place && `${colour.cyan(printable(place))}: `}${printableLines(message).replaceAll('\n', '\n  ')}`;
  return [heading, ...details.map((text) => indent(text, '  '))].join('\n');
}

export function renderProblems(problems: Problem[], colour: Palette): string {
  const shown = problems.slice(0, MOST_SHOWN).map((problem) => renderProblem(problem, colour));
  if (problems.length > 1)
    shown.push(
      problems.length > MOST_SHOWN
        ? `These are the first ${MOST_SHOWN} errors. Nothing was run.`
        : `${plural(problems.length, 'error')}. Nothing was run.`,
    );
  return `${shown.join('\n\n')}\n`;
}
