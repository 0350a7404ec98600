// Compares one part of a snapshot with a reply, after redacting and sorting both in the same way.
import { interruptAt } from '../deadline.js';
import { child, deepEqual, type Json, mapStrings, objectOr } from '../json/value.js';
import {
  type HtmlCutter,
  inlineView,
  redactedData,
  redactedText,
  type SnapshotInput,
  withoutCredentials,
} from './formats.js';
import { NothingIncluded } from './redact.js';
import { holdsData, type Part } from './spec.js';
import { shortErrorForm, storedForm, unfold } from './unfold.js';
import { requireArrays, sortUnordered } from './unordered.js';

export interface Comparison {
  stored: Json | undefined;
  received: Json;
  /** What a diff shows for `received`: an error's short form, when that is what the snapshot holds. */
  shown?: Json;
  /** `outdated` is a match with an error's short form, which leaves out some of this reply. */
  outcome: 'same' | 'outdated' | 'different';
}

/** An inline snapshot's `expected`, or a way to read the snapshot's file. */
export type Storage = { expected: Json | undefined } | { read(received: Json): Json | undefined };

async function htmlCutter({ htmlExcludes }: Part): Promise<HtmlCutter | undefined> {
  if (htmlExcludes.length === 0) return undefined;
  const { cutFromHtml } = await import('./html.js');
  return (text) => cutFromHtml(text, htmlExcludes);
}

/** Starts one watchdog for the whole value, which is cheaper than letting each string start its own. */
function withWatchdog(part: Part, deadline: number, work: () => Json): Json {
  const isRisky = part.replacements.some((rule) => 'pattern' in rule && rule.pattern.isRisky);
  return isRisky ? interruptAt(deadline, work) : work();
}

/** The redacted short form of a tool error, unless the reply is something else or `include` finds nothing there. */
function redactedShortError(part: Part, input: SnapshotInput, cut?: HtmlCutter): Json | undefined {
  if (input.views.errorKind !== 'tool') return undefined;
  try {
    return withWatchdog(part, input.deadline, () => redactedData(shortErrorForm(input.views), part, input, cut));
  } catch (error) {
    if (error instanceof NothingIncluded) return undefined;
    throw error;
  }
}

function redactedDocument(part: Part, input: SnapshotInput, cut?: HtmlCutter): Json {
  try {
    return withWatchdog(part, input.deadline, () => redactedData(storedForm(input.views), part, input, cut));
  } catch (error) {
    // An `include` that was written for the short form of an error keeps working.
    const short = error instanceof NothingIncluded ? redactedShortError(part, input, cut) : undefined;
    if (short === undefined) throw error;
    return short;
  }
}

/** Masks the stored snapshot as the reply is masked, because a word in it may be a secret in this environment. */
function readMasked(storage: Storage, received: Json, input: SnapshotInput): Json | undefined {
  const stored = 'read' in storage ? storage.read(received) : storage.expected && unfold(storage.expected);
  return stored === undefined ? undefined : withoutCredentials(stored, input);
}

function compareData(part: Part, storage: Storage, input: SnapshotInput, cut?: HtmlCutter): Comparison {
  const sort = (value: Json) => sortUnordered(value, part.unordered, input.deadline);
  const document = redactedDocument(part, input, cut);
  requireArrays(document, part.unordered, input.deadline);
  const received = 'read' in storage ? sort(document) : inlineView(storage.expected, sort(document), part, input);
  const written = readMasked(storage, received, input);
  if (written === undefined) return { stored: undefined, received, outcome: 'different' };
  if (deepEqual(written, received)) return { stored: written, received, outcome: 'same' };

  // The file may be older than its `unordered`, or still hold the HTML that is now cut.
  const stored = sort(cut ? mapStrings(written, cut) : written);
  const matches = (before: Json, now: Json | undefined) => now !== undefined && deepEqual(sort(before), sort(now));
  if (deepEqual(stored, received) || (cut && matches(written, redactedDocument(part, input))))
    return { stored, received, outcome: 'same' };
  const short = redactedShortError(part, input, cut);
  if (matches(stored, short) || (cut && matches(written, redactedShortError(part, input))))
    return { stored, received, outcome: 'outdated' };
  const isStoredShort = deepEqual(Object.keys(objectOr(stored)), ['error']) && child(received, 'error') === undefined;
  return { stored, received, outcome: 'different', shown: isStoredShort && short ? sort(short) : undefined };
}

async function compareText(
  part: Part,
  storage: Storage,
  input: SnapshotInput,
  cut?: HtmlCutter,
): Promise<Comparison | undefined> {
  const received = await redactedText(part, input, cut);
  if (received === undefined) return undefined;
  const written = readMasked(storage, received, input);
  if (written === undefined) return { stored: undefined, received, outcome: 'different' };
  // The file may still hold the HTML that is now cut.
  const stored = cut ? mapStrings(written, cut) : written;
  const isSame = written === received || stored === received || (cut && written === (await redactedText(part, input)));
  return { stored, received, outcome: isSame ? 'same' : 'different' };
}

/** Gives nothing when the format holds text and the reply has none. */
export async function compare(part: Part, storage: Storage, input: SnapshotInput): Promise<Comparison | undefined> {
  const cut = await htmlCutter(part);
  return holdsData(part.format) ? compareData(part, storage, input, cut) : compareText(part, storage, input, cut);
}
