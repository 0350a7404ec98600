import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { findUpwards } from '../files/find-upwards.js';
import { isWithin } from '../files/identity.js';
import { displayPath } from '../files/read.js';
import { readSource } from '../files/source.js';
import { descend } from '../json/value.js';
import { InputError } from '../problem.js';
import { readSnapshotSettings } from '../snapshot/spec.js';
import { CONFIG_NAME } from '../suite/config.js';

/** The existing config that will apply to a new suite. One that is about to be written here hides those above it. */
export function nearestConfig(suiteFile: string, isWritingConfig: boolean): string | undefined {
  const nearest = findUpwards(dirname(resolve(suiteFile)), [CONFIG_NAME]);
  const isBelowHere = (file: string) => isWithin(process.cwd(), resolve(file));
  const isHidden = isWritingConfig && nearest && isBelowHere(suiteFile) && !isBelowHere(nearest);
  return isHidden ? undefined : nearest;
}

function snapshotFolder(suiteFile: string, configFile: string | undefined): string {
  const configs = configFile === undefined ? [] : [readSource(configFile, [])];
  const layers = configs.map((source) => ({
    value: { snapshotDir: descend(source.value, 'snapshots', 'snapshotDir') ?? null },
    location: { source, path: ['snapshots'] },
  }));
  return readSnapshotSettings(layers, resolve(suiteFile), []).folder;
}

/** A new suite would be compared with the snapshots that a deleted one left behind. Throws an InputError. */
export function refuseOldSnapshots(suiteFile: string, configFile: string | undefined): void {
  const folder = snapshotFolder(suiteFile, configFile);
  if (!existsSync(folder)) return;
  throw new InputError({
    file: displayPath(folder),
    message: 'These snapshots are of an earlier suite with the same name.',
    mend: 'Delete them, or name another suite with --output.',
  });
}
