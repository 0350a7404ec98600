import { describeAgainst } from '../budget/against-words.js';
import { groupBy } from '../group-by.js';
import type { RecordingOutcome, Report, SuiteHeading, SuiteResult, TestResult } from '../results.js';
import { indent, printable } from '../text/printable.js';
import { formatDuration } from '../text/quantity.js';
import { plural, someOf } from '../text/words.js';
import { type AlikeTests, groupAlike, otherLines, othersHeading } from './alike.js';
import { comparisonOf, serverLines } from './comparison.js';
import { coverageLines } from './coverage.js';
import type { Palette } from './palette.js';
import type { Detail, Reporter } from './reporter.js';
import { CHANGES_TITLE, changeLines } from './snapshot-changes.js';
import { suggestionLines } from './snapshot-commands.js';
import { strengthFigures, strengthLines } from './strength.js';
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
  testTitle,
  timingLine,
} from './wording.js';

const LONGEST_SKIP_REASON = 40;

function testLine(test: TestResult, { verbose, timing }: Detail, colour: Palette): string {
  const { status, skipReason, attempts, performance } = test;
  const name = printable(test.name);
  if (status === 'skipped')
    return `  ${colour.yellow('○')} ${colour.dim(`${name} (skipped${skipReason ? `: ${printable(skipReason)}` : ''})`)}\n`;
  const against = performance?.against;
  const isDetailed = verbose || timing;
  const showsTimes = !against || isDetailed;
  const notes = [
    showsTimes && formatDuration(test.durationMs),
    attempts !== undefined && plural(attempts, 'attempt'),
    showsTimes && performance?.timing && timingLine(performance.timing),
    test.note && printable(test.note),
    ...(performance && isDetailed ? performance.budgets.map(budgetLine) : []),
  ].filter(Boolean);
  const figures = against ? `   ${describeAgainst(against)}` : '';
  const note = notes.length > 0 ? ` ${colour.dim(`(${notes.join(', ')})`)}` : '';
  return `  ${status === 'passed' ? colour.green('✓') : colour.red('✗')} ${name}${figures}${note}\n`;
}

const hasLongSkipReason = ({ skipReason = '' }: TestResult) => skipReason.length > LONGEST_SKIP_REASON;

/** A long reason is given once, after the suite's other tests, for all the tests that share it. */
function skipNotes({ tests }: SuiteResult, colour: Palette): string[] {
  return [...groupBy(tests.filter(hasLongSkipReason), ({ skipReason = '' }) => skipReason)].map(([reason, group]) => {
    const names = printable(group.map(({ name }) => name).join(', '));
    const text =
      group.length === 1
        ? `${names} (skipped: ${printable(reason)})`
        : `${group.length} skipped: ${printable(reason)}\n    ${names}`;
    return `${colour.yellow('○')} ${colour.dim(text)}`;
  });
}

function recordingNotes({ file, recorded, unsaved, dropped }: RecordingOutcome, colour: Palette): string[] {
  const note = (word: string, text: string) => `${colour.cyan(word)} ${printable(text)}`;
  const names = (list: string[]) => someOf(list.map((name) => JSON.stringify(name)));
  const groups = [...groupBy(unsaved, ({ reason, keptOld }) => `${keptOld} ${reason}`).values()];
  return [
    ...(recorded.length > 0 || unsaved.length === 0
      ? [note('recorded', `${names(recorded) || 'no test'} in ${file}`)]
      : []),
    ...groups.map((group) => {
      const text = `${names(group.map(({ name }) => name))} (${group[0]?.reason})`;
      return group[0]?.keptOld ? note('kept', `the old exchanges of ${text}`) : note('not recorded', text);
    }),
    ...(dropped.length > 0 ? [note('dropped', `the exchanges of ${names(dropped)} (no longer in the suite)`)] : []),
  ];
}

function snapshotNotes({ obsoleteSnapshots = [], keptSnapshots = [] }: SuiteResult, colour: Palette): string[] {
  const kept = keptSnapshots.map(
    ({ folder, script }) => `unused snapshots in ${folder}, because ${script} may use them through runSuite`,
  );
  return [
    ...obsoleteSnapshots.map((file) => `${colour.yellow('obsolete')} ${printable(file)}`),
    ...kept.map((note) => `${colour.cyan('kept')} ${printable(note)}`),
  ];
}

function suiteNotes(suite: SuiteResult, { timing, quiet, errorsOnly }: Detail, colour: Palette): string[] {
  const blocked = suite.tests.filter((test) => test.blocked);
  const cause = printable(blocked[0]?.failures[0]?.message ?? '');
  const notes = blocked.length > 0 ? [`${colour.red('✗')} ${plural(blocked.length, 'more test')}. ${cause}`] : [];
  for (const { path, test } of suite.keptWorkspaces ?? [])
    notes.push(`${colour.cyan('kept')} ${printable(test === undefined ? path : `${path} (${test})`)}`);
  if (suite.recording) notes.push(...recordingNotes(suite.recording, colour));
  if (quiet) return notes;
  if (!errorsOnly) notes.unshift(...skipNotes(suite, colour));
  for (const warning of suite.warnings) notes.push(`${colour.yellow('warning')} ${printable(warning)}`);
  notes.push(...snapshotNotes(suite, colour));
  const startup = suite.startupMs === undefined ? '' : `server ready in ${formatDuration(suite.startupMs)}, `;
  return timing ? [...notes, colour.dim(`${startup}suite done in ${formatDuration(suite.durationMs)}`)] : notes;
}

