import { spawnSync } from 'node:child_process';
import { cut } from '../json/preview.js';
import { descend, objectOr } from '../json/value.js';
import type { Report, TestResult } from '../results.js';
import { summarise } from '../run/totals.js';
import { printable } from '../text/printable.js';
import { formatDuration } from '../text/quantity.js';
import { plural } from '../text/words.js';
import { type AlikeTests, groupAlike, otherLines, othersHeading } from './alike.js';
import { COLUMNS, comparisonOf, serverLines } from './comparison.js';
import { coverageLines } from './coverage.js';
import { indentedJson } from './json.js';
import { escapeMarkup } from './markup.js';
import { atRunEnd, defuse } from './reporter.js';
import { CHANGES_TITLE, changeLines, valuesOf } from './snapshot-changes.js';
import { suggestionLines } from './snapshot-commands.js';
import { strengthFigures, strengthLines } from './strength.js';
import { explanation, placeOf, runNotes, snapshotCounts, startTime, suiteTitle, testCounts } from './wording.js';

// A comment on a pull request holds 65,536 characters.
const MOST_DETAIL = 45_000;
const MOST_PASSED = 8000;
// The comparison and the snapshot changes take their room from the detail of the failures.
const MOST_COMPARED = 20_000;
const MOST_CHANGES = 20_000;
const MOST_LISTED = 4000;
const LONGEST_LINE = 500;

/** A zero-width space keeps a name from mentioning anyone, and an address from becoming a link. */
const inline = (text: string) =>
  escapeMarkup(printable(text))
    .replace(/[\\`*_[\]|~#$!]/g, '\\$&')
    .replace(/@|:(?=\/\/)|www(?=\.)/gi, '$&&#8203;');

const paragraphs = (blocks: (string | false)[]) => blocks.filter(Boolean).join('\n\n');

function fenced(text: string, language = ''): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

function askGit(...args: string[]): string | undefined {
  const { stdout, status } = spawnSync('git', args, { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

function currentCommit(): string | undefined {
  const { GITHUB_SHA, CI_COMMIT_SHA } = process.env;
  return (askGit('rev-parse', 'HEAD') ?? GITHUB_SHA ?? CI_COMMIT_SHA)?.slice(0, 12);
}

/** CI systems often check out a commit and no branch, and then name the branch in a variable. */
function currentBranch(): string | undefined {
  const { GITHUB_HEAD_REF, GITHUB_REF_NAME, CI_COMMIT_REF_NAME } = process.env;
  return askGit('symbolic-ref', '--short', 'HEAD') || GITHUB_HEAD_REF || GITHUB_REF_NAME || CI_COMMIT_REF_NAME;
}

function argumentsBlock({ request }: TestResult): string {
  const sent = objectOr(descend(request, 'params', 'arguments'));
  return Object.keys(sent).length > 0 ? `Arguments:\n\n${fenced(indentedJson(sent), 'json')}` : '';
}

function passedSection({ suites, summary }: Report): string {
  if (summary.passed === 0) return '';
  const lines: string[] = [];
  let length = 0;
  for (const suite of suites) {
    for (const { name, status, note } of suite.tests) {
      if (status !== 'passed' || length > MOST_PASSED) continue;
      const line = `- ${inline(suiteTitle(suite))} › ${inline(cut(note ? `${name} (${note})` : name, 300))}`;
      length += line.length;
      lines.push(line);
    }
  }
  if (lines.length < summary.passed) lines.push(`- … and ${summary.passed - lines.length} more`);
  return `<details>\n<summary>${plural(summary.passed, 'passed test')}</summary>\n\n${lines.join('\n')}\n\n</details>`;
}

function linesThatFit(lines: string[], room: number): string[] {
  let length = 0;
  return lines.filter((line) => {
    length += line.length + 1;
    return length <= room;
  });
}

function shortList(items: string[]): string {
  const lines = linesThatFit(
    items.map((item) => `- ${inline(cut(item, LONGEST_LINE))}`),
    MOST_LISTED,
  );
  if (lines.length < items.length) lines.push(`- … and ${items.length - lines.length} more lines`);
  return lines.join('\n');
}

const tableRow = (cells: string[]) => `| ${cells.join(' | ')} |`;

function comparisonSection(report: Report): string {
  if (report.against === undefined) return '';
  const { counts, rows, notCompared } = comparisonOf(report);
  const shown = linesThatFit(
    rows.map(({ cells }) => tableRow(cells.map(inline))),
    MOST_COMPARED,
  );
  const head = [tableRow(COLUMNS), '| --- | ---: | ---: | --- | --- | ---: | ---: | ---: |'];
  const hidden = rows.length - shown.length;
  return paragraphs([
    `## Compared with ${inline(report.against)}`,
    `Tests: ${counts}.`,
    shown.length > 0 && [...head, ...shown].join('\n'),
    hidden > 0 && `… and ${plural(hidden, 'more compared test')}. The HTML and JSON reports have them all.`,
    shortList(serverLines(report)),
    notCompared.length > 0 && `Not compared:\n\n${shortList(notCompared)}`,
  ]);
}

