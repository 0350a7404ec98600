import { appendFileSync } from 'node:fs';
import { relativePath } from '../files/read.js';
import type { Report } from '../results.js';
import { printable } from '../text/printable.js';
import { groupAlike } from './alike.js';
import { toMarkdown } from './markdown.js';
import { atRunEnd, defuse } from './reporter.js';
import { CHANGES_TITLE, changeLines, ownChangeLines } from './snapshot-changes.js';
import { suggestionLines } from './snapshot-commands.js';
import { explanation, type FailedTest, testCounts, testTitle } from './wording.js';

const escapeData = (text: string) => defuse(text).replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string) => escapeData(printable(text)).replace(/[:,]/g, encodeURIComponent);

function annotation(level: string, properties: Record<string, string | number | undefined>, message: string): string {
  const written = Object.entries(properties).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${escapeProperty(String(value))}`,
  );
  return `::${[level, written.join(',')].join(' ').trimEnd()}::${escapeData(message)}\n`;
}

/** GitHub wants paths from the repository's root, wherever the step runs. */
const inRepository = (file: string) => (file ? relativePath(process.env.GITHUB_WORKSPACE ?? '.', file) : undefined);

function changesAnnotation(report: Report): string[] {
  if (!report.snapshotChanges?.length) return [];
  const lines = [...changeLines(report.snapshotChanges), '', ...suggestionLines(report)];
  return [annotation('error', { title: CHANGES_TITLE }, lines.join('\n'))];
}

const testAnnotation = ({ suite, test }: FailedTest, message: string) =>
  annotation('error', { file: inRepository(suite.file), line: test.line, title: testTitle(suite, test) }, message);

function warningAnnotation(file: string, warning: string): string {
  const line = warning.startsWith(`${file}:`) && Number.parseInt(warning.slice(file.length + 1), 10);
  return annotation('warning', { file: inRepository(file), line: line || undefined }, printable(warning));
}

function annotations(report: Report): string[] {
  const groups = groupAlike(report);
  // GitHub shows only the first few errors of a step, so the tests that repeat another come last.
  return [
    ...changesAnnotation(report),
    ...groups.map(({ first }) => testAnnotation(first, explanation(first.test, { namesChanges: true }))),
    ...groups.flatMap(({ first, others }) =>
      others.map((other) => {
        const heading = `The snapshot changed in the same ways as that of "${printable(first.test.name)}":`;
        return testAnnotation(other, [heading, ...ownChangeLines(other.test.snapshotChanges ?? [])].join('\n'));
      }),
    ),
    ...report.suites.flatMap(({ file, warnings }) => warnings.map((warning) => warningAnnotation(file, warning))),
    ...report.errors.map((error) => annotation('error', { title: 'mcp-jest' }, printable(error))),
  ];
}

export const githubReporter = atRunEnd((report) => {
  const { GITHUB_STEP_SUMMARY } = process.env;
  if (GITHUB_STEP_SUMMARY) appendFileSync(GITHUB_STEP_SUMMARY, toMarkdown(report));
  return `${annotations(report).join('')}Tests: ${testCounts(report.summary)}\n`;
});
