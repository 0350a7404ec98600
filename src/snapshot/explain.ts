// Why a snapshot failed its test.
import { OutOfTime } from '../deadline.js';
import { differences } from '../expect/evaluate.js';
import { listFailures } from '../expect/failures.js';
import { displayPath } from '../files/read.js';
import { preview } from '../json/preview.js';
import { isString } from '../json/value.js';
import { InputError } from '../problem.js';
import type { Failure } from '../results.js';
import { diffTexts, diffValues } from '../text/diff.js';
import type { Comparison } from './compare.js';
import { withoutCopies } from './copies.js';
import type { SnapshotInput } from './formats.js';
import { NothingIncluded } from './redact.js';
import { holdsData, type Part } from './spec.js';
import { NoArrayFound, orderAdvice } from './unordered.js';
import { volatileAdvice } from './volatile.js';

export interface Compared extends Comparison {
  part: Part;
  file?: string;
  /** The file that the snapshot had before a rename. `stored` is its content, unless that matches the reply. */
  predecessor?: string;
}

function explainMissing({ file, predecessor }: Compared, command: string, isReviewing: boolean): Failure[] {
  const rename = predecessor ? ` It seems to be renamed from ${displayPath(predecessor)}, which matches.` : '';
  const missing = `The snapshot ${file ? displayPath(file) : '"expected"'} is missing`;
  if (isReviewing) return [{ message: `${missing}, and --review writes none without asking.${rename}` }];
  const mend = `Write it on your machine and commit it:\n  ${command}`;
  return [{ message: `${missing}, and none is written in CI.${rename}`, mend }];
}

export function explainDifference(compared: Compared, command: string, isReviewing = false): Failure[] {
  const { part, file, predecessor, stored, shown: received = compared.received } = compared;
  const place = file ? displayPath(file) : 'the inline snapshot';
  const before = predecessor && displayPath(predecessor);
  if (stored === undefined) return explainMissing(compared, command, isReviewing);
  const mismatches = differences(stored, received);
  const diff =
    !holdsData(part.format) && isString(stored) && isString(received)
      ? diffTexts(stored, received, 'Snapshot')
      : diffValues(stored, received, 'Snapshot');
  const advice = orderAdvice(stored, received, part.unordered) ?? volatileAdvice(mismatches);
  const howToUpdate = `If the change is intended, update the snapshot:\n  ${command}`;
  const source = before ? `${before}, which seems to be this snapshot before a rename` : place;
  return [
    ...listFailures(withoutCopies(mismatches)),
    { message: `The reply differs from ${source}.`, diff, mend: advice ? `${advice}\n${howToUpdate}` : howToUpdate },
  ];
}

export const explainNoText = ({ format }: Part): Failure => ({
  message: `The reply has no text for a snapshot in the format ${format}.`,
  mend: 'Use the format json or yaml.',
});

export function explainError(error: unknown, { views }: SnapshotInput): Failure {
  if (error instanceof OutOfTime)
    return {
      message: "A pattern of the snapshot did not finish within the test's timeout.",
      mend: 'Nested repeats such as (a+)+ can backtrack without end.',
    };
  if (error instanceof NothingIncluded) {
    return {
      message: `The snapshot's include ${JSON.stringify(error.message)} finds nothing.`,
      mend: `The reply is ${preview(views.payload ?? views.result, 300)}`,
    };
  }
  if (error instanceof NoArrayFound) {
    return {
      message: `The snapshot's unordered ${JSON.stringify(error.message)} finds no array.`,
      mend: `Name an array that is left after "include" and "exclude". The reply is ${preview(views.payload ?? views.result, 300)}`,
    };
  }
  if (error instanceof InputError)
    return {
      message: error.message,
      mend: 'The file was left as it is. Fix it, or delete it to take the snapshot again.',
    };
  throw error;
}
