import { existsSync } from 'node:fs';
import { OutOfTime } from '../deadline.js';
import { differences } from '../expect/evaluate.js';
import { listFailures } from '../expect/failures.js';
import { displayPath } from '../files/read.js';
import { writeAtomically } from '../files/write.js';
import { preview } from '../json/preview.js';
import { isString, type Json } from '../json/value.js';
import { InputError } from '../problem.js';
import type { Failure, KeptSnapshots, SnapshotCounts } from '../results.js';
import { diffTexts, diffValues } from '../text/diff.js';
import { type Comparison, compare, type Storage } from './compare.js';
import { withoutCopies } from './copies.js';
import { removeSnapshots, SnapshotFolder, type Unowned } from './folder.js';
import { readStored, type SnapshotInput, serialise } from './formats.js';
import { type InlineUpdate, writeInline } from './inline.js';
import { scriptUsing } from './object-suites.js';
import { probeFor, type SnapshotProbe } from './probe.js';
import { NothingIncluded } from './redact.js';
import { holdsData, type Part, type SnapshotSettings, type SnapshotSpec, withVariables } from './spec.js';
import { NoArrayFound, orderAdvice } from './unordered.js';
import { volatileAdvice } from './volatile.js';

/** Which snapshots may be written. */
export type Mode = 'none' | 'new' | 'all';

interface SnapshotRequest extends SnapshotInput {
  mode: Mode;
  /** An update was asked for, even if `mode` holds it back until the last attempt. A match may still be rewritten. */
  isUpdating?: boolean;
  /** The command line that would update this snapshot. */
  updateCommand(): string;
}

export interface SnapshotVerdict {
  failures: Failure[];
  /** A hint for the line of a test that passed. It is no warning, so it does not fail --strict. */
  note?: string;
  /** The test failed in a way that updating the snapshot would fix. */
  differs?: true;
}

interface Compared extends Comparison {
  part: Part;
  file?: string;
}

const OUTDATED_NOTE = 'its snapshot holds only "error"; run with -u to store the rest of the reply';

function explainDifference(compared: Compared, command: string): Failure[] {
  const { part, file, stored, shown: received = compared.received } = compared;
  const place = file ? displayPath(file) : 'the inline snapshot';
  if (stored === undefined) {
    return [
      {
        message: `The snapshot ${file ? place : '"expected"'} is missing, and none is written in CI.`,
        mend: `Write it on your machine and commit it:\n  ${command}`,
      },
    ];
  }
  const mismatches = differences(stored, received);
  const diff =
    !holdsData(part.format) && isString(stored) && isString(received)
      ? diffTexts(stored, received, 'Snapshot')
      : diffValues(stored, received, 'Snapshot');
  const advice = orderAdvice(stored, received, part.unordered) ?? volatileAdvice(mismatches);
  const howToUpdate = `If the change is intended, update the snapshot:\n  ${command}`;
  const failures = listFailures(withoutCopies(mismatches));
  return [
    ...failures,
    { message: `The reply differs from ${place}.`, diff, mend: advice ? `${advice}\n${howToUpdate}` : howToUpdate },
  ];
}

