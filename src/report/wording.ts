// The words that all reporters share. Whatever comes out of here is printable.
import { describeAgainst } from '../budget/against-words.js';
import { formatAmount } from '../budget/judge.js';
import { MORE_DIFFERENCES } from '../expect/failures.js';
import type { BudgetResult, Failure, Report, SuiteHeading, Summary, TestResult, Timing } from '../results.js';
import { indent, printable, printableLines } from '../text/printable.js';
import { formatDuration } from '../text/quantity.js';
import { plural } from '../text/words.js';
import { indentedJson } from './json.js';
import { type Palette, PLAIN } from './palette.js';
import type { Detail } from './reporter.js';
import { ownChangeLines } from './snapshot-changes.js';

const BARS = '▁▂▃▄▅▆▇█';
/** A snapshot that differs in more places than this is explained change by change, not place by place. */
const MOST_PLACES = 5;
const MOST_CHANGES = 20;
const MOST_REPEATING_DIFF_LINES = 24;

export const suiteTitle = ({ name, protocolVersion }: SuiteHeading): string =>
  printable(protocolVersion ? `${name} [${protocolVersion}]` : name);

export const testTitle = (suite: SuiteHeading, test: TestResult) => `${suiteTitle(suite)} › ${printable(test.name)}`;

export const startTime = ({ startedAt }: Report): string => `${startedAt.slice(0, 16).replace('T', ' ')} UTC`;

export const placeOf = ({ file }: SuiteHeading, { line }: TestResult): string =>
  printable(line === undefined ? file : `${file}:${line}`);

export const failureLine = ({ path, message }: Failure): string => printable(path ? `${path}: ${message}` : message);

export const firstFailure = ({ failures: [first] }: TestResult): string => (first ? failureLine(first) : 'failed');

export function timingLine({ count, min, p50, p95, max, histogram, errors }: Timing): string {
  const tallest = Math.max(...histogram);
  const bars = histogram
    .map((calls) => (calls === 0 ? '·' : BARS[Math.ceil((calls / tallest) * BARS.length) - 1]))
    .join('');
  const figures = Object.entries({ min, p50, p95, max }).map(([name, ms]) => `${name} ${formatDuration(ms)}`);
  const besides = errors === undefined ? '' : ` and ${plural(errors, 'error')}`;
  return `${count} calls${besides}: ${figures.join(', ')}  ${bars}`;
}

export function budgetLine({ name, unit, limit, measured, tokenizer }: BudgetResult): string {
  const isCount = unit === 'tokens' || unit === 'errors';
  const used = measured === undefined || isCount ? (measured ?? '?') : formatAmount(measured, unit);
  const relation = unit === 'calls/s' ? 'for a minimum of' : 'of';
  return printable(`${name} ${used} ${relation} ${formatAmount(limit, unit)}${tokenizer ? ` (${tokenizer})` : ''}`);
}

/** The figures of `--against`, unless a failure of the test already gives them. */
function againstLine({ performance, failures }: TestResult): string | undefined {
  const line = performance?.against && describeAgainst(performance.against);
  return line && !failures.some(({ message }) => message.includes(line)) ? line : undefined;
}

/** What a report says beside a test's verdict. A failed test has its figures in its explanation. */
export const testNotes = (test: TestResult): string[] =>
  [test.status === 'failed' ? undefined : againstLine(test), test.note].flatMap((note) => note || []);

export function colourDiff(diff: string, colour: Palette): string {
  const paints: Record<string, (text: string) => string> = { '-': colour.green, '+': colour.red, '@': colour.yellow };
  return printableLines(diff).replace(/^.+$/gm, (line) => (paints[line[0] ?? ''] ?? colour.dim)(line));
}

/** Advice about one place stays under its line. Advice about the whole reply comes after the diff. */
function diffAndAdvice(
  { path, diff }: Failure,
  advice: string | undefined,
  { concise }: Detail,
  colour: Palette,
): string[] {
  const diffLines = diff && !concise ? ['', colourDiff(diff, colour), ''] : [];
  if (!advice) return diffLines;
  const text = colour.cyan(printableLines(advice));
  return diff && !path ? [...diffLines, text, ''] : [indent(text, '  '), ...diffLines];
}

