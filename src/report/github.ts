import { appendFileSync } from 'node:fs';
import { relativePath } from '../files/read.js';
import type { Report } from '../results.js';
import { printable } from '../text/printable.js';
import { toMarkdown } from './markdown.js';
import { defuse, type Reporter } from './reporter.js';
import { explanation, failedTests, suiteTitle, testCounts } from './wording.js';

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

function annotations(report: Report): string[] {
  return [
    ...failedTests(report).map(({ suite, test }) =>
      annotation(
        'error',
        { file: inRepository(suite.file), line: test.line, title: `${suiteTitle(suite)} › ${test.name}` },
        explanation(test),
      ),
    ),
    ...report.suites.flatMap(({ file, warnings }) =>
      warnings.map((warning) =>
        annotation(
          'warning',
          {
            file: inRepository(file),
            line: warning.startsWith(`${file}:`)
              ? Number.parseInt(warning.slice(file.length + 1), 10) || undefined
              : undefined,
          },
          printable(warning),
        ),
      ),
    ),
    ...report.errors.map((error) => annotation('error', { title: 'mcp-jest' }, printable(error))),
  ];
}

export const githubReporter: Reporter = (event) => {
  if (event.type !== 'run-end') return undefined;
  const { GITHUB_STEP_SUMMARY } = process.env;
  if (GITHUB_STEP_SUMMARY) appendFileSync(GITHUB_STEP_SUMMARY, toMarkdown(event.report));
  return `${annotations(event.report).join('')}Tests: ${testCounts(event.report.summary)}\n`;
};
