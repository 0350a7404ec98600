import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { atExit } from '../at-exit.js';

/** A private folder that lasts until `remove` is called or the process exits. */
export function temporaryFolder(prefix: string): { folder: string; remove(): void } {
  const folder = mkdtempSync(resolve(tmpdir(), prefix));
  const callOff = atExit(remove);
  function remove(): void {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    callOff();
  }
  return { folder, remove };
}
