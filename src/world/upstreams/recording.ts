// A suite's recording: what is replayed, and what --record-upstreams adds to it.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { groupBy } from '../../group-by.js';
import { stringifySorted } from '../../json/stringify.js';
import type { Secrets } from '../../secrets.js';
import { type Exchange, type StoredRequest, type StoredResponse, withoutSecrets } from './exchange.js';
import { type Exchanges, type Recorded, readRecorded, writeRecorded } from './recording-file.js';

export const recordingFileOf = (suiteFile: string): string =>
  join(dirname(suiteFile), '__recordings__', `${basename(suiteFile)}.recording.json`);

/** What was sent to the real services during one run of a test. Without a label, it was sent outside any test. */
export interface Take {
  label?: string;
  /** In the order of the requests. One that is still waiting has no response. */
  sent: { upstream: string; request: StoredRequest; response?: StoredResponse }[];
  hasEnded: boolean;
  /** A real service could not be reached, so what was recorded before is worth more. */
  hasFailed: boolean;
}

/**
 * A test may run several times, as once for each protocol revision. A later run adds only the requests that the
 * earlier ones did not make.
 */
function merge(runs: Exchanges[]): Exchanges {
  const merged: Exchanges = new Map();
  for (const [upstream, exchanges] of runs.flatMap((run) => [...run])) {
    const earlier = merged.get(upstream) ?? [];
    const known = new Set(earlier.map(({ request }) => stringifySorted(request)));
    merged.set(upstream, [...earlier, ...exchanges.filter(({ request }) => !known.has(stringifySorted(request)))]);
  }
  return merged;
}

export class Recording {
  readonly file: string;
  readonly records: boolean;
  readonly #secrets: Secrets;
  readonly #takes: Take[] = [];
  #stored?: Recorded;

  constructor({ suiteFile, records, secrets }: { suiteFile: string; records: boolean; secrets: Secrets }) {
    this.file = recordingFileOf(suiteFile);
    this.records = records;
    this.#secrets = secrets;
  }

  /** What the file holds, or nothing when there is none. Throws an InputError. */
  read(): Recorded {
    this.#stored ??= existsSync(this.file) ? readRecorded(this.file) : { outsideTests: new Map(), tests: new Map() };
    return this.#stored;
  }

  newTake(label?: string): Take {
    const take = { label, sent: [], hasEnded: false, hasFailed: false };
    if (this.records) this.#takes.push(take);
    return take;
  }

  /** Tests that did not run keep what they had, unless `knownLabels` lacks them. Throws an InputError. */
  save(knownLabels?: string[]): void {
    const takes = this.#takes.filter(({ hasEnded, hasFailed }) => hasEnded && !hasFailed);
    if (!takes.some(({ sent }) => sent.some(({ response }) => response))) return;
    const stored = this.read();
    const takesOf = groupBy(takes, ({ label }) => label);
    const runsOf = (label?: string) => (takesOf.get(label) ?? []).map((take) => this.#exchangesOf(take));
    const tests: Recorded['tests'] = new Map();
    for (const label of knownLabels ?? new Set([...stored.tests.keys(), ...takesOf.keys()])) {
      if (label === undefined) continue;
      const exchanges = takesOf.has(label) ? merge(runsOf(label)) : stored.tests.get(this.keyOf(label));
      if (exchanges) tests.set(this.keyOf(label), exchanges);
    }
    const isAllNew = knownLabels?.every((label) => takesOf.has(label)) && takesOf.has(undefined);
    const outsideTests = merge([...runsOf(undefined), ...(isAllNew ? [] : [stored.outsideTests])]);
    writeRecorded(this.file, { outsideTests, tests });
  }

  /** What the file calls a test. */
  keyOf(label: string): string {
    return this.#secrets.mask(label);
  }

  /** Secrets are masked only now, because a token may be known as one only from a later request. */
  #exchangesOf({ sent }: Take): Exchanges {
    const answered = sent.filter((each): each is Exchange & { upstream: string } => each.response !== undefined);
    const lists = [...groupBy(answered, ({ upstream }) => upstream)];
    return new Map(lists.map(([name, list]) => [name, list.map((each) => withoutSecrets(each, this.#secrets))]));
  }
}