function failureLines(failures: Failure[], detail: Detail, colour: Palette): string[] {
  const { maxErrors = Infinity, noAnalysis } = detail;
  const lines: string[] = [];
  const seenAdvice = new Set<string | undefined>();
  for (const [index, failure] of failures.entries()) {
    const isShown = index < maxErrors;
    if (isShown) lines.push(failureLine(failure));
    if (index === maxErrors) lines.push(colour.dim(`… ${failures.length - index} more`));
    const givesAdvice = !noAnalysis && !seenAdvice.has(failure.mend) && (isShown || failure.diff);
    seenAdvice.add(failure.mend);
    lines.push(...diffAndAdvice(failure, givesAdvice ? failure.mend : undefined, detail, colour));
  }
  return lines;
}

/** Whether a failure of a snapshot is about one place in it, and not about the whole. */
export const isOneDifference = ({ expected, received, message }: Failure): boolean =>
  expected !== undefined || received !== undefined || message === MORE_DIFFERENCES;

function withShortDiff(failure: Failure): Failure {
  const lines = failure.diff?.split('\n') ?? [];
  if (lines.length <= MOST_REPEATING_DIFF_LINES) return failure;
  return {
    ...failure,
    diff: [...lines.slice(0, MOST_REPEATING_DIFF_LINES), '  … more lines differ'].join('\n'),
  };
}

/** A change that repeats in many places gets one line, so that it cannot push a rare one out. */
function differenceLines({ failures, snapshotChanges = [] }: TestResult, detail: Detail, colour: Palette): string[] {
  const isLong = failures.filter(isOneDifference).length > MOST_PLACES;
  if (snapshotChanges.length === 0 || !(isLong || detail.namesChanges)) return failureLines(failures, detail, colour);
  const most = detail.namesChanges ? Infinity : (detail.maxErrors ?? MOST_CHANGES);
  const changes = ownChangeLines(snapshotChanges.slice(0, most), colour);
  if (snapshotChanges.length > most)
    changes.push(colour.dim(`… ${plural(snapshotChanges.length - most, 'more change')}, named in the summary`));
  if (!isLong || detail.verbose) return [...changes, ...failureLines(failures, detail, colour)];
  const rest = failures.filter((each) => !isOneDifference(each));
  const repeats = snapshotChanges.some(({ places }) => places > MOST_PLACES);
  return [...changes, ...failureLines(repeats ? rest.map(withShortDiff) : rest, detail, colour)];
}

/** Why a test failed: each difference, the diff, what to do next, and what the server said meanwhile. */
export function explanation(test: TestResult, detail: Detail = {}, colour = PLAIN): string {
  const { concise, verbose } = detail;
  const lines = differenceLines(test, detail, colour);
  const figures = againstLine(test);
  if (figures) lines.push(figures);
  if (test.performance?.timing) lines.push(timingLine(test.performance.timing));
  if (test.caller !== undefined) lines.push(`It ran as the caller ${printable(JSON.stringify(test.caller))}.`);
  if (Number(test.attempts) > 1) lines.push(`That was the last of ${test.attempts} attempts.`);
  for (const [label, value] of verbose ? Object.entries({ Request: test.request, Reply: test.reply }) : []) {
    if (value !== undefined) lines.push('', `${label}: ${indentedJson(value)}`);
  }
  if (test.stderr && !concise)
    lines.push('', "The server's recent stderr:", colour.dim(printableLines(test.stderr).replace(/^/gm, '│ ')));
  return lines
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .trimEnd();
}

export function testCounts({ failed, skipped, passed, total }: Summary, colour = PLAIN): string {
  const counts = [
    failed > 0 && colour.red(colour.bold(`${failed} failed`)),
    skipped > 0 && colour.yellow(`${skipped} skipped`),
    passed > 0 && colour.green(`${passed} passed`),
  ];
  return [...counts.filter(Boolean), `${total} total`].join(', ');
}

export const snapshotCounts = ({ snapshots }: Report): string =>
  Object.entries(snapshots)
    .flatMap(([name, count]) => (count > 0 ? `${count} ${printable(name)}` : []))
    .join(', ');

/** What a reader must know about the run as a whole. */
export function runNotes({ budgetScale, shard, interrupted }: Report): string[] {
  return [
    budgetScale !== undefined && budgetScale !== 1 && `Time budgets were scaled by ${budgetScale}.`,
    shard && `This is shard ${shard.index} of ${shard.count}.`,
    interrupted && 'The run was interrupted.',
  ].filter((note) => typeof note === 'string');
}

export interface FailedTest {
  suite: SuiteHeading;
  test: TestResult;
}

export function failedTests({ suites }: Report): FailedTest[] {
  return suites.flatMap((suite) =>
    suite.tests.filter(({ status, blocked }) => status === 'failed' && !blocked).map((test) => ({ suite, test })),
  );
}
