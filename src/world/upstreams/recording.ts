// A suite's recording: what is replayed, and what --record-upstreams adds to it.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { displayPath } from '../../files/read.js';
import { groupBy } from '../../group-by.js';
import type { RecordingOutcome } from '../../results.js';
import type { Secrets } from '../../secrets/secrets.js';
import type { Exchange } from './exchange.js';
import { type Exchanges, type Recorded, readRecorded, writeRecorded } from './recording-file.js';
import { replayWarnings } from './replay-warnings.js';
import { rerecord } from './rerecord.js';
import type { ServiceMemory } from './service-memory.js';
import type { Scene, Take } from './takes.js';
import { withVariedHeaders } from './vary.js';
import { Concealer } from './without-secrets.js';

export const recordingFileOf = (suiteFile: string): string =>
  join(dirname(suiteFile), '__recordings__', `${basename(suiteFile)}.recording.json`);

export class Recording {
  readonly file: string;
  readonly records: boolean;
  /** Set while a suite is generated. */
  memory?: ServiceMemory;
  /** The page tokens in the answers of this run. */
  readonly cursors = new Set<string>();
  readonly #secrets: Secrets;
  readonly #concealer: Concealer;
  readonly #takes: Take[] = [];
  #stored?: Recorded;

  constructor({ suiteFile, records, secrets }: { suiteFile: string; records: boolean; secrets: Secrets }) {
    this.file = recordingFileOf(suiteFile);
    this.records = records;
    this.#secrets = secrets;
    this.#concealer = new Concealer(secrets);
  }

  /** What the file holds, or nothing when there is none. Throws an InputError. */
  read(): Recorded {
    this.#stored ??= existsSync(this.file) ? readRecorded(this.file) : { outsideTests: new Map(), tests: new Map() };
    return this.#stored;
  }

  newTake(label?: string): Take {
    const take: Take = { label, sent: [], hasEnded: false, played: new Set(), asked: new Set(), routed: new Set() };
    this.#takes.push(take);
    return take;
  }

  /** Gives nothing when no exchange was made or kept. Throws an InputError. */
  save(scenes: Scene[]): RecordingOutcome | undefined {
    // A file that could not be read has stopped the suite before any take.
    if (!this.#stored) return undefined;
    const takesOf = groupBy(
      this.#takes.filter(({ hasEnded }) => hasEnded),
      ({ label }) => label,
    );
    const { content, outcome } = rerecord({
      stored: this.#stored,
      scenes,
      runsOf: (label) => (takesOf.get(label) ?? []).map((take) => this.#exchangesOf(take)),
      lacksAnswer: (label) => (takesOf.get(label) ?? []).some(({ sent }) => sent.some(({ response }) => !response)),
      keyOf: this.keyOf,
    });
    if (content) writeRecorded(this.file, content);
    return content || outcome.unsaved.length > 0 ? { file: displayPath(this.file), ...outcome } : undefined;
  }

  /** After a replay, the writes that differ from the recorded ones. `upstreams` are those that have a `url`. */
  warnings(scenes: Scene[], upstreams: string[]): string[] {
    if (!this.#stored) return [];
    return replayWarnings({ stored: this.#stored, takes: this.#takes, scenes, upstreams, keyOf: this.keyOf });
  }

  /** What the file calls a test. */
  readonly keyOf = (label: string): string => this.#secrets.maskKnown(label);

  /** Secrets are masked only now, because a token may be known as one only from a later request. */
  #exchangesOf({ label, sent }: Take): Exchanges {
    const withoutSecrets = this.#concealer.forTest(label);
    const answered = sent.filter((each): each is Exchange & { upstream: string } => each.response !== undefined);
    const lists = [...groupBy(answered, ({ upstream }) => upstream)];
    const toSaved = (list: Exchange[]) => withVariedHeaders(list).map(withoutSecrets);
    return new Map(lists.map(([name, list]) => [name, toSaved(list)]));
  }
}
