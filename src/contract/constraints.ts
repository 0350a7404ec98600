// How the keywords that limit a single value have changed.
import { compareNumbers, isMultipleOf, isNumeric } from '../json/number.js';
import { preview } from '../json/preview.js';
import { deepEqual, type Json, type JsonObject, omit } from '../json/value.js';
import { ajvFormats } from '../libraries.js';
import { ALL_TYPES, allowsType, typesOf, valuesOf } from '../schema/keywords.js';
import { schemaCheck } from '../schema/schema-check.js';

/** The new schema allows less, allows more, may do either, or differs in a way that allows the same. */
type Effect = 'narrower' | 'wider' | 'unknown' | 'same';

export type Say = (effect: Effect, message: string) => void;

export interface SchemaChange {
  path: string;
  /**
   * `dropped`: a field is no longer named, whatever that does to the values allowed.
   * `extended`: a field was added to an object that allowed no others.
   */
  effect: Effect | 'dropped' | 'extended';
  message: string;
  /** Where earlier releases told it. */
  formerPaths?: string[];
}

/** Formats that refuse nothing. zod writes the last three beside a `pattern` that says it all. */
const HINT_FORMATS = [
  'password',
  'binary',
  'path',
  'textarea',
  'float',
  'double',
  'starts_with',
  'ends_with',
  'includes',
];

const COUNTED = { string: 'Length', array: 'Items', object: 'Properties' };

export const CONSTRAINTS = [
  'type',
  'nullable',
  'enum',
  'const',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'pattern',
  'format',
  'uniqueItems',
  ...Object.values(COUNTED).flatMap((name) => [`min${name}`, `max${name}`]),
];

export const bothAllow = (a: JsonObject, b: JsonObject, type: string): boolean =>
  allowsType(typesOf(a), type) && allowsType(typesOf(b), type);

function compareTypes(before: JsonObject, after: JsonObject, say: Say): void {
  const [old, now] = [typesOf(before), typesOf(after)];
  const show = (types: string[]) => (types.length === ALL_TYPES.length ? 'any' : types.join(' or '));
  const message = `the type changed from ${show(old)} to ${show(now)}`;
  // When both schemas list their values, compareValues already reports every difference.
  if (valuesOf(before) && valuesOf(after)) return;
  if (old.some((type) => !allowsType(now, type))) say('narrower', message);
  if (now.some((type) => !allowsType(old, type))) say('wider', message);
}

function compareValues(old: Json[] | undefined, now: Json[] | undefined, say: Say): void {
  if (!old && now) say('narrower', `only ${preview(now)} is allowed now`);
  if (old && !now) say('wider', `it is no longer limited to ${preview(old)}`);
  if (!old || !now) return;
  const sayMissing = (values: Json[], from: Json[], effect: Effect, verb: string) => {
    const missing = values.filter((value) => !from.some((each) => deepEqual(each, value))).map((each) => preview(each));
    if (missing.length === 1) say(effect, `the value ${missing[0]} was ${verb}`);
    if (missing.length > 1) say(effect, `the values ${missing.join(', ')} were ${verb}`);
  };
  sayMissing(old, now, 'narrower', 'removed');
  sayMissing(now, old, 'wider', 'added');
}

interface Bound {
  written: string;
  limit: number | bigint;
  isOpen: boolean;
}

/** `sign` is 1 for a lower bound, which is tighter when higher, and -1 for an upper. */
function boundAt(schema: JsonObject, name: string, sign: number, isWhole: boolean): Bound | undefined {
  const limit = schema[name];
  if (!isNumeric(limit)) return undefined;
  // Schema libraries put ±(2^53−1) on every integer. JSON does not carry larger numbers reliably anyway.
  if (sign * Number(limit) <= -Number.MAX_SAFE_INTEGER) return undefined;
  if (limit === 0 && sign > 0 && !/minimum/i.test(name)) return undefined;
  const [written, isOpen] = [`${name} ${limit}`, name.startsWith('exclusive')];
  if (!isWhole || typeof limit === 'bigint') return { written, limit, isOpen };
  // Among integers, more than 0 and at least 0.5 both mean at least 1.
  const nearest = isOpen ? Math.floor(sign * limit) + 1 : Math.ceil(sign * limit);
  return { written, limit: sign * nearest || 0, isOpen: false };
}

function compareBound(names: string[], sign: number, before: JsonObject, after: JsonObject, say: Say): void {
  const isWhole = !bothAllow(before, after, 'number');
  const tightness = (a?: Bound, b?: Bound) =>
    a && b ? sign * compareNumbers(a.limit, b.limit) || Number(a.isOpen) - Number(b.isOpen) : Number(!!a) - Number(!!b);
  const [old, now] = [before, after].map((schema) =>
    names
      .flatMap((name) => boundAt(schema, name, sign, isWhole) ?? [])
      .sort(tightness)
      .at(-1),
  );
  const change = tightness(now, old);
  if (change !== 0)
    say(change > 0 ? 'narrower' : 'wider', `${old?.written ?? 'no limit'} became ${now?.written ?? 'no limit'}`);
}

