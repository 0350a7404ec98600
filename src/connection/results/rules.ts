// The few building blocks that describe a result. A schema library would cost every run more than its tests do.
import { preview } from '../../json/preview.js';
import { child, isObject, isString, type Json, type Segment } from '../../json/value.js';
import { series } from '../../text/words.js';

/** A place where a result breaks the protocol. */
export interface ResultMismatch {
  path: Segment[];
  message: string;
  /** The specification forbids it, but the official client takes it. */
  isTolerated?: true;
}

/** Gives nothing for a value that is right. `undefined` stands for a missing field. */
export type ShapeRule = (value: Json | undefined) => ResultMismatch[] | undefined;

const MOST_MISMATCHES = 10;

function refuse(wanted: string, value: Json | undefined): ResultMismatch[] {
  const message =
    value === undefined ? `is missing, and must be ${wanted}` : `must be ${wanted}, not ${preview(value)}`;
  return [{ path: [], message }];
}

/** Warnings must not use up the room, or a refusal after them would be lost. */
function gather(found: ResultMismatch[] | undefined, key: Segment, more: ResultMismatch[]): ResultMismatch[] {
  const all = found ?? [];
  for (const mismatch of more) {
    const room = mismatch.isTolerated ? MOST_MISMATCHES / 2 : MOST_MISMATCHES;
    if (all.length < room) all.push({ ...mismatch, path: [key, ...mismatch.path] });
  }
  return all;
}

export const is =
  (wanted: string, fits: (value: Json) => boolean): ShapeRule =>
  (value) =>
    value !== undefined && fits(value) ? undefined : refuse(wanted, value);

export const string = is('a string', isString);
export const boolean = is('true or false', (value) => typeof value === 'boolean');
export const anyObject = is('an object', isObject);

export const among = (...words: string[]): ShapeRule =>
  is(series(words.map((word) => `"${word}"`)), (value) => words.includes(value as string));

export const optional =
  (rule: ShapeRule): ShapeRule =>
  (value) =>
    value === undefined ? undefined : rule(value);

/** Fields that it does not name are allowed. */
export function object(fields: Record<string, ShapeRule>): ShapeRule {
  const rules = Object.entries(fields).map(([key, rule]) => ({ key, rule }));
  return (value) => {
    if (!isObject(value)) return refuse('an object', value);
    let found: ResultMismatch[] | undefined;
    for (const { key, rule } of rules) {
      const more = rule(child(value, key));
      if (more) found = gather(found, key, more);
    }
    return found;
  };
}

function checkEach(entries: Iterable<[Segment, Json]>, rule: ShapeRule): ResultMismatch[] | undefined {
  let found: ResultMismatch[] | undefined;
  for (const [key, value] of entries) {
    const more = rule(value);
    if (more) found = gather(found, key, more);
  }
  return found;
}

export const listOf =
  (item: ShapeRule): ShapeRule =>
  (value) =>
    Array.isArray(value) ? checkEach(value.entries(), item) : refuse('an array', value);

export const recordOf =
  (field: ShapeRule): ShapeRule =>
  (value) =>
    isObject(value) ? checkEach(Object.entries(value), field) : refuse('an object', value);

/** An object whose `type` says which rule it must meet. */
export function byType(rules: Record<string, ShapeRule>): ShapeRule {
  const known = new Map<Json | undefined, ShapeRule>(Object.entries(rules));
  const unknown = object({ type: among(...Object.keys(rules)) });
  return (value) => (known.get(child(value, 'type')) ?? unknown)(value);
}

/** Says this of every value that meets the rule. */
export const tolerated =
  (message: string, rule: ShapeRule): ShapeRule =>
  (value) =>
    rule(value) ?? [{ path: [], message, isTolerated: true }];
