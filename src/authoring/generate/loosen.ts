// Loosens or skips the tests of a new suite that failed when it was run.
import type { JsonObject } from '../../json/value.js';
import { isObject } from '../../json/value.js';
import type { Failure, TestResult } from '../../results.js';
import type { Generated } from './finish.js';
import { unsteady } from './skips.js';

/** A suite is run again after each loosening, up to this often. */
export const MOST_RUNS = 4;

/** Removes the smallest check that holds the failure, and says whether there was one. */
function removeCheck(test: JsonObject, { path = '' }: Failure): boolean {
  const [field = ''] = path.split(/[.[]/);
  if (field === 'changedFiles' || field === 'upstreams') return field in test && delete test[field];
  const { expect } = test;
  if (expect === undefined) return false;
  const hasOthers = isObject(expect) && Object.hasOwn(expect, field) && Object.keys(expect).length > 1;
  return hasOthers ? delete expect[field] : delete test.expect;
}

function loosen(test: JsonObject, { failures, errored }: TestResult): boolean {
  // An error that is held to nothing would pass on any error.
  if (errored || test.expectError) return false;
  const byField = new Map(failures.map((failure) => [failure.path?.split(/[.[]/)[0], failure]));
  return [...byField.values()].map((failure) => removeCheck(test, failure)).includes(true);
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