const section = (title: string, lines: string[], colour: Palette) =>
  `${colour.bold(title)}\n${indent(lines.join('\n'), '  ')}\n`;

function othersBlock(group: AlikeTests, colour: Palette): string {
  const lines = otherLines(group).map((line) => `      ${colour.red('●')} ${line}\n`);
  return lines.length > 0 ? `\n    ${othersHeading(group)}\n${lines.join('')}` : '';
}

/** The groups failed in the same way, so only the first is explained. */
function failureBlock(groups: AlikeTests[], detail: Detail, colour: Palette): string {
  const headings = groups.map(
    ({ first: { suite, test } }) =>
      `${colour.red(colour.bold(`● ${testTitle(suite, test)}`))}  ${colour.cyan(placeOf(suite, test))}`,
  );
  const why = groups[0] ? indent(explanation(groups[0].first.test, detail, colour), '    ') : '';
  return `${headings.join('\n')}\n\n${why}\n${groups.map((each) => othersBlock(each, colour)).join('')}`;
}

function failureBlocks(report: Report, detail: Detail, colour: Palette): string[] {
  // With --verbose, each test has a request and a reply of its own to show.
  const alike = detail.verbose ? failedTests(report).map((first) => ({ first, others: [] })) : groupAlike(report);
  const groups = groupBy<AlikeTests, unknown>(alike, ({ first }) =>
    detail.groupErrors && !first.test.snapshotChanges ? first.test.failures.map(failureLine).join('\n') : first,
  );
  return [...groups.values()].map((group) => failureBlock(group, detail, colour));
}

function changesSections(report: Report, { noAnalysis, review }: Detail, colour: Palette): string[] {
  if (!report.snapshotChanges?.length) return [];
  const changes = section(CHANGES_TITLE, changeLines(report.snapshotChanges, colour), colour);
  if (noAnalysis || review) return [changes];
  return [changes, `${suggestionLines(report).map(colour.cyan).join('\n')}\n`];
}

function obsoleteAdvice({ snapshots, suites }: Report): string {
  if (suites.some(({ obsoleteHeldBack }) => obsoleteHeldBack))
    return ' (-u keeps the obsolete while a test that failed or did not run has no snapshot)';
  return snapshots.obsolete > 0 ? ' (-u removes the obsolete)' : '';
}

function summary(report: Report, colour: Palette): string {
  const { coverage, errors } = report;
  const rows = {
    Tests: testCounts(report.summary, colour),
    Snapshots: snapshotCounts(report) + obsoleteAdvice(report),
    Compared: report.against && comparisonOf(report).counts,
    Coverage: coverage && `${coverage.percent}%`,
    Strength: report.strength && strengthFigures(report.strength),
    Time: formatDuration(report.summary.durationMs),
  };
  const table = Object.entries(rows).flatMap(([label, text]) =>
    text ? `${colour.bold(`${label}:`.padEnd(11))}${text}` : [],
  );
  return `${[...table, ...runNotes(report), ...errors.map((error) => colour.red(printable(error)))].join('\n')}\n`;
}

function suiteHeading(suite: SuiteHeading, colour: Palette): string {
  const [title, file] = [suiteTitle(suite), printable(suite.file)];
  return `${colour.bold(title)}${title === file ? '' : `  ${colour.dim(file)}`}\n`;
}

function hasOwnLine(test: TestResult, { quiet, errorsOnly }: Detail): boolean {
  const { blocked, status, skipReason } = test;
  if (blocked || hasLongSkipReason(test)) return false;
  if (quiet || errorsOnly) return status === 'failed';
  return status !== 'skipped' || (skipReason !== '--bail' && skipReason !== 'interrupted');
}

function ending(report: Report, detail: Detail, colour: Palette): string {
  const servers = serverLines(report).map(printable);
  return [
    ...failureBlocks(report, detail, colour),
    ...(servers.length > 0 ? [section('Servers', servers, colour)] : []),
    ...(report.coverage ? [section('Coverage', coverageLines(report.coverage), colour)] : []),
    ...(report.strength ? [section('Strength', strengthLines(report), colour)] : []),
    ...changesSections(report, detail, colour),
    summary(report, colour),
  ].join('\n');
}

export function terminalReporter(detail: Detail, colour: Palette): Reporter {
  // A suite's heading waits for the first line under it, so that a suite with nothing to show is left out.
  let unwrittenHeading = '';
  function underHeading(text: string): string {
    const whole = unwrittenHeading + text;
    unwrittenHeading = '';
    return whole;
  }
  function endSuite(suite: SuiteResult): string | undefined {
    const notes = suiteNotes(suite, detail, colour).map((note) => `  ${note}\n`);
    if (unwrittenHeading && notes.length === 0) return undefined;
    return underHeading(`${notes.join('')}\n`);
  }
  return (event) => {
    if (event.type === 'suite-start') unwrittenHeading = suiteHeading(event.suite, colour);
    if (event.type === 'test-end' && hasOwnLine(event.test, detail))
      return underHeading(testLine(event.test, detail, colour));
    if (event.type === 'suite-end') return endSuite(event.suite);
    return event.type === 'run-end' ? ending(event.report, detail, colour) : undefined;
  };
}
