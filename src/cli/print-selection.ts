// What --list and --syntax-only print in place of a run.
import { displayPath } from '../files/read.js';
import { describeProblem } from '../problem.js';
import type { Selected, Selection } from '../run/select.js';
import { lineOf } from '../run/test-result.js';
import { printable } from '../text/printable.js';
import { plural } from '../text/words.js';
import type { Invocation } from './parse.js';
import { printResult } from './print-result.js';
import { EXIT, type Session } from './session.js';

function listedTests({ tests, prose }: Selected): { name: string; tags: readonly string[]; skip?: string | true }[] {
  const listed = tests.map(({ name, tags, skip, location }) => ({
    line: prose && lineOf(location),
    test: { name, tags, skip: skip === undefined ? undefined : skip || (true as const) },
  }));
  const steps = (prose ?? []).map(({ name, line }) => ({ line, test: { name, tags: [] } }));
  return [...listed, ...steps].sort((a, b) => (a.line ?? 0) - (b.line ?? 0)).map(({ test }) => test);
}

export function printSelection({ suites }: Selection, invocation: Invocation, session: Session): number {
  const listed = suites.map((selected) => ({
    name: selected.suite.name,
    file: displayPath(selected.suite.file),
    warnings: selected.suite.warnings.map(describeProblem),
    tests: listedTests(selected),
  }));
  const warnings = listed.flatMap((suite) => suite.warnings.map((warning) => `warning ${warning}`));
  const success = !invocation.flags.strict || warnings.length === 0;
  const lines = listed.flatMap(({ file, tests }) =>
    tests.map(({ name, skip }) => `${file} › ${name}${skip ? ' (skipped)' : ''}`),
  );
  const checked = [
    ...warnings,
    `${plural(listed.length, 'suite')} with ${plural(lines.length, 'test')}: no errors, ${plural(warnings.length, 'warning')}.`,
  ];
  printResult(invocation, session, { version: 1, success, suites: listed }, () =>
    (invocation.flags.list ? lines : checked).map((line) => `${printable(line)}\n`).join(''),
  );
  return success ? EXIT.passed : EXIT.failed;
}
