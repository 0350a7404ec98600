import { existsSync } from 'node:fs';
import { displayPath } from '../files/read.js';
import { writeAtomically } from '../files/write.js';
import { deepEqual, type Json } from '../json/value.js';
import type { Failure, KeptSnapshots, SnapshotChange, SnapshotCounts } from '../results.js';
import type { Acceptance } from './acceptance.js';
import { addUpChanges, summariseChanges } from './change-summary.js';
import { acceptChanges, findChanges } from './changes.js';
import { compare, type Storage } from './compare.js';
import { type Compared, explainDifference, explainError, explainNoText } from './explain.js';
import { removeSnapshots, SnapshotFolder, type Sweep } from './folder.js';
import { readStored, type SnapshotInput, serialise } from './formats.js';
import { type InlineUpdate, writeInline } from './inline.js';
import { scriptUsing } from './object-suites.js';
import { contentOf, type PendingSnapshot, testAround } from './pending.js';
import { probeFor, type SnapshotProbe } from './probe.js';
import type { Renames } from './renames.js';
import { type Part, type SnapshotSettings, type SnapshotSpec, withVariables } from './spec.js';

/** Which snapshots may be written. */
export type Mode = 'none' | 'new' | 'all';

interface SnapshotRequest extends SnapshotInput {
  testName: string;
  mode: Mode;
  /** No retry can follow. Only then does --accept take changes. */
  isLast?: boolean;
  /** An update was asked for, even if `mode` holds it back until the last attempt. A match may still be rewritten. */
  isUpdating?: boolean;
  /** The user will be asked about it when the run has ended. */
  isReviewing?: boolean;
  /** The command line that would update this snapshot. */
  updateCommand(): string;
}

export interface SnapshotVerdict {
  failures: Failure[];
  /** A hint for the line of a test that passed. It is no warning, so it does not fail --strict. */
  note?: string;
  /** The test failed in a way that updating the snapshot would fix. */
  differs?: true;
  changes?: SnapshotChange[];
  /** For a review. Absent when the snapshot has passed on another revision, so that it must stay as it is. */
  pending?(): PendingSnapshot[];
}

const OUTDATED_NOTE = 'its snapshot holds only "error"; run with -u to store the rest of the reply';

/** The snapshots of one suite, over all the revisions that it runs on. */
export class SnapshotStore {
  readonly #folder: SnapshotFolder;
  readonly #objectFolder?: SnapshotFolder;
  readonly #passed = new Set<SnapshotSpec>();
  readonly #inline = new Map<SnapshotSpec, InlineUpdate>();
  /** What --accept will write when the run ends. A later revision is compared with it. */
  readonly #unwritten = new Map<string, Json>();
  #renames?: Renames;

