import { cut, firstDifference } from '../json/preview.js';
import { isObject, isString, type Json } from '../json/value.js';
import { jestDiff } from '../libraries.js';
import { printable } from './printable.js';

const CONTEXT_LINES = 4;
const MOST_COMPARED = 1500;
const MOST_SHOWN = 80;
const WIDEST = 160;

/** A string breaks at its own line ends, so that a diff shows only the lines of it that changed. */
function stringLines(text: string, pad: string, label: string, end: string): string[] {
  const pieces = text.split(/(?<=\n)(?=.)/s).map((piece) => JSON.stringify(piece).slice(1, -1));
  return `${pad}${label}"${pieces.join(`\n${pad}  `)}"${end}`.split('\n');
}

/** Every member ends in a comma, so that adding a last member does not change the line before it. */
function linesOf(value: Json | undefined, pad = '', label = '', end = '', lines: string[] = []): string[] {
  if (value === undefined) return lines;
  if (isString(value)) {
    for (const line of stringLines(value, pad, label, end)) lines.push(line);
  } else if (Array.isArray(value) && value.length > 0) {
    lines.push(`${pad}${label}[`);
    for (const item of value) linesOf(item, `${pad}  `, '', ',', lines);
    lines.push(`${pad}]${end}`);
  } else if (isObject(value) && Object.keys(value).length > 0) {
    lines.push(`${pad}${label}{`);
    for (const key of Object.keys(value).sort())
      linesOf(value[key], `${pad}  `, `${JSON.stringify(key)}: `, ',', lines);
    lines.push(`${pad}}${end}`);
  } else lines.push(`${pad}${label}${typeof value === 'bigint' ? value : JSON.stringify(value)}${end}`);
  return lines;
}

/** The row on the other side of a change: its nth removed row goes with its nth added row. */
function partnerOf(rows: string[], index: number): string | undefined {
  const sign = rows[index]?.[0];
  if (sign === ' ') return undefined;
  let firstRemoved = index;
  while (/^[-+]/.test(rows[firstRemoved - 1] ?? '')) firstRemoved--;
  let firstAdded = firstRemoved;
  while (rows[firstAdded]?.[0] === '-') firstAdded++;
  const removedCount = firstAdded - firstRemoved;
  const partner = rows[sign === '-' ? index + removedCount : index - removedCount];
  return partner?.[0] === (sign === '-' ? '+' : '-') ? partner : undefined;
}

/** Cuts each wide row, around the place where it differs from its partner. */
function cutWideRows(rows: string[]): string[] {
  return rows.map((row, index) => {
    if (row.length <= WIDEST) return row;
    const partner = partnerOf(rows, index);
    const from = partner ? firstDifference(row.slice(2), partner.slice(2)) - WIDEST / 4 : 0;
    return row.slice(0, 2) + cut(row.slice(2), WIDEST, from > WIDEST / 4 ? from : 0);
  });
}

function diffLines(expected: string[], received: string[], expectedLabel: string): string | undefined {
  let same = 0;
  while (same < expected.length && expected[same] === received[same]) same++;
  if (same === expected.length && same === received.length) return undefined;
  // Diffing is quadratic at worst, so a huge value is compared in a window from its first difference.
  const isHuge = Math.max(expected.length, received.length) > MOST_COMPARED;
  const start = isHuge ? Math.max(0, same - CONTEXT_LINES) : 0;
  const plain = (text: string) => text;
  const rows = jestDiff()
    .diffLinesUnified(expected.slice(start, start + MOST_COMPARED), received.slice(start, start + MOST_COMPARED), {
      aColor: plain,
      bColor: plain,
      commonColor: plain,
      patchColor: plain,
      contextLines: CONTEXT_LINES,
      expand: false,
      omitAnnotationLines: true,
    })
    .split('\n');
  const shown = cutWideRows(rows.slice(0, 2 * MOST_SHOWN))
    .slice(0, MOST_SHOWN)
    .map(printable);
  if (rows.length > MOST_SHOWN) shown.push('  … more lines differ');
  else if (isHuge) shown.push(`  … only the lines from ${start + 1} to ${start + MOST_COMPARED} are compared here`);
  return [`- ${expectedLabel}`, '+ Received', '', ...shown].join('\n');
}

/** An uncoloured, bounded jest-diff, or `undefined` when nothing differs. */
export const diffValues = (expected: Json | undefined, received: Json | undefined, label = 'Expected') =>
  diffLines(linesOf(expected), linesOf(received), label);

export const diffTexts = (expected: string, received: string, label = 'Expected') =>
  diffLines(expected.split('\n'), received.split('\n'), label);
