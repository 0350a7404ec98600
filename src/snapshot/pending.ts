// A snapshot that differs, kept so that its changes can be stored later without calling the server again.
import { existsSync, readFileSync } from 'node:fs';
import { displayPath } from '../files/read.js';
import { readSource } from '../files/source.js';
import { writeAtomically } from '../files/write.js';
import { groupBy } from '../group-by.js';
import { deepEqual, descend, type Json, type Segment } from '../json/value.js';
import { InputError } from '../problem.js';
import { acceptChanges, type ChangeKey } from './changes.js';
import { serialise } from './formats.js';
import { writeInline } from './inline.js';
import type { Part } from './spec.js';

/** Plain data. Its values are masked and redacted, as they are compared. */
export interface PendingSnapshot {
  suiteFile: string;
  test: string;
  /** The snapshot's own file, or for an inline one the suite. */
  file: string;
  /** Of an inline snapshot: the path of the test's `snapshot`. */
  inline?: Segment[];
  form: Pick<Part, 'format' | 'prettify' | 'sortKeys'>;
  /** What the file held, or for an inline snapshot its whole test. It shows whether someone has changed it since. */
  found: Json | undefined;
  /** Absent when the snapshot is missing. */
  stored: Json | undefined;
  received: Json;
  /** Its file before a rename. `stored` is from there, unless that matches the reply. */
  predecessor?: string;
}

export const contentOf = (file: string): string | undefined =>
  existsSync(file) ? readFileSync(file, 'latin1') : undefined;

export const testAround = (suite: Json, inline: Segment[]): Json | undefined => descend(suite, ...inline.slice(0, -1));

interface Update {
  snapshot: PendingSnapshot;
  value: Json;
}

/** Gives what each of a file's snapshots has there now. */
function readerOf(file: string, isSuite: boolean): (snapshot: PendingSnapshot) => Json | undefined {
  if (!isSuite) return () => contentOf(file);
  const { value } = readSource(file);
  return ({ inline = [] }) => testAround(value, inline);
}

const isInline = (updates: Update[]) => updates.some(({ snapshot }) => snapshot.inline);

function refuseChanged(file: string, updates: Update[]): void {
  const read = readerOf(file, isInline(updates));
  if (updates.every(({ snapshot }) => deepEqual(read(snapshot), snapshot.found))) return;
  throw new InputError({
    file: displayPath(file),
    message: 'This file has changed since the tests ran, so nothing was written.',
    mend: 'Run them again.',
  });
}

function write(file: string, updates: Update[]): void {
  if (isInline(updates))
    writeInline(
      readSource(file),
      updates.map(({ snapshot, value }) => ({ path: snapshot.inline ?? [], value })),
    );
  else for (const { snapshot, value } of updates) writeAtomically(file, serialise(value, snapshot.form));
  const read = readerOf(file, isInline(updates));
  for (const { snapshot, value } of updates) Object.assign(snapshot, { stored: value, found: read(snapshot) });
}

/**
 * Stores the accepted changes at once, and brings each snapshot's `stored` up to date. A missing snapshot is written
 * whole, so pass one only to accept it. Gives those that were written. Throws an InputError.
 */
export function acceptInto(
  snapshots: PendingSnapshot[],
  isAccepted: (change: ChangeKey) => boolean,
): PendingSnapshot[] {
  const updates = snapshots.flatMap((snapshot) => {
    const { stored, received } = snapshot;
    const value = stored === undefined ? received : acceptChanges(stored, received, isAccepted);
    return deepEqual(value, stored) ? [] : { snapshot, value };
  });
  const byFile = groupBy(updates, ({ snapshot }) => snapshot.file);
  for (const [file, own] of byFile) refuseChanged(file, own);
  for (const [file, own] of byFile) write(file, own);
  return updates.map(({ snapshot }) => snapshot);
}
