// Loosens or skips the tests of a new suite that failed when it was run.
import type { JsonObject } from '../../json/value.js';
import type { TestResult } from '../../results.js';
import type { Generated } from './finish.js';
import { removeChecks } from './remove-check.js';
import { unsteady } from './skips.js';

/** A suite is run again after each loosening, up to this often. */
export const MOST_RUNS = 4;

function loosen(test: JsonObject, { failures, errored }: TestResult): boolean {
  // An error that is held to nothing would pass on any error.
  if (errored || test.expectError) return false;
  return removeChecks(test, failures);
}

/** Changes the tests in place, and says whether any had failed. After the last run, a failed test is skipped. */
export function loosenFailed({ tests, causes }: Generated, results: TestResult[], isLastRun: boolean): boolean {
  const failed = results.filter(({ status, blocked }) => status === 'failed' && (isLastRun || !blocked));
  for (const result of failed) {
    const test = tests.find(({ name }) => name === result.name);
    if (!test || (!isLastRun && loosen(test, result))) continue;
    const { cause, text } = unsteady('Remove "skip" to see how it fails.');
    test.skip = text;
    causes.set(result.name, cause);
  }
  return failed.length > 0;
}
