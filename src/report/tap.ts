import type { SuiteHeading, TestResult } from '../results.js';
import { indent, printable } from '../text/printable.js';
import { defuse, type Reporter } from './reporter.js';
import { explanation, firstFailure, placeOf, suiteTitle } from './wording.js';

const description = (text: string) => printable(text).replace(/[\\#]/g, '\\$&');

function diagnostics(suite: SuiteHeading, test: TestResult): string {
  const details = `details: |2\n${explanation(test).replace(/^/gm, '  ')}`;
  return `${indent(['---', `message: ${JSON.stringify(firstFailure(test))}`, `at: ${JSON.stringify(placeOf(suite, test))}`, details, '...'].join('\n'), '  ')}\n`;
}

export function tapReporter(): Reporter {
  let count = 0;
  return (event) => {
    if (event.type === 'run-start') return 'TAP version 13\n';
    if (event.type === 'suite-end')
      return defuse(event.suite.warnings.map((warning) => `# warning: ${printable(warning)}\n`).join(''));
    if (event.type === 'run-end') {
      const { errors, interrupted } = event.report;
      return `${errors.map((error) => `not ok ${++count} - ${description(error)}\n`).join('')}${interrupted ? 'Bail out! Interrupted.' : `1..${count}`}\n`;
    }
    if (event.type !== 'test-end') return undefined;
    const { suite, test } = event;
    const point = `${++count} - ${description(`${suiteTitle(suite)} › ${test.name}`)}`;
    if (test.status === 'failed') return defuse(`not ok ${point}\n${diagnostics(suite, test)}`);
    if (test.note) return defuse(`ok ${point}\n# ${printable(test.note)}\n`);
    return `ok ${point}${test.status === 'skipped' ? ` # SKIP ${description(test.skipReason ?? '')}`.trimEnd() : ''}\n`;
  };
}
