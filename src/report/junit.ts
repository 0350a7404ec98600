import type { Report, SuiteResult, TestResult } from '../results.js';
import { printableLines } from '../text/printable.js';
import { escapeMarkup } from './markup.js';
import { atRunEnd } from './reporter.js';
import { explanation, firstFailure, placeOf, suiteTitle, testNotes } from './wording.js';

type Attributes = Record<string, string | number | undefined>;

// XML 1.0 cannot hold most control characters even as references, so they are spelled out.
const text = (value: string) => escapeMarkup(printableLines(value));

function element(name: string, attributes: Attributes, content = ''): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${text(String(value)).replaceAll('\n', '&#10;')}"`,
  );
  return `<${name}${written.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

const children = (elements: string[]) => (elements.length > 0 ? `\n${elements.join('\n')}\n` : '');
const seconds = (ms: number) => (ms / 1000).toFixed(3);

function counts(tests: TestResult[]): Attributes {
  const failed = tests.filter(({ status }) => status === 'failed');
  const errors = failed.filter(({ errored }) => errored).length;
  return {
    tests: tests.length,
    failures: failed.length - errors,
    errors,
    skipped: tests.filter(({ status }) => status === 'skipped').length,
  };
}

function testCase(suite: SuiteResult, test: TestResult): string {
  const { name, status, errored, stderr, line } = test;
  const inner: string[] = [];
  if (status === 'skipped') inner.push(element('skipped', { message: test.skipReason }));
  if (status === 'failed') {
    const body =
      `${placeOf(suite, test)}\n${explanation({ ...test, stderr: undefined }, { namesChanges: true })}`.trimStart();
    inner.push(element(errored ? 'error' : 'failure', { message: firstFailure(test) }, text(body)));
  }
  const notes = testNotes(test).join('\n');
  if (notes) inner.push(element('system-out', {}, text(notes)));
  if (stderr) inner.push(element('system-err', {}, text(stderr)));
  return element(
    'testcase',
    { name, classname: suiteTitle(suite), file: suite.file || undefined, line, time: seconds(test.durationMs) },
    children(inner),
  );
}

function testSuite(suite: SuiteResult, timestamp: string): string {
  const attributes = {
    name: suiteTitle(suite),
    file: suite.file || undefined,
    ...counts(suite.tests),
    time: seconds(suite.durationMs),
    timestamp,
  };
  const warnings = suite.warnings.length > 0 ? [element('system-out', {}, text(suite.warnings.join('\n')))] : [];
  return element('testsuite', attributes, children([...suite.tests.map((test) => testCase(suite, test)), ...warnings]));
}

/** A reader of the file alone must not see green when the run failed apart from its tests. */
function withRunErrors({ suites, errors, interrupted }: Report): SuiteResult[] {
  const messages = interrupted ? [...errors, 'The run was interrupted.'] : errors;
  const tests = messages.map(
    (message): TestResult => ({
      name: message,
      status: 'failed',
      errored: true,
      durationMs: 0,
      failures: [{ message }],
    }),
  );
  return tests.length > 0 ? [...suites, { name: 'mcp-jest', file: '', durationMs: 0, warnings: [], tests }] : suites;
}

export const junitReporter = atRunEnd((report) => {
  const suites = withRunErrors(report);
  const tests = suites.flatMap((suite) => suite.tests);
  const attributes = { name: 'mcp-jest', ...counts(tests), time: seconds(report.summary.durationMs) };
  const timestamp = report.startedAt.slice(0, 19);
  const root = element('testsuites', attributes, children(suites.map((suite) => testSuite(suite, timestamp))));
  // On stdout, GitHub's runner would obey "##[" and a leading "::". References hide them and keep the text the same.
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.replaceAll('##[', '#&#35;[').replace(/^(\s*):(?=:)/gm, '$1&#58;')}\n`;
});
