// Changes the replies to meet a validator's complaints.
import { isString, type Json, type Segment } from '../../json/value.js';
import type { Complaint } from './complaints.js';
import { isLeftOut, wordsOf } from './names.js';
import { fieldIn, isObjectSketch, type MadeReply, type Placed, placesIn, type Sketch } from './sketch.js';

const KINDS: [RegExp, Sketch['kind']][] = [
  [/^(string|date)$/, 'string'],
  [/^(number|int|integer|float|bigint)$/, 'number'],
  [/^bool(ean)?$/, 'boolean'],
  [/^(object|record|dict(ionary)?)$/, 'object'],
];
const LIST = /^(array|list|tuple|set)$/;
const FORMATS = new Map([
  ['url', 'uri'],
  ['datetime', 'date-time'],
  ['guid', 'uuid'],
]);
const EMPTY: Record<string, Json> = { string: '', number: 0, boolean: false, object: {} };

/** How many of the names lead to a field that is there. */
function knownSteps(sketch: Sketch, [name, ...rest]: string[]): number {
  const field = name === undefined ? undefined : sketch.fields.get(name);
  return field ? 1 + knownSteps(field, rest) : 0;
}

/** Where the checked value may lie, the likeliest first: where most of the paths exist, and then in the latest reply. */
export function anchorsFor(complaints: Complaint[], replies: MadeReply[]): Sketch[] {
  const paths = complaints.slice(0, 100).map(({ path }) => path.filter(isString));
  // In GraphQL, a field without a selection has no fields to check.
  const mayHaveFields = (sketch: Sketch, { isClosed }: MadeReply) =>
    isObjectSketch(sketch) || (sketch.kind === undefined && !isClosed);
  return replies
    .toReversed()
    .flatMap((reply) => [...placesIn(reply.body)].filter(({ sketch }) => mayHaveFields(sketch, reply)))
    .map(({ sketch }) => ({ sketch, score: paths.reduce((sum, path) => sum + knownSteps(sketch, path), 0) }))
    .sort((a, b) => b.score - a.score)
    .map(({ sketch }) => sketch);
}

/** A field about errors or further pages gets null, and if that is refused too, an empty value. */
function emptyValue({ value }: Sketch, type: string, kind: Sketch['kind']): Json {
  if (LIST.test(type)) return [];
  return value === undefined ? null : (EMPTY[kind ?? 'string'] as Json);
}

interface Target {
  sketch: Sketch;
  name: string;
  /** How many lists lie between the field and the value. */
  level: number;
}

/** Follows the path, and adds the fields and lists that it names. */
function targetFrom(anchor: Sketch, path: Segment[]): Target {
  let [sketch, level, name] = [anchor, 0, ''];
  for (const step of path) {
    if (isString(step)) [sketch, level, name] = [fieldIn(sketch, step), 0, step];
    else sketch.lists = Math.max(sketch.lists, ++level);
  }
  return { sketch, level, name };
}

/** The field that held this text. Of several, the one whose path shares the most words with these names. */
function sourceOf(text: string | undefined, names: string[], replies: MadeReply[]): Sketch | undefined {
  if (text === undefined) return undefined;
  const wordsIn = (path: string[]) => path.flatMap((name) => wordsOf(name).split(' '));
  const wanted = wordsIn(names);
  const likeness = ({ path }: Placed) => wordsIn(path).filter((word) => wanted.includes(word)).length;
  const holders = replies.flatMap(({ body, sources }) =>
    [...placesIn(body)].filter(({ sketch }) => sketch.value === text || sketch === sources.get(text)),
  );
  return holders.sort((a, b) => likeness(b) - likeness(a))[0]?.sketch;
}

/** A validator may have looked at what the server built from the replies. Then the value or its name shows the field. */
function targetsOf({ path, got, isMissing }: Complaint, anchor: Sketch, replies: MadeReply[]): Target[] {
  const names = path.filter(isString);
  const name = names.at(-1) ?? '';
  const level = path.length - 1 - path.findLastIndex(isString);
  const byValue = sourceOf(got, names, replies);
  if (byValue) return [{ sketch: byValue, name, level }];
  if (knownSteps(anchor, names) >= names.length - Number(isMissing === true)) return [targetFrom(anchor, path)];
  const byName = replies.flatMap(({ body }) => [...placesIn(body)]).filter((place) => place.path.at(-1) === name);
  return byName.length > 0 ? byName.map(({ sketch }) => ({ sketch, name, level })) : [targetFrom(anchor, path)];
}

function meet({ sketch, level, name }: Target, { type = '', format, value, isMissing, isUnwanted }: Complaint): void {
  const kind = KINDS.find(([pattern]) => pattern.test(type))?.[1];
  sketch.isAbsent = isUnwanted;
  if (value !== undefined) sketch.value = value;
  else if (format) Object.assign(sketch, { kind: 'string', format: FORMATS.get(format) ?? format });
  else if (type === 'null') sketch.value = null;
  else if (isLeftOut(name)) sketch.value = emptyValue(sketch, type, kind);
  else if (LIST.test(type)) Object.assign(sketch, { lists: level + 1, value: undefined });
  else if (kind) Object.assign(sketch, { kind, value: undefined });
  else if (isMissing) return;
  // The anchor may be the item of a list, which the path does not show.
  if (name === '' || LIST.test(type)) return;
  Object.assign(sketch, { lists: level, isSettled: kind !== 'object', isSingle: kind === 'object' && level === 0 });
}

export function repair(anchor: Sketch, complaints: Complaint[], replies: MadeReply[]): void {
  for (const complaint of complaints)
    for (const target of targetsOf(complaint, anchor, replies)) meet(target, complaint);
}
