// The snapshots of suites that are gone. Any suite of the run may be one of them under a new name.
import { existsSync } from 'node:fs';
import { foldersBeside, type Sweep, type Unowned, unownedIn } from './folder.js';
import { isDiscoverable } from './object-suites.js';
import type { SnapshotSettings } from './spec.js';

export class Orphans {
  readonly #seen = new Set<string>();
  readonly #waiting: Unowned[] = [];
  #suitesLeft: number;
  #removes: boolean;

  constructor(suiteCount: number, removes: boolean) {
    this.#suitesLeft = suiteCount;
    this.#removes = removes;
  }

  /**
   * Call it as each suite ends. Gives those that the suite is to list or remove. Only the last suite removes any,
   * because until then a test may turn out to have no other snapshot.
   */
  after({ folder, suiteFile }: SnapshotSettings, lacksSnapshots: boolean): Sweep[] {
    const beside = foldersBeside(folder, suiteFile).filter(
      (each) => !this.#seen.has(each.folder) && isDiscoverable(each.suiteFile) && !existsSync(each.suiteFile),
    );
    for (const each of beside) {
      this.#seen.add(each.folder);
      this.#waiting.push(unownedIn(each));
    }
    this.#suitesLeft--;
    if (lacksSnapshots) this.#removes = false;
    if (this.#removes && this.#suitesLeft > 0) return [];
    return this.#waiting.splice(0).map((each) => ({ ...each, removes: this.#removes }));
  }
}