function explainError(error: unknown, { views }: SnapshotInput): Failure {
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

/** The snapshots of one suite, over all the revisions that it runs on. */
export class SnapshotStore {
  readonly #folder: SnapshotFolder;
  readonly #objectFolder?: SnapshotFolder;
  readonly #settings: SnapshotSettings;
  readonly #counts: SnapshotCounts;
  readonly #passed = new Set<SnapshotSpec>();
  readonly #inline = new Map<SnapshotSpec, InlineUpdate>();

  constructor(settings: SnapshotSettings, specs: SnapshotSpec[], counts: SnapshotCounts) {
    this.#folder = new SnapshotFolder(settings.folder, specs);
    if (settings.objectFolder) this.#objectFolder = new SnapshotFolder(settings.objectFolder, specs);
    this.#settings = settings;
    this.#counts = counts;
  }

  async check(spec: SnapshotSpec, request: SnapshotRequest): Promise<SnapshotVerdict> {
    // Once a snapshot has passed on one protocol revision it is not rewritten, or a difference on the next would be hidden.
    const mode = this.#passed.has(spec) ? 'none' : request.mode;
    const upgrades = !this.#passed.has(spec) && (mode === 'all' || request.isUpdating);
    try {
      const changed: Compared[] = [];
      let note: string | undefined;
      for (const part of spec.parts) {
        const compared = await this.#compare(spec, part, request);
        if (!compared)
          return {
            failures: [
              {
                message: `The reply has no text for a snapshot in the format ${part.format}.`,
                mend: 'Use the format json or yaml.',
              },
            ],
          };
        if (compared.outcome === 'outdated' && !upgrades) note = OUTDATED_NOTE;
        else if (compared.outcome !== 'same') changed.push(compared);
      }
      const refused = changed.filter(
        ({ stored, outcome }) =>
          outcome === 'different' && (mode === 'none' || (mode === 'new' && stored !== undefined)),
      );
      if (refused.length > 0)
        return {
          failures: refused.flatMap((each) => explainDifference(each, request.updateCommand())),
          differs: true,
        };
      for (const each of changed) this.#write(spec, each);
      this.#counts.matched += spec.parts.length - changed.length;
      this.#passed.add(spec);
      return { failures: [], note };
    } catch (error) {
      return { failures: [explainError(error, request)] };
    }
  }

  /** `input` gives a reply that has matched this snapshot. */
  probe(spec: SnapshotSpec, input: () => SnapshotInput): Promise<SnapshotProbe> {
    const { variables } = input();
    const stored = spec.parts.map((part) => ({
      part: withVariables(part, variables),
      storage: this.#storageOf(spec, part).storage,
    }));
    return probeFor(stored, input);
  }

  /** Writes the inline snapshots, all at once. Throws an InputError. */
  flush(): void {
    const [spec] = this.#inline.keys();
    if (spec) writeInline(spec.location.source, [...this.#inline.values()]);
  }

  /** Removes the files that no test owns, or else lists them. A folder that a script may use is kept. */
  sweep(orphans: Unowned[], removes: boolean): { obsolete: string[]; kept: KeptSnapshots[] } {
    const { suiteFile, folder } = this.#settings;
    const own = { suiteFile, folder, files: this.#folder.obsolete(this.#passed) };
    const found = [own, ...orphans]
      .filter(({ files }) => files.length > 0)
      .map((each) => ({ ...each, script: scriptUsing(each.suiteFile) }));
    const obsolete = found.flatMap(({ files, script }) => (script ? [] : files));
    if (removes) removeSnapshots(obsolete);
    this.#counts[removes ? 'removed' : 'obsolete'] += obsolete.length;
    return {
      obsolete: removes ? [] : obsolete.map(displayPath),
      kept: found.flatMap((each) =>
        each.script ? { folder: displayPath(each.folder), script: displayPath(each.script) } : [],
      ),
    };
  }

  /** An object's snapshot that is in the usual folder already stays there. */
  #fileOf(spec: SnapshotSpec, part: Part): string {
    const usual = this.#folder.fileOf(spec, part);
    const own = this.#objectFolder?.fileOf(spec, part);
    return own && (existsSync(own) || !existsSync(usual)) ? own : usual;
  }

  #storageOf(spec: SnapshotSpec, part: Part): { file?: string; storage: Storage } {
    if (spec.inline)
      return { storage: { expected: this.#inline.has(spec) ? this.#inline.get(spec)?.value : spec.inline.expected } };
    const file = this.#fileOf(spec, part);
    let stored: Json | undefined;
    const read = (received: Json) => {
      stored ??= existsSync(file) ? readStored(file, part, received) : undefined;
      return stored;
    };
    return { file, storage: { read } };
  }

  async #compare(spec: SnapshotSpec, part: Part, input: SnapshotInput): Promise<Compared | undefined> {
    const { file, storage } = this.#storageOf(spec, part);
    const comparison = await compare(withVariables(part, input.variables), storage, input);
    return comparison && { ...comparison, part, file };
  }

  #write(spec: SnapshotSpec, { part, file, stored, received }: Compared): void {
    if (file) writeAtomically(file, serialise(received, part));
    else this.#inline.set(spec, { path: spec.location.path, value: received });
    this.#counts[stored === undefined ? 'written' : 'updated']++;
  }
}
