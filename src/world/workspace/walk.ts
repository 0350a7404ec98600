// Goes through a folder. Synchronous calls are several times quicker than promises for many small files.
import { type Dirent, readdirSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';

const LONGEST_TURN_MS = 20;

export interface Entry {
  /** From the top folder, with `/` between names. */
  path: string;
  type: Dirent;
}

/**
 * Everything under a folder, without following links. A folder is read only after it has been yielded.
 * `onUnreadable` may throw, or return to leave that folder's contents out.
 */
export function* walk(top: string, onUnreadable: (error: unknown, path: string) => void): Generator<Entry> {
  const folders = [''];
  for (const folder of folders) {
    let found: Dirent[] = [];
    try {
      found = readdirSync(`${top}/${folder}`, { withFileTypes: true });
    } catch (error) {
      onUnreadable(error, folder);
    }
    for (const type of found) {
      const path = folder + type.name;
      yield { path, type };
      if (type.isDirectory()) folders.push(`${path}/`);
    }
  }
}

/** Visits each item, and now and then lets other tests and Ctrl-C be served. */
export async function inTurns<Item>(items: Iterable<Item>, visit: (item: Item) => void): Promise<void> {
  let turnStart = performance.now();
  for (const item of items) {
    visit(item);
    if (performance.now() - turnStart < LONGEST_TURN_MS) continue;
    await nextTurn();
    turnStart = performance.now();
  }
}
