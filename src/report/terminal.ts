import { groupBy } from '../group-by.js';
import type { Report, SuiteHeading, SuiteResult, TestResult } from '../results.js';
import { indent, printable } from '../text/printable.js';
import { formatDuration } from '../text/quantity.js';
import { plural } from '../text/words.js';
import { coverageLines } from './coverage.js';
import type { Palette } from './palette.js';
import type { Detail, Reporter } from './reporter.js';
import {
  budgetLine,
  explanation,
  failedTests,
  failureLine,
  placeOf,
  runNotes,
  snapshotCounts,
  suiteTitle,
  testCounts,
  timingLine,
} from './wording.js';

function testLine(test: TestResult, { verbose, timing }: Detail, colour: Palette): string {
  const { status, skipReason, attempts, performance } = test;
  const name = printable(test.name);
  if (status === 'skipped')
    return `  ${colour.yellow('○')} ${colour.dim(`${name} (skipped${skipReason ? `: ${printable(skipReason)}` : ''})`)}\n`;
  let note = formatDuration(test.durationMs);
  if (attempts !== undefined) note += `, ${plural(attempts, 'attempt')}`;
  if (performance?.timing) note += `, ${timingLine(performance.timing)}`;
  if (test.note) note += `, ${printable(test.note)}`;
  if (performance && (verbose || timing))
    note += performance.budgets.map((budget) => `, ${budgetLine(budget)}`).join('');
  return `  ${status === 'passed' ? colour.green('✓') : colour.red('✗')} ${name} ${colour.dim(`(${note})`)}\n`;
}

function suiteNotes(suite: SuiteResult, { timing, quiet }: Detail, colour: Palette): string[] {
  const blocked = suite.tests.filter((test) => test.blocked);
  const cause = printable(blocked[0]?.failures[0]?.message ?? '');
  const notes = blocked.length > 0 ? [`${colour.red('✗')} ${plural(blocked.length, 'more test')}. ${cause}`] : [];
  if (quiet) return notes;
  for (const warning of suite.warnings) notes.push(`${colour.yellow('warning')} ${printable(warning)}`);
  for (const file of suite.obsoleteSnapshots ?? []) notes.push(`${colour.yellow('obsolete')} ${printable(file)}`);
  const startup = suite.startupMs === undefined ? '' : `server ready in ${formatDuration(suite.startupMs)}, `;
  return timing ? [...notes, colour.dim(`${startup}suite done in ${formatDuration(suite.durationMs)}`)] : notes;
}

export function failureBlock(
  failures: { suite: SuiteHeading; test: TestResult }[],
  detail: Detail,
  colour: Palette,
): string {
  const headings = failures.map(
    ({ suite, test }) =>
      `${colour.red(colour.bold(`● ${suiteTitle(suite)} › ${printable(test.name)}`))}  ${colour.cyan(placeOf(suite, test))}`,
  );
  return `${headings.join('\n')}\n\n${failures[0] ? indent(explanation(failures[0].test, detail, colour), '    ') : ''}\n`;
}

function failureBlocks(report: Report, detail: Detail, colour: Palette): string[] {
  const groups = groupBy(failedTests(report), (each) =>
    detail.groupErrors ? each.test.failures.map(failureLine).join('\n') : each,
  );
  return [...groups.values()].map((group) => failureBlock(group, detail, colour));
}

function summary(report: Report, colour: Palette): string {
  const { coverage, errors, snapshots } = report;
  const rows = {
    Tests: testCounts(report.summary, colour),
    Snapshots: snapshotCounts(report) + (snapshots.obsolete > 0 ? ' (-u removes the obsolete)' : ''),
    Coverage: coverage && `${coverage.percent}%`,
    Time: formatDuration(report.summary.durationMs),
  };
  const table = Object.entries(rows).flatMap(([label, text]) =>
    text ? `${colour.bold(`${label}:`.padEnd(11))}${text}` : [],
  );
  return `${[...table, ...runNotes(report), ...errors.map((error) => colour.red(printable(error)))].join('\n')}\n`;
}

export function terminalReporter(detail: Detail, colour: Palette): Reporter {
  const isBrief = detail.quiet || detail.errorsOnly;
  let heading = '';
  /** A suite's heading is written with the first thing that is said of it. */
  const under = (text: string) => {
    const whole = text && heading + text;
    if (text) heading = '';
    return whole;
  };
  return (event) => {
    if (event.type === 'suite-start') {
      const [title, file] = [suiteTitle(event.suite), printable(event.suite.file)];
      heading = `${colour.bold(title)}${title === file ? '' : `  ${colour.dim(file)}`}\n`;
    } else if (event.type === 'test-end') {
      const { test } = event;
      const isHidden =
        test.blocked ||
        (isBrief && test.status !== 'failed') ||
        (test.status === 'skipped' && /^(--bail|interrupted)$/.test(test.skipReason ?? ''));
      if (!isHidden) return under(testLine(test, detail, colour));
    } else if (event.type === 'suite-end') {
      const notes = under(
        suiteNotes(event.suite, detail, colour)
          .map((note) => `  ${note}\n`)
          .join(''),
      );
      return heading === '' ? `${notes}\n` : undefined;
    } else if (event.type === 'run-end') {
      const { coverage } = event.report;
      const uncovered = coverage
        ? [`${colour.bold('Coverage')}\n${indent(coverageLines(coverage).join('\n'), '  ')}\n`]
        : [];
      return [...failureBlocks(event.report, detail, colour), ...uncovered, summary(event.report, colour)].join('\n');
    }
    return undefined;
  };
}
