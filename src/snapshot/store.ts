import { existsSync } from 'node:fs';
import { interruptAt, OutOfTime } from '../deadline.js';
import { differences } from '../expect/evaluate.js';
import { listFailures } from '../expect/failures.js';
import { displayPath } from '../files/read.js';
import { writeAtomically } from '../files/write.js';
import { preview } from '../json/preview.js';
import { deepEqual, isString, type Json } from '../json/value.js';
import { InputError } from '../problem.js';
import type { Failure, SnapshotCounts } from '../results.js';
import { diffTexts, diffValues } from '../text/diff.js';
import { removeSnapshots, SnapshotFolder } from './folder.js';
import { inlineView, readStored, serialise, type Taking, takeData, takeText } from './formats.js';
import { type InlineUpdate, writeInline } from './inline.js';
import { NothingIncluded } from './redact.js';
import { holdsData, type Part, type SnapshotSettings, type SnapshotSpec } from './spec.js';
import { unfold } from './unfold.js';
import { volatileAdvice } from './volatile.js';

/** Which snapshots may be written. */
export type Mode = 'none' | 'new' | 'all';

export interface Checking extends Taking {
  mode: Mode;
  /** The command line that would update this snapshot. */
  updateCommand(): string;
}

export interface SnapshotVerdict {
  /** A hint for the line of a test that passed. It is no warning, so it does not fail --strict. */
  note?: string;
  failures: Failure[];
  /** An update would settle it. */
  differs?: true;
}

interface Compared {
  part: Part;
  file?: string;
  stored: Json | undefined;
  received: Json;
}

function explainDifference({ part, file, stored, received }: Compared, command: string): Failure[] {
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
  const mend = [volatileAdvice(mismatches), `If the change is intended, update the snapshot:\n  ${command}`]
    .filter(Boolean)
    .join('\n');
  const failures = listFailures(mismatches);
  return [...failures, { message: `The reply differs from ${place}.`, diff, mend }];
}

function explainError(error: unknown, { views }: Taking): Failure {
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
  if (error instanceof InputError)
    return {
      message: error.message,
      mend: 'The file was left as it is. Mend it, or delete it to take the snapshot again.',
    };
  throw error;
}

/** The snapshots of one suite, over all the revisions that it runs on. */
export class SnapshotStore {
  readonly #folder: SnapshotFolder;
  readonly #counts: SnapshotCounts;
  readonly #passed = new Set<SnapshotSpec>();
  readonly #inline = new Map<SnapshotSpec, InlineUpdate>();

  constructor(settings: SnapshotSettings, specs: SnapshotSpec[], counts: SnapshotCounts) {
    this.#folder = new SnapshotFolder(settings.folder, specs);
    this.#counts = counts;
  }

  async check(spec: SnapshotSpec, checking: Checking): Promise<SnapshotVerdict> {
    // What one revision has passed, the next must match: an update would hide that they differ.
    const mode = this.#passed.has(spec) ? 'none' : checking.mode;
    try {
      const changed: Compared[] = [];
      for (const part of spec.parts) {
        const compared = await this.#compare(spec, part, checking);
        if (!compared)
          return {
            failures: [
              {
                message: `The reply has no text for a snapshot in the format ${part.format}.`,
                mend: 'Use the format json or yaml.',
              },
            ],
          };
        // A word of an older snapshot may be a secret here, and is then masked in the reply.
        if (compared.stored !== undefined) compared.stored = checking.secrets.maskValue(compared.stored);
        if (!deepEqual(compared.stored, compared.received)) changed.push(compared);
      }
      const refused = changed.filter(({ stored }) => mode === 'none' || (mode === 'new' && stored !== undefined));
      if (refused.length > 0)
        return {
          failures: refused.flatMap((each) => explainDifference(each, checking.updateCommand())),
          differs: true,
        };
      for (const each of changed) this.#write(spec, each);
      this.#counts.matched += spec.parts.length - changed.length;
      this.#passed.add(spec);
      return { failures: [] };
    } catch (error) {
      return { failures: [explainError(error, checking)] };
    }
  }

  /** Writes the inline snapshots, all at once. Throws an InputError. */
  flush(): void {
    const [spec] = this.#inline.keys();
    if (spec) writeInline(spec.spot.source, [...this.#inline.values()]);
  }

  /** Removes the files that no test owns, or else lists them. */
  sweep(orphans: string[], removes: boolean): string[] {
    const obsolete = [...this.#folder.obsolete(this.#passed), ...orphans];
    if (removes) removeSnapshots(obsolete);
    this.#counts[removes ? 'removed' : 'obsolete'] += obsolete.length;
    return removes ? [] : obsolete.map(displayPath);
  }

  async #compare(spec: SnapshotSpec, part: Part, taking: Taking): Promise<Compared | undefined> {
    // One watchdog for the whole value, where each string would start its own.
    const guarded = (work: () => Json) =>
      part.replacements.some((rule) => 'pattern' in rule && rule.pattern.isRisky)
        ? interruptAt(taking.deadline, work)
        : work();
    if (spec.inline) {
      const expected = this.#inline.has(spec) ? this.#inline.get(spec)?.value : spec.inline.expected;
      return {
        part,
        stored: expected === undefined ? undefined : unfold(expected),
        received: guarded(() => inlineView(expected, part, taking)),
      };
    }
    const received = holdsData(part.format) ? guarded(() => takeData(part, taking)) : await takeText(part, taking);
    if (received === undefined) return undefined;
    const file = this.#folder.fileOf(spec, part);
    return { part, file, stored: existsSync(file) ? readStored(file, part, received) : undefined, received };
  }

  #write(spec: SnapshotSpec, { part, file, stored, received }: Compared): void {
    if (file) writeAtomically(file, serialise(received, part));
    else this.#inline.set(spec, { path: spec.spot.path, value: received });
    this.#counts[stored === undefined ? 'written' : 'updated']++;
  }
}
