// Compares one part of a snapshot with a reply, after redacting and sorting both in the same way.
import { interruptAt } from '../deadline.js';
import { stringifyJson } from '../json/stringify.js';
import { child, deepEqual, isString, type Json, type JsonObject, mapStrings, objectOr } from '../json/value.js';
import { inlineView, redactedData, redactedText, type SnapshotInput, withoutCredentials } from './formats.js';
import { fromLines } from './lines.js';
import { NothingIncluded, replaceInText, roundStored } from './redact.js';
import { rootsOf, rootWriter } from './root.js';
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

async function withHtmlCutter({ htmlExcludes }: Part, input: SnapshotInput): Promise<SnapshotInput> {
  if (htmlExcludes.length === 0) return input;
  const { cutFromHtml } = await import('./html.js');
  return { ...input, cut: (text) => cutFromHtml(text, htmlExcludes) };
}

const uncut = (input: SnapshotInput): SnapshotInput => ({ ...input, cut: undefined });

/**
 * Writes `{{root}}` into a reply and a stored snapshot alike. It comes after the replacements, which may be written for
 * the path itself. One that changes a part of the path, such as its digits, must not hide it from this step.
 */
function withRoot<Value extends Json>(value: Value, part: Part, { deadline }: SnapshotInput): Value {
  const roots = rootsOf(part.suiteFile);
  const replaced = roots.map((root) => replaceInText(root, part.replacements, deadline));
  const write = rootWriter([...roots, ...replaced]);
  return mapStrings(value, write, write) as Value;
}

function redactedForm(form: JsonObject, part: Part, input: SnapshotInput): Json {
  const work = () => withRoot(redactedData(form, part, input), part, input);
  const isRisky = part.replacements.some((rule) => 'pattern' in rule && rule.pattern.isRisky);
  // One watchdog for the whole value is cheaper than letting each string start its own.
  return isRisky ? interruptAt(input.deadline, work) : work();
}

/** The redacted short form of a tool error, unless the reply is something else or `include` finds nothing there. */
function redactedShortError(part: Part, input: SnapshotInput): Json | undefined {
  if (input.views.errorKind !== 'tool') return undefined;
  try {
    return redactedForm(shortErrorForm(input.views), part, input);
  } catch (error) {
    if (error instanceof NothingIncluded) return undefined;
    throw error;
  }
}

function redactedDocument(part: Part, input: SnapshotInput): Json {
  try {
    return redactedForm(storedForm(input.views), part, input);
  } catch (error) {
    // An `include` that was written for the short form of an error keeps working.
    const short = error instanceof NothingIncluded ? redactedShortError(part, input) : undefined;
    if (short === undefined) throw error;
    return short;
  }
}

/** Masks the stored snapshot as the reply is masked, because a word in it may be a secret in this environment. */
function readMasked(part: Part, storage: Storage, received: Json, input: SnapshotInput): Json | undefined {
  const stored = 'read' in storage ? storage.read(received) : storage.expected && unfold(storage.expected);
  return stored === undefined ? undefined : withRoot(withoutCredentials(stored, input), part, input);
}

/** The same storage, with each `$lines` read as the text that it stands for. */
function joiningLines(storage: Storage): Storage {
  const joined = (stored: Json | undefined) => stored && fromLines(stored);
  return 'read' in storage
    ? { read: (received) => joined(storage.read(received)) }
    : { expected: joined(storage.expected) };
}

function compareData(part: Part, storage: Storage, input: SnapshotInput): Comparison {
  const { cut } = input;
  const sort = (value: Json) => sortUnordered(value, part.unordered, input.deadline);
  const document = redactedDocument(part, input);
  requireArrays(document, part.unordered, input.deadline);
  const view = 'read' in storage ? sort(document) : inlineView(storage.expected, sort(document), part, input);
  const received = isString(view) ? withRoot(view, part, input) : view;
  const written = readMasked(part, storage, received, input);
  if (written === undefined) return { stored: undefined, received, outcome: 'different' };
  if (deepEqual(written, received)) return { stored: written, received, outcome: 'same' };

  // The file may be older than its `unordered` or `round`, or still hold the HTML that is now cut.
  const rounded = roundStored(written, part, 'expected' in storage, input.deadline);
  const stored = sort(cut ? mapStrings(rounded, cut) : rounded);
  const matches = (before: Json, now: Json | undefined) => now !== undefined && deepEqual(sort(before), sort(now));
  if (deepEqual(stored, received) || (cut && matches(written, redactedDocument(part, uncut(input)))))
    return { stored, received, outcome: 'same' };
  const short = redactedShortError(part, input);
  if (matches(stored, short) || (cut && matches(written, redactedShortError(part, uncut(input)))))
    return { stored, received, outcome: 'outdated' };
  const isStoredShort = deepEqual(Object.keys(objectOr(stored)), ['error']) && child(received, 'error') === undefined;
  return { stored, received, outcome: 'different', shown: isStoredShort && short ? sort(short) : undefined };
}

function compareJson(part: Part, storage: Storage, input: SnapshotInput): Comparison {
  const comparison = compareData(part, joiningLines(storage), input);
  if (comparison.outcome !== 'different' || !stringifyJson(comparison.received).includes('$lines"')) return comparison;
  // An earlier release stored a reply's own `$lines` as it was.
  const literal = compareData(part, storage, input);
  return literal.outcome === 'different' ? comparison : literal;
}

async function textOf(part: Part, input: SnapshotInput): Promise<string | undefined> {
  const text = await redactedText(part, input);
  return text && withRoot(text, part, input);
}

async function compareText(part: Part, storage: Storage, input: SnapshotInput): Promise<Comparison | undefined> {
  const received = await textOf(part, input);
  if (received === undefined) return undefined;
  const written = readMasked(part, storage, received, input);
  if (written === undefined) return { stored: undefined, received, outcome: 'different' };
  // The file may still hold the HTML that is now cut.
  const { cut } = input;
  const stored = cut ? mapStrings(written, cut) : written;
  const isSame = written === received || stored === received || (cut && written === (await textOf(part, uncut(input))));
  return { stored, received, outcome: isSame ? 'same' : 'different' };
}

/** Gives nothing when the format holds text and the reply has none. */
export async function compare(part: Part, storage: Storage, given: SnapshotInput): Promise<Comparison | undefined> {
  const input = await withHtmlCutter(part, given);
  if (part.format === 'json') return compareJson(part, storage, input);
  return holdsData(part.format) ? compareData(part, storage, input) : compareText(part, storage, input);
}
