// Failed tests whose snapshots changed in the same ways, which share one diff.
import { groupBy } from '../group-by.js';
import { cut } from '../json/preview.js';
import type { Report, TestResult } from '../results.js';
import { printable } from '../text/printable.js';
import { plural } from '../text/words.js';
import { valuesOf } from './snapshot-changes.js';
import { type FailedTest, failedTests, failureLine, isOneDifference, placeOf, testTitle } from './wording.js';

const LONGEST_VALUES = 120;

export interface AlikeTests {
  first: FailedTest;
  others: FailedTest[];
}

/** An odd value, or a failure besides that of the snapshot, sets a test apart. */
function waysOf({ snapshotChanges, failures }: TestResult): string | undefined {
  if (!snapshotChanges?.length) return undefined;
  const changes = snapshotChanges.map(({ change, path, examples }) => [change, path, examples.slice(1).map(valuesOf)]);
  const besides = failures.filter((each) => !isOneDifference(each) && !each.diff).map(failureLine);
  return JSON.stringify([changes.map((each) => JSON.stringify(each)).sort(), besides]);
}

/** Every failed test is in one group. */
export function groupAlike(report: Report): AlikeTests[] {
  const groups = groupBy(failedTests(report), (each) => waysOf(each.test) ?? each);
  return [...groups.values()].flatMap(([first, ...others]) => (first ? { first, others } : []));
}

const changedValues = ({ snapshotChanges = [] }: TestResult) =>
  snapshotChanges.flatMap(({ change, path, examples: [example] }) =>
    change === 'changed' && example ? `${printable(path)}: ${valuesOf(example)}` : [],
  );

export const othersHeading = ({ others }: AlikeTests): string =>
  `${plural(others.length, 'more snapshot')} changed in the same ways:`;

/** One line for each of the others. It has the values that changed, unless the first test's diff shows the same. */
export function otherLines({ first, others }: AlikeTests): string[] {
  const shown = new Set(changedValues(first.test));
  return others.map(({ suite, test }) => {
    const values = changedValues(test).filter((each) => !shown.has(each));
    return `${testTitle(suite, test)}  ${placeOf(suite, test)}  ${cut(values.join(', '), LONGEST_VALUES)}`.trimEnd();
  });
}
