// Finds the snapshots of suites that were renamed, moved or deleted.

import { existsSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { cached } from '../cached.js';
import { isWithin } from '../files/identity.js';
import { tinyglobby } from '../libraries.js';
import { foldersBeside, type Unowned, unownedIn } from './folder.js';
import { isSharedFolder, rootsOf } from './root.js';
import type { SnapshotSettings } from './spec.js';

const foldersByProject = new Map<string, string[]>();

/** A large project is searched once. */
function snapshotFoldersIn(project: string): string[] {
  if (isSharedFolder(project)) return [];
  const options = { cwd: project, onlyDirectories: true, followSymbolicLinks: false, ignore: ['**/node_modules/**'] };
  return cached(foldersByProject, project, () => {
    const folders = tinyglobby().globSync('**/*.snap', options);
    return folders.map((folder) => resolve(project, folder)).sort();
  });
}

/** Where the suite of this folder would be. That is unknown inside the `snapshotDir` of another suite. */
function ownerOf(folder: string, ownRoot: string): string | undefined {
  const steps = folder.split(sep);
  const usualRoot = steps.slice(0, steps.lastIndexOf('__snapshots__') + 1).join(sep);
  const root = isWithin(ownRoot, folder) ? ownRoot : usualRoot;
  if (!root) return undefined;
  return join(dirname(root), relative(root, folder).replaceAll('__parent__', '..').slice(0, -'.snap'.length));
}

interface GoneSuite extends Unowned {
  /** It stood in this suite's folder, or had this suite's file name. */
  isClose: boolean;
}

export function goneSuites({ folder, root, suiteFile }: SnapshotSettings): GoneSuite[] {
  const elsewhere = snapshotFoldersIn(String(rootsOf(suiteFile).at(-1)))
    .filter((each) => dirname(each) !== dirname(folder))
    .flatMap((each) => {
      const owner = ownerOf(each, root);
      return owner ? { suiteFile: owner, folder: each } : [];
    });
  return [...foldersBeside(folder, suiteFile), ...elsewhere]
    .filter((each) => !each.folder.endsWith('.object.snap') && !existsSync(each.suiteFile))
    .map((each) => ({
      ...unownedIn(each),
      isClose: dirname(each.folder) === dirname(folder) || basename(each.folder) === basename(folder),
    }));
}