/** Every change is named. When they are very many, only the rarest keep their counts and their test. */
function changesSection(report: Report): string {
  const { snapshotChanges: changes = [] } = report;
  if (changes.length === 0) return '';
  const fitting = linesThatFit(
    changes.map((each) => changeLines([each]).join('\n')),
    MOST_CHANGES,
  ).length;
  const named = changes
    .slice(fitting)
    .map(({ change, path, examples }) => printable(`${change} ${path} ${examples.map(valuesOf).join(', but also ')}`));
  const lines = [...changeLines(changes.slice(0, fitting)), ...named];
  return [`## ${CHANGES_TITLE}`, fenced(lines.join('\n')), fenced(suggestionLines(report).join('\n'))].join('\n\n');
}

const othersBlock = (group: AlikeTests) =>
  group.others.length > 0 && `${othersHeading(group)}\n\n${shortList(otherLines(group))}`;

function failureSections(report: Report, room: number): string[] {
  const groups = groupAlike(report);
  const sections: string[] = [];
  let length = 0;
  for (const group of groups) {
    const { suite, test } = group.first;
    const title = `### ${inline(suiteTitle(suite))} › ${inline(test.name)}`;
    const details = [inline(placeOf(suite, test)), argumentsBlock(test), fenced(explanation(test), 'diff')];
    const section = paragraphs([title, ...details, othersBlock(group)]);
    length += section.length;
    if (length > room && sections.length > 0) {
      const left = groups.slice(sections.length).reduce((count, { others }) => count + 1 + others.length, 0);
      return [...sections, `… and ${left} more failed tests.`];
    }
    sections.push(section);
  }
  return sections;
}

export function toMarkdown(report: Report): string {
  const { success, summary, suites, coverage } = report;
  const facts = {
    Date: startTime(report),
    Branch: currentBranch(),
    Commit: currentCommit(),
    Tests: testCounts(summary),
    Snapshots: snapshotCounts(report),
    Coverage: coverage && `${coverage.percent}%`,
    Strength: report.strength && strengthFigures(report.strength),
    Time: formatDuration(summary.durationMs),
  };
  const rows = suites.map((suite) => {
    const { passed, failed, skipped } = summarise([suite], 0);
    return `| ${[inline(suiteTitle(suite)), inline(suite.file), passed, failed, skipped, formatDuration(suite.durationMs)].join(' | ')} |`;
  });
  const list = (items: string[]) => items.map((item) => `- ${inline(item)}`).join('\n');
  const section = (title: string, body: string) => body && `## ${title}\n\n${body}`;
  const comparison = comparisonSection(report);
  const changes = changesSection(report);
  const blocks = [
    `# mcp-jest: ${success ? 'passed' : 'failed'}`,
    Object.entries(facts)
      .flatMap(([label, fact]) => (fact ? `- **${label}:** ${inline(fact)}` : []))
      .join('\n'),
    [...runNotes(report), ...report.errors].map(inline).join('\n\n'),
    changes,
    comparison,
    (changes || comparison) && '## Suites',
    ['| Suite | File | Passed | Failed | Skipped | Time |', '| --- | --- | ---: | ---: | ---: | ---: |', ...rows].join(
      '\n',
    ),
    section('Failures', failureSections(report, MOST_DETAIL - comparison.length - changes.length).join('\n\n')),
    section('Warnings', list(suites.flatMap(({ warnings }) => warnings).slice(0, 50))),
    section('Strength', report.strength ? fenced(strengthLines(report).join('\n')) : ''),
    section('Coverage', coverage ? fenced(coverageLines(coverage).join('\n')) : ''),
    passedSection(report),
  ];
  return defuse(`${paragraphs(blocks)}\n`);
}

export const markdownReporter = atRunEnd(toMarkdown);
