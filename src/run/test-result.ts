// The entries of the report for tests, and for what is reported as a test.
import type { SourceLocation } from '../files/source.js';
import type { Failure, TestResult } from '../results.js';
import type { Suite, Test } from '../suite/model.js';
import type { RunOptions } from './options.js';

const MOST_STDERR_LINES = 20;
const MOST_STRAY_ERRORS = 5;

export const skipped = (name: string, skipReason: string): TestResult => ({
  name,
  status: 'skipped',
  durationMs: 0,
  failures: [],
  skipReason: skipReason || undefined,
});

export const lineOf = ({ source, path }: SourceLocation): number | undefined => source.locate(path, 'key')?.line;

export function failed(
  name: string,
  location: SourceLocation,
  failures: Failure[],
  more?: Partial<TestResult>,
): TestResult {
  return { name, status: 'failed', durationMs: 0, line: lineOf(location), failures, ...more };
}

export const blocked = ({ name, location }: Test, cause: string): TestResult =>
  failed(name, location, [{ message: `Not run: ${cause}.` }], { errored: true, blocked: true });

export const lastLines = (stderr: string): string | undefined =>
  stderr.trimEnd().split(/\r?\n/).slice(-MOST_STDERR_LINES).join('\n') || undefined;

/** What users' code has thrown outside any check since the last call. */
export function takeStrayErrors({ strayErrors = [] }: RunOptions): Failure[] {
  const mend = 'It may come from a timer or a promise that a matcher or setup left behind earlier.';
  return strayErrors
    .splice(0)
    .slice(0, MOST_STRAY_ERRORS)
    .map((message) => ({ message: `Uncaught error in a user's code: ${message}`, mend }));
}

/** The place of a failure that belongs to no test. */
export const topOf = (suite: Suite) => ({ source: suite.limits.location.source, path: [] });
