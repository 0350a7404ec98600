import { cut, firstDifference } from '../json/preview.js';
import { isObject, isString, type Json } from '../json/value.js';
import { jestDiff } from '../libraries.js';
import { printable } from './printable.js';

const CONTEXT_LINES = 4;
const MOST_COMPARED = 1500;
const MOST_SHOWN = 80;
const WIDEST = 160;

/** Every member ends in a comma and a long string breaks at its own line ends, so only changed lines differ. */
function addLines(lines: string[], value: Json, pad: string, label: string, end: string): void {
  if (isString(value)) {
    const pieces = value.split(/(?<=\n)(?=.)/s).map((piece) => JSON.stringify(piece).slice(1, -1));
    for (const [index, piece] of pieces.entries()) {
      lines.push(
        `${index === 0 ? `${pad}${label}"` : `${pad}  `}${piece}${index === pieces.length - 1 ? `"${end}` : ''}`,
      );
    }
  } else if (Array.isArray(value) && value.length > 0) {
    lines.push(`${pad}${label}[`);
    for (const item of value) addLines(lines, item, `${pad}  `, '', ',');
    lines.push(`${pad}]${end}`);
  } else if (isObject(value) && Object.keys(value).length > 0) {
    lines.push(`${pad}${label}{`);
    for (const key of Object.keys(value).sort()) {
      addLines(lines, value[key] as Json, `${pad}  `, `${JSON.stringify(key)}: `, ',');
    }
    lines.push(`${pad}}${end}`);
  } else lines.push(`${pad}${label}${typeof value === 'bigint' ? value : JSON.stringify(value)}${end}`);
}

function linesOf(value: Json | undefined): string[] {
  const lines: string[] = [];
  if (value !== undefined) addLines(lines, value, '', '', '');
  return lines;
}

/** Cuts wide lines. The nth removed line and the nth added line of a change are cut around their difference. */
function narrow(rows: string[]): string[] {
  return rows.map((row, index) => {
    if (row.length <= WIDEST) return row;
    const sign = row[0];
    let start = index;
    while (sign !== ' ' && /^[-+]/.test(rows[start - 1] ?? '')) start--;
    let added = start;
    while (rows[added]?.[0] === '-') added++;
    const partner = rows[sign === '-' ? added + index - start : start + index - added];
    const isPaired = partner?.[0] === (sign === '-' ? '+' : '-') && sign !== ' ';
    const from = isPaired ? firstDifference(row.slice(2), partner.slice(2)) - WIDEST / 4 : 0;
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
  const shown = narrow(rows.slice(0, 2 * MOST_SHOWN))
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
