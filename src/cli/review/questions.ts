// What is left to ask. It is worked out again after each write, so an answer always applies to what was shown.
import { groupBy } from '../../group-by.js';
import type { SnapshotChange } from '../../results.js';
import { addUpChanges, summariseChanges } from '../../snapshot/change-summary.js';
import { type ChangeKey, findChanges, idOfChange } from '../../snapshot/changes.js';
import type { PendingSnapshot } from '../../snapshot/pending.js';

/** One change and the snapshots that have it, or with no `change` missing snapshots: all new, or all only renamed. */
export interface Question {
  change?: SnapshotChange;
  snapshots: PendingSnapshot[];
}

/** Tells the question's change from the others of a snapshot. */
export const isAbout =
  ({ change }: Question) =>
  (other: ChangeKey): boolean =>
    change !== undefined && idOfChange(other) === idOfChange(change);

export class Questions {
  /** For each snapshot that is still to be asked about, its changes that have not been rejected. */
  readonly #open = new Map<PendingSnapshot, SnapshotChange[]>();
  readonly #rejected = new Map<PendingSnapshot, Set<string>>();

  constructor(snapshots: PendingSnapshot[]) {
    for (const snapshot of snapshots) this.refresh(snapshot);
  }

  /** The rarest change first, and the missing snapshots last. */
  list(): Question[] {
    const all = [...this.#open].flatMap(([snapshot, changes]) => changes.map((change) => ({ snapshot, change })));
    const byChange = groupBy(all, ({ change }) => idOfChange(change));
    const changes = addUpChanges(all.map(({ change }) => change)).map((change) => ({
      change,
      snapshots: byChange.get(idOfChange(change))?.map(({ snapshot }) => snapshot) ?? [],
    }));
    const missing = [...this.#open.keys()].filter(({ stored }) => stored === undefined);
    const newOrRenamed = groupBy(missing, ({ predecessor }) => predecessor === undefined);
    return [...changes, ...[...newOrRenamed.values()].map((snapshots) => ({ snapshots }))];
  }

  /** The same question, about only one of its snapshots. */
  narrow(question: Question, snapshot: PendingSnapshot): Question {
    return { change: this.#open.get(snapshot)?.find(isAbout(question)), snapshots: [snapshot] };
  }

  /** Finds the snapshot's changes again, after it has been written. */
  refresh(snapshot: PendingSnapshot): void {
    const { stored, received, test } = snapshot;
    const changes = stored === undefined ? [] : findChanges(stored, received);
    const open = changes.filter((change) => !this.#rejected.get(snapshot)?.has(idOfChange(change)));
    this.#open.set(snapshot, summariseChanges(open, test));
  }

  reject(question: Question): void {
    const { change, snapshots } = question;
    for (const snapshot of snapshots) {
      if (!change) this.drop(snapshot);
      else {
        this.#rejected.set(snapshot, (this.#rejected.get(snapshot) ?? new Set<string>()).add(idOfChange(change)));
        this.#open.set(snapshot, this.#open.get(snapshot)?.filter((each) => !isAbout(question)(each)) ?? []);
      }
    }
  }

  /** Asks nothing more about this snapshot. */
  drop(snapshot: PendingSnapshot): void {
    this.#open.delete(snapshot);
  }
}
