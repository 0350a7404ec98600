import { readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { fileStems } from './file-names.js';
import { EXTENSIONS, type Part, type SnapshotSpec } from './spec.js';

const stemOf = (name: string) => name.slice(0, -extname(name).length).normalize();

function snapshotFilesIn(folder: string): string[] {
  const isSnapshot = (name: string) => Object.values(EXTENSIONS).some((extension) => name.endsWith(`.${extension}`));
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
      !entry.isDirectory() && isSnapshot(entry.name) ? entry.name : [],
    );
  } catch {
    return [];
  }
}

/** The files of one suite's snapshots. */
export class SnapshotFolder {
  readonly #names: string[];
  readonly #existing: Set<string>;
  readonly #stems: Map<string, string>;

  constructor(
    private readonly folder: string,
    private readonly specs: SnapshotSpec[],
  ) {
    this.#names = snapshotFilesIn(folder);
    this.#existing = new Set(this.#names.map(stemOf));
    const names = specs.filter(({ inline }) => !inline).map(({ name }) => name);
    this.#stems = fileStems(names, this.#existing);
  }

  fileOf({ name }: SnapshotSpec, { format }: Part): string {
    return join(this.folder, `${this.#stems.get(name)}.${EXTENSIONS[format]}`);
  }

  /** The file of each snapshot, whether or not it is there. */
  owned(): string[] {
    return this.specs
      .filter(({ inline }) => !inline)
      .flatMap((spec) => spec.parts.map((part) => this.fileOf(spec, part)));
  }

  /** Whether the snapshot had a file, in any format, when the run began. */
  hasFileOf({ name }: SnapshotSpec): boolean {
    return this.#existing.has(this.#stems.get(name) ?? name);
  }

  /** Files that no test owns. A test that has not passed keeps its files in any format. */
  obsolete(passed: ReadonlySet<SnapshotSpec>): string[] {
    if (this.#names.length === 0) return [];
    const owned = this.owned();
    const byFolded = new Map(owned.map((file) => [file.normalize().toLowerCase(), file]));
    const kept = new Set(
      this.specs.filter((spec) => !passed.has(spec)).map(({ name }) => this.#stems.get(name) ?? name),
    );
    const ownedFiles = new Set(owned);
    const inode = (file: string | undefined) => file && statSync(file, { throwIfNoEntry: false, bigint: true })?.ino;
    return (
      this.#names
        .filter((name) => !kept.has(stemOf(name)))
        .map((name) => join(this.folder, name))
        // Where the file system ignores case, a file may be owned under another spelling.
        .filter((file) => !ownedFiles.has(file) && inode(byFolded.get(file.normalize().toLowerCase())) !== inode(file))
    );
  }
}

/** Snapshots of one folder that no test of `suiteFile` owns. */
export interface Unowned {
  suiteFile: string;
  folder: string;
  files: string[];
}

export interface Sweep extends Unowned {
  /** Otherwise they are only listed. */
  removes: boolean;
}

type SuiteFolder = Omit<Unowned, 'files'>;

/** The folders of snapshots beside this one, each with the suite that it is named after. */
export function foldersBeside(folder: string, suiteFile: string): SuiteFolder[] {
  const root = dirname(folder);
  const entries = statSync(root, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(root) : [];
  return entries
    .filter((name) => name.endsWith('.snap'))
    .map((name) => ({ suiteFile: join(dirname(suiteFile), name.slice(0, -'.snap'.length)), folder: join(root, name) }));
}

export const unownedIn = ({ suiteFile, folder }: SuiteFolder): Unowned => ({
  suiteFile,
  folder,
  files: snapshotFilesIn(folder).map((name) => join(folder, name)),
});

export function removeSnapshots(files: string[]): void {
  for (const file of files) rmSync(file, { force: true });
  for (const folder of new Set(files.map(dirname))) if (readdirSync(folder).length === 0) rmdirSync(folder);
}
