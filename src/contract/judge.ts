// What the changes to a schema mean for those who call the tool or read its output.
import { groupBy } from '../group-by.js';
import type { Json } from '../json/value.js';
import type { SchemaChange } from './constraints.js';
import { Examples, rulesAt } from './examples.js';
import { compareSchemas } from './schemas.js';
import { withTagsRequired } from './unions.js';

export const LEVELS = ['breaking', 'unknown', 'compatible'] as const;

export interface ChangeVerdict {
  /** `unknown` could not be judged. */
  level: (typeof LEVELS)[number];
  /** Within the item, such as `input query`. */
  path?: string;
  message: string;
  /** Arguments that the old schema took and the new one refuses. For an output it is the other way round. */
  example?: Json;
  /** Why a change that refuses no value, or may not matter, still deserves a look. */
  note?: string;
  /** Where earlier releases told it. */
  formerPaths?: string[];
}

type SchemaSide = 'input' | 'output' | 'argument';

/** A verdict whose path does not start with the side yet. */
type Placed = ChangeVerdict & { path: string };

const IGNORED_INPUT = 'Callers may still send it, but the server may now ignore it.';
const DROPPED_OUTPUT = 'It was optional, and readers will no longer get it.';
const EXTENDED_OUTPUT = 'The old schema allowed no other fields, so a reader that kept a copy of it will refuse this.';

/** A narrower input breaks callers, and a wider output breaks readers. */
function levelOf(effect: SchemaChange['effect'], side: SchemaSide): ChangeVerdict['level'] {
  if (effect === (side === 'output' ? 'wider' : 'narrower')) return 'breaking';
  return effect === 'unknown' ? 'unknown' : 'compatible';
}

/** A place has one level, that of its gravest change. */
function verdictsAt(path: string, changes: SchemaChange[], side: SchemaSide): Placed[] {
  const messagesAt = (level: string) =>
    changes.filter(({ effect }) => levelOf(effect, side) === level).map(({ message }) => message);
  const has = (effect: string) => changes.some((change) => change.effect === effect);
  const level = LEVELS.find((each) => messagesAt(each).length > 0) ?? 'compatible';
  const messages = [...new Set(LEVELS.flatMap(messagesAt))];
  const [first, ...others] = changes.filter(({ effect }) => levelOf(effect, side) === level);
  const formerPaths = first?.formerPaths?.filter((each) => others.every((other) => other.formerPaths?.includes(each)));
  const verdict = { level, path, message: messages.join('; '), ...(formerPaths && { formerPaths }) };
  if (level !== 'breaking' && side === 'output' && has('extended')) return [{ ...verdict, note: EXTENDED_OUTPUT }];
  if (level !== 'compatible') return [verdict];
  if (has('dropped')) return [{ ...verdict, note: side === 'output' ? DROPPED_OUTPUT : IGNORED_INPUT }];
  return messages.map((message) => ({ level, path, message }));
}

/** The verdicts that follow from reading the two schemas, before any value is tried. */
export function readVerdicts(side: SchemaSide, old: Json, now: Json): Placed[] {
  const places = groupBy(compareSchemas(old, now), ({ path }) => path);
  return [...places].flatMap(([path, changes]) => verdictsAt(path, changes, side));
}

async function withExample(verdict: Placed, examples: Examples): Promise<Placed> {
  if (verdict.level === 'compatible' || verdict.note) return verdict;
  const [exactly, within] = [rulesAt(verdict.path, 'exactly'), rulesAt(verdict.path, 'within')];
  let example = await examples.likely(exactly);
  if (verdict.level === 'breaking') example ??= (await examples.contrived(exactly)) ?? (await examples.likely(within));
  return example === undefined ? verdict : { ...verdict, level: 'breaking', example };
}

/** Values settle what reading could not: a refused one makes a change breaking, whatever keyword refuses it. */
async function tryValues(verdicts: Placed[], examples: Examples): Promise<Placed[]> {
  const tried = await Promise.all(verdicts.map((verdict) => withExample(verdict, examples)));
  if (tried.some(({ level, note }) => level === 'breaking' || note === EXTENDED_OUTPUT)) return tried;
  const example = await examples.likely(() => true);
  if (example === undefined) return tried;
  const messages = tried.filter(({ path }) => path === '').map(({ message }) => message);
  const message = ['the values that it allows changed', ...messages].join('; ');
  return [{ level: 'breaking', path: '', message, example }, ...tried.filter(({ path }) => path !== '')];
}

function examplesFor(side: SchemaSide, old: Json, now: Json): Examples | undefined {
  // A prompt's arguments are always strings, so a value would add nothing.
  if (side === 'argument') return undefined;
  try {
    return side === 'output' ? new Examples(now, old) : new Examples(old, now);
  } catch {
    // A schema that does not compile is still compared by reading it.
    return undefined;
  }
}

export async function judgeSchemas(side: SchemaSide, before: Json, after: Json): Promise<ChangeVerdict[]> {
  const [old, now] = [withTagsRequired(before), withTagsRequired(after)];
  const read = readVerdicts(side, old, now);
  const examples = examplesFor(side, old, now);
  const verdicts = examples ? await tryValues(read, examples) : read;
  const withSide = (path: string) => `${side} ${path}`.trim();
  return verdicts.map(({ formerPaths, ...verdict }) => ({
    ...verdict,
    path: withSide(verdict.path),
    ...(formerPaths && { formerPaths: formerPaths.map(withSide) }),
  }));
}