function effectOfChange(name: string, old: Json, now: Json): Effect[] {
  if (name !== 'multipleOf' || !isNumeric(old) || !isNumeric(now) || old <= 0 || now <= 0) return ['unknown'];
  return [
    ...(isMultipleOf(old, now) ? [] : ['narrower' as const]),
    ...(isMultipleOf(now, old) ? [] : ['wider' as const]),
  ];
}

/** Whether adding or removing the keyword surely changes which values are allowed. */
function isSureLimit(name: string, before: JsonObject, after: JsonObject): boolean {
  if (name === 'format') return Object.hasOwn(ajvFormats().fullFormats, String(before.format ?? after.format));
  // Some libraries spell out a format as a pattern beside it.
  return name !== 'pattern' || before.format === undefined || before.format !== after.format;
}

function compareKeyword(name: string, before: JsonObject, after: JsonObject, say: Say): void {
  const [old, now] = [before[name] || undefined, after[name] || undefined];
  if (deepEqual(old, now)) return;
  if (old !== undefined && now !== undefined) {
    for (const effect of effectOfChange(name, old, now))
      say(effect, `${name} changed from ${preview(old)} to ${preview(now)}`);
    return;
  }
  const [effect, verb] = old === undefined ? (['narrower', 'added'] as const) : (['wider', 'removed'] as const);
  say(isSureLimit(name, before, after) ? effect : 'unknown', `${name} ${preview(old ?? now)} was ${verb}`);
}

function compareNumberLimits(before: JsonObject, after: JsonObject, say: Say): void {
  compareBound(['minimum', 'exclusiveMinimum'], 1, before, after, say);
  compareBound(['maximum', 'exclusiveMaximum'], -1, before, after, say);
  const step = bothAllow(before, after, 'number') ? undefined : 1;
  if ((before.multipleOf ?? step) !== (after.multipleOf ?? step)) compareKeyword('multipleOf', before, after, say);
  // Draft 4 has these as true or false.
  for (const name of ['exclusiveMinimum', 'exclusiveMaximum'])
    if (before[name] === true || after[name] === true) compareKeyword(name, before, after, say);
}

/** The schema without a format that refuses none of its values. */
function withoutHint(schema: JsonObject): JsonObject {
  const [format, types] = [String(schema.format), typesOf(schema)];
  const isHint = HINT_FORMATS.includes(format) || (format === 'int64' && !types.includes('number'));
  return isHint ? omit(schema, (key) => key === 'format') : schema;
}

function compareFormats(before: JsonObject, after: JsonObject, say: Say): void {
  const [old, now] = [withoutHint(before), withoutHint(after)];
  if (old.format === now.format) compareKeyword('format', before, after, (_effect, message) => say('same', message));
  else compareKeyword('format', old, now, say);
}

/** A limit counts only for a type that both schemas allow: `maxLength` says nothing about a number. */
function compareLimits(before: JsonObject, after: JsonObject, say: Say): void {
  const shares = (type: string) => bothAllow(before, after, type);
  if (shares('integer')) compareNumberLimits(before, after, say);
  for (const [, name] of Object.entries(COUNTED).filter(([type]) => shares(type))) {
    compareBound([`min${name}`], 1, before, after, say);
    compareBound([`max${name}`], -1, before, after, say);
  }
  if (shares('string')) compareKeyword('pattern', withoutHint(before), withoutHint(after), say);
  if (shares('string') || shares('integer')) compareFormats(before, after, say);
  const mayRepeat = [before, after].every(({ maxItems }) => Number(maxItems ?? Infinity) > 1);
  if (shares('array') && mayRepeat) compareKeyword('uniqueItems', before, after, say);
}

/** Every value that the schema may allow, if there are few. */
function fewValues(schema: JsonObject): Json[] | undefined {
  const types = typesOf(schema);
  if (valuesOf(schema) || types.some((type) => type !== 'boolean' && type !== 'null')) return valuesOf(schema);
  return types.flatMap((type): Json[] => (type === 'null' ? [null] : [true, false]));
}

/** Whether `from` allows only a few values, and `to` takes each of them. */
function keepsEveryValue(from: JsonObject, to: JsonObject): boolean {
  const [values, listed] = [fewValues(from), valuesOf(to)];
  if (!values) return false;
  if (listed && values.some((value) => !listed.some((each) => deepEqual(each, value)))) return false;
  try {
    const check = schemaCheck(omit(to, (key) => !CONSTRAINTS.includes(key) || key === 'enum' || key === 'const'));
    return values.every((value) => check(value)?.length === 0);
  } catch {
    return false;
  }
}

export function compareConstraints(before: JsonObject, after: JsonObject, say: Say): void {
  const sayIfFelt: Say = (effect, message) => {
    if (effect === 'narrower' && keepsEveryValue(before, after)) return;
    if (effect === 'wider' && keepsEveryValue(after, before)) return;
    say(effect, message);
  };
  compareTypes(before, after, sayIfFelt);
  compareValues(valuesOf(before), valuesOf(after), sayIfFelt);
  compareLimits(before, after, sayIfFelt);
}