  constructor(
    private readonly settings: SnapshotSettings,
    specs: SnapshotSpec[],
    private readonly counts: SnapshotCounts,
    private readonly acceptance?: Acceptance,
  ) {
    this.#folder = new SnapshotFolder(settings.folder, specs);
    if (settings.objectFolder) this.#objectFolder = new SnapshotFolder(settings.objectFolder, specs);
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
        if (!compared) return { failures: [explainNoText(part)] };
        if (compared.outcome === 'outdated' && !upgrades) note = OUTDATED_NOTE;
        else if (compared.outcome !== 'same') changed.push(compared);
      }
      const isRefused = ({ stored, outcome }: Compared) =>
        outcome === 'different' && (mode === 'none' || (mode === 'new' && stored !== undefined));
      const left = changed.flatMap((each) => this.#acceptSome(spec, each, request));
      const refused = left.filter(isRefused);
      if (refused.length > 0) return this.#refuse(spec, refused, request);
      for (const each of left) this.#write(spec, each, request);
      this.counts.matched += spec.parts.length - changed.length;
      this.#passed.add(spec);
      const predecessor = changed.find((each) => each.predecessor)?.predecessor;
      if (predecessor) note = `its snapshot was renamed from ${displayPath(predecessor)}`;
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
    if (spec && !this.acceptance) writeInline(spec.location.source, [...this.#inline.values()]);
  }

  /** Whether it has no file yet, so that an obsolete one may still turn out to be its predecessor. */
  isMissing(spec: SnapshotSpec): boolean {
    return !spec.inline && !this.#passed.has(spec) && !this.#folder.hasFileOf(spec);
  }

  /** Removes the files that no test owns, or else lists them. A folder that a script may use is kept. */
  sweep(orphans: Sweep[], removes: boolean): { obsolete: string[]; kept: KeptSnapshots[] } {
    const { suiteFile, folder } = this.settings;
    const own = { suiteFile, folder, files: this.#folder.obsolete(this.#passed), removes };
    const found = [own, ...orphans]
      .filter(({ files }) => files.length > 0)
      .map((each) => ({ ...each, script: scriptUsing(each.suiteFile) }));
    const unused = found.filter(({ script }) => !script);
    const removed = unused.flatMap((each) => (each.removes ? each.files : []));
    const obsolete = unused.flatMap((each) => (each.removes ? [] : each.files));
    removeSnapshots(removed);
    this.counts.removed += removed.length;
    this.counts.obsolete += obsolete.length;
    return {
      obsolete: obsolete.map(displayPath),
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
    return { file, storage: this.#storageIn(file, part) };
  }

  #storageIn(file: string, part: Part): Storage {
    let stored = this.#unwritten.get(file);
    const read = (received: Json) => {
      stored ??= existsSync(file) ? readStored(file, part, received) : undefined;
      return stored;
    };
    return { read };
  }

  async #compare(spec: SnapshotSpec, part: Part, input: SnapshotInput): Promise<Compared | undefined> {
    const { file, storage } = this.#storageOf(spec, part);
    const filled = withVariables(part, input.variables);
    const comparison = await compare(filled, storage, input);
    if (!comparison) return undefined;
    const isMissing = file !== undefined && comparison.stored === undefined;
    const predecessor = isMissing ? await this.#predecessorOf(spec, part, file, comparison.received) : undefined;
    const earlier = predecessor ? await compare(filled, this.#storageIn(predecessor, part), input) : undefined;
    // When the predecessor matches, the snapshot is written as any missing one is.
    return { ...(earlier?.outcome === 'different' ? earlier : comparison), part, file, predecessor };
  }

  async #predecessorOf(spec: SnapshotSpec, part: Part, file: string, received: Json): Promise<string | undefined> {
    // Several objects may share a folder, so no file there is known to be obsolete.
    if (this.settings.isObject) return undefined;
    const { Renames } = await import('./renames.js');
    this.#renames ??= new Renames(this.settings, this.#folder);
    return this.#renames.predecessorOf(spec, part, file, received);
  }

  /** Takes the changes that --accept names. Gives what still differs. */
  #acceptSome(spec: SnapshotSpec, compared: Compared, request: SnapshotRequest): Compared[] {
    const { stored, received, outcome } = compared;
    const mayAccept = request.isLast && outcome === 'different' && !this.#passed.has(spec);
    if (!this.acceptance || !mayAccept || stored === undefined) return [compared];
    const accepted = acceptChanges(stored, received, this.acceptance.isAccepted);
    if (deepEqual(accepted, stored)) return [compared];
    this.#write(spec, { ...compared, received: accepted }, request);
    return deepEqual(accepted, received) ? [] : [{ ...compared, stored: accepted, shown: undefined }];
  }

  #refuse(spec: SnapshotSpec, refused: Compared[], request: SnapshotRequest): SnapshotVerdict {
    const changes = refused.flatMap(({ stored, received }) =>
      stored === undefined ? [] : summariseChanges(findChanges(stored, received), request.testName),
    );
    return {
      failures: refused.flatMap((each) => explainDifference(each, request.updateCommand(), request.isReviewing)),
      differs: true,
      changes: changes.length > 0 ? addUpChanges(changes) : undefined,
      pending: this.#passed.has(spec) ? undefined : () => refused.map((each) => this.#pending(spec, each, request)),
    };
  }

  #pending({ location }: SnapshotSpec, compared: Compared, { testName }: SnapshotRequest): PendingSnapshot {
    const { part, file, stored, received, predecessor } = compared;
    const { format, prettify, sortKeys } = part;
    const place = file
      ? { file, found: contentOf(file) }
      : { file: location.source.file, inline: location.path, found: testAround(location.source.value, location.path) };
    const { suiteFile } = this.settings;
    return { suiteFile, test: testName, ...place, form: { format, prettify, sortKeys }, stored, received, predecessor };
  }

  #write(spec: SnapshotSpec, compared: Compared, request: SnapshotRequest): void {
    const { part, file, stored, received } = compared;
    this.acceptance?.writeLater(this.#pending(spec, compared, request));
    if (!file) this.#inline.set(spec, { path: spec.location.path, value: received });
    else if (this.acceptance) this.#unwritten.set(file, received);
    else writeAtomically(file, serialise(received, part));
    this.counts[stored === undefined ? 'written' : 'updated']++;
  }
}
