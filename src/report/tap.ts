import type { Report, SuiteHeading, TestResult } from '../results.js';
import { indent, printable } from '../text/printable.js';
import { defuse, type Reporter } from './reporter.js';
import { explanation, firstFailure, placeOf, testNotes, testTitle } from './wording.js';

const description = (text: string) => printable(text).replace(/[\\#]/g, '\\$&');

function diagnostics(suite: SuiteHeading, test: TestResult): string {
  const details = `details: |2\n${explanation(test, { namesChanges: true }).replace(/^/gm, '  ')}`;
  return `${indent(['---', `message: ${JSON.stringify(firstFailure(test))}`, `at: ${JSON.stringify(placeOf(suite, test))}`, details, '...'].join('\n'), '  ')}\n`;
}

function testPoint(number: number, suite: SuiteHeading, test: TestResult): string {
  const point = `${number} - ${description(testTitle(suite, test))}`;
  if (test.status === 'failed') return defuse(`not ok ${point}\n${diagnostics(suite, test)}`);
  const comments = testNotes(test).map((note) => `# ${printable(note)}\n`);
  if (comments.length > 0) return defuse(`ok ${point}\n${comments.join('')}`);
  const directive = test.status === 'skipped' ? ` # SKIP ${description(test.skipReason ?? '')}`.trimEnd() : '';
  return `ok ${point}${directive}\n`;
}

/** Each error of the run is one more failed point, and the plan comes last. */
function ending(testCount: number, { errors, interrupted }: Report): string {
  const points = errors.map((error, index) => `not ok ${testCount + index + 1} - ${description(error)}\n`);
  const plan = interrupted ? 'Bail out! Interrupted.' : `1..${testCount + errors.length}`;
  return `${points.join('')}${plan}\n`;
}

export function tapReporter(): Reporter {
  let testCount = 0;
  return (event) => {
    if (event.type === 'run-start') return 'TAP version 13\n';
    if (event.type === 'test-end') return testPoint(++testCount, event.suite, event.test);
    if (event.type === 'suite-end')
      return defuse(event.suite.warnings.map((warning) => `# warning: ${printable(warning)}\n`).join(''));
    return event.type === 'run-end' ? ending(testCount, event.report) : undefined;
  };
}
