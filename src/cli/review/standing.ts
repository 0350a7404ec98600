// Which snapshots of a run may be reviewed, and where its tests stand afterwards.
import { resolve } from 'node:path';
import { groupBy } from '../../group-by.js';
import { deepEqual } from '../../json/value.js';
import type { Report, TestResult } from '../../results.js';
import { failedInStep } from '../../run/steps.js';
import type { PendingSnapshot } from '../../snapshot/pending.js';

const keyOf = (suiteFile: string, test: string) => JSON.stringify([resolve(suiteFile), test]);
const testOf = ({ suiteFile, test }: PendingSnapshot) => keyOf(suiteFile, test);
const placeOf = ({ file, inline }: PendingSnapshot) => JSON.stringify([file, inline]);

const failedOnlyItsSnapshot = (test: TestResult) => test.snapshotDiffers === true && !failedInStep(test);

/** Leaves out the snapshot of a test that failed in another way too, or that it matched on another revision. */
export function reviewable(snapshots: PendingSnapshot[], { suites }: Report): PendingSnapshot[] {
  const barred = new Set(
    suites.flatMap(({ file, tests }) =>
      tests.flatMap((test) => (test.status === 'skipped' || failedOnlyItsSnapshot(test) ? [] : keyOf(file, test.name))),
    ),
  );
  return snapshots.filter((snapshot) => !barred.has(testOf(snapshot)));
}

/** A snapshot that differs on several revisions is asked about once, with the first reply. */
export const toAsk = (snapshots: PendingSnapshot[]): PendingSnapshot[] =>
  [...groupBy(snapshots, placeOf).values()]
    .flatMap((same) => same.slice(0, 1))
    .filter(({ stored, received }) => !deepEqual(stored, received));

/** Tells whether a failed test's snapshots now hold its reply, on every revision. */
export function settledBy(snapshots: PendingSnapshot[]): (suiteFile: string, test: string) => boolean {
  const unsettled = [...groupBy(snapshots, placeOf).values()].flatMap((same) =>
    same.filter(({ received }) => !deepEqual(same[0]?.stored, received)),
  );
  const settled = new Set(snapshots.map(testOf));
  for (const snapshot of unsettled) settled.delete(testOf(snapshot));
  return (suiteFile, test) => settled.has(keyOf(suiteFile, test));
}

export interface Standing {
  /** The names of the tests that still fail. */
  failing: string[];
  /** What else keeps the run from passing. */
  errors: string[];
}

export function standingAfter({ suites, errors }: Report, snapshots: PendingSnapshot[]): Standing {
  const isSettled = settledBy(snapshots);
  const failing = suites.flatMap(({ file, tests }) =>
    tests.flatMap(({ name, status }) => (status === 'failed' && !isSettled(file, name) ? name : [])),
  );
  const hasBailed = suites.some(({ tests }) => tests.some(({ skipReason }) => skipReason === '--bail'));
  return { failing, errors: hasBailed ? [...errors, '--bail left tests that did not run. Run them again.'] : errors };
}

export const passes = ({ failing, errors }: Standing): boolean => failing.length === 0 && errors.length === 0;
