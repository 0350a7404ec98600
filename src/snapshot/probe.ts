// Asks whether a snapshot would notice another reply. It reads each file once, and never writes.
import type { Views } from '../expect/views.js';
import { compare, type Storage } from './compare.js';
import type { SnapshotInput } from './formats.js';
import { NothingIncluded } from './redact.js';
import { holdsData, type Part } from './spec.js';
import { NoArrayFound } from './unordered.js';

/** `ignored` is a change that the snapshot's `exclude` or `replacements` hide on purpose. */
export type ProbeOutcome = 'noticed' | 'missed' | 'ignored';

export type SnapshotProbe = (views: Views) => Promise<ProbeOutcome>;

interface StoredPart {
  part: Part;
  storage: Storage;
}

type Differs = (views: Views) => Promise<boolean>;

const differsFrom =
  (part: Part, storage: Storage, input: () => SnapshotInput): Differs =>
  async (views) => {
    try {
      return ((await compare(part, storage, { ...input(), views }))?.outcome ?? 'different') === 'different';
    } catch (error) {
      if (error instanceof NothingIncluded || error instanceof NoArrayFound) return true;
      throw error;
    }
  };

/** Compares with the reply that passed, as this part would store it. */
async function differsFromReply(part: Part, input: () => SnapshotInput): Promise<Differs> {
  const original = await compare(part, { read: () => undefined }, input());
  return differsFrom(part, { read: () => original?.received }, input);
}

const hidesNothing = (part: Part) => part.exclude.length + part.replacements.length + part.htmlExcludes.length === 0;

const storesWholeResult = ({ part, storage }: StoredPart) =>
  'read' in storage && holdsData(part.format) && part.include.length === 0 && hidesNothing(part);

async function hiderOf(part: Part, input: () => SnapshotInput): Promise<Differs> {
  if (hidesNothing(part)) return async () => false;
  const whole = { ...part, include: [], unordered: [] };
  const redacted = await differsFromReply(whole, input);
  const plain = await differsFromReply({ ...whole, exclude: [], replacements: [], htmlExcludes: [] }, input);
  return async (views) => !(await redacted(views)) && (await plain(views));
}

/** `input` gives the reply that passed. */
export async function probeFor(stored: StoredPart[], input: () => SnapshotInput): Promise<SnapshotProbe> {
  // An error is compared too, because its file may be in the older form that leaves fields out.
  if (!input().views.errorKind && stored.some(storesWholeResult)) return async () => 'noticed';
  const comparers = stored.map(({ part, storage }) => differsFrom(part, storage, input));
  const hiders = await Promise.all(stored.map(({ part }) => hiderOf(part, input)));
  return async (views) => {
    for (const differs of comparers) if (await differs(views)) return 'noticed';
    for (const hides of hiders) if (await hides(views)) return 'ignored';
    return 'missed';
  };
}
