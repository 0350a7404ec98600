// How the keywords that limit a single value have changed.
import { compareNumbers, isMultipleOf, isNumeric } from '../../json/number.js';
import { preview } from '../../json/preview.js';
import { deepEqual, type Json, type JsonObject, kindOf } from '../../json/value.js';

/** The new schema allows less, allows more, may do either, or differs in a way that allows the same. */
export type Effect = 'narrower' | 'wider' | 'unknown' | 'same';

export type Say = (effect: Effect, message: string) => void;

const ALL_TYPES = ['string', 'number', 'boolean', 'null', 'array', 'object'];
const COUNTED = ['Length', 'Items', 'Properties'];

export const CONSTRAINTS = [
  ...[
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
  ],
  ...COUNTED.flatMap((name) => [`min${name}`, `max${name}`]),
];

const typeOf = (value: Json) => (Number.isInteger(value) ? 'integer' : kindOf(value));

/** The only values that the schema allows, if it lists them. */
function valuesOf({ const: only, enum: listed, type, nullable }: JsonObject): Json[] | undefined {
  const values = only === undefined ? listed : [only];
  if (!Array.isArray(values)) return undefined;
  return values.filter(
    (value) =>
      type === undefined ||
      allowsType([type].flat().map(String), typeOf(value)) ||
      (value === null && nullable === true),
  );
}

export function typesOf(schema: JsonObject): string[] {
  const ofValues = valuesOf(schema)?.map(typeOf);
  const types = schema.type === undefined ? (ofValues ?? ALL_TYPES) : [schema.type].flat().map(String);
  return [...new Set(schema.nullable === true ? [...types, 'null'] : types)];
}

export const allowsType = (types: string[], type: string): boolean =>
  types.includes(type) || (type === 'integer' && types.includes('number'));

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
  for (const value of old)
    if (!now.some((each) => deepEqual(each, value))) say('narrower', `the value ${preview(value)} was removed`);
  for (const value of now)
    if (!old.some((each) => deepEqual(each, value))) say('wider', `the value ${preview(value)} was added`);
}

/** `sign` is 1 for a lower bound, which is tighter when higher, and -1 for an upper. */
function compareBound(names: string[], sign: number, before: JsonObject, after: JsonObject, say: Say): void {
  const bounds = (schema: JsonObject) =>
    names.flatMap((name) => {
      const limit = schema[name];
      // Among integers, more than 0 is at least 1.
      if (name.startsWith('exclusive') && schema.type === 'integer' && Number.isInteger(limit))
        return { name: names[0], limit: Number(limit) + sign, isOpen: false };
      return isNumeric(limit) && !(sign > 0 && names.length === 1 && limit === 0)
        ? { name, limit, isOpen: name.startsWith('exclusive') }
        : [];
    });
  type Bound = ReturnType<typeof bounds>[number] | undefined;
  const tightness = (a: Bound, b: Bound) =>
    a && b ? sign * compareNumbers(a.limit, b.limit) || Number(a.isOpen) - Number(b.isOpen) : Number(!!a) - Number(!!b);
  const [old, now] = [before, after].map((schema) => bounds(schema).sort(tightness).at(-1));
  const show = (bound: Bound) => (bound ? `${bound.name} ${bound.limit}` : 'no limit');
  if (tightness(now, old) !== 0)
    say(tightness(now, old) > 0 ? 'narrower' : 'wider', `${show(old)} became ${show(now)}`);
}

function effectOfChange(name: string, old: Json, now: Json): Effect[] {
  if (name !== 'multipleOf' || !isNumeric(old) || !isNumeric(now) || old <= 0 || now <= 0) return ['unknown'];
  return [
    ...(isMultipleOf(old, now) ? [] : ['narrower' as const]),
    ...(isMultipleOf(now, old) ? [] : ['wider' as const]),
  ];
}

export function compareConstraints(before: JsonObject, after: JsonObject, say: Say): void {
  compareTypes(before, after, say);
  compareValues(valuesOf(before), valuesOf(after), say);
  compareBound(['minimum', 'exclusiveMinimum'], 1, before, after, say);
  compareBound(['maximum', 'exclusiveMaximum'], -1, before, after, say);
  for (const name of COUNTED) {
    compareBound([`min${name}`], 1, before, after, say);
    compareBound([`max${name}`], -1, before, after, say);
  }
  // Draft 4 has these as true or false.
  const switches = ['exclusiveMinimum', 'exclusiveMaximum'].filter(
    (name) => before[name] === true || after[name] === true,
  );
  for (const name of ['multipleOf', 'pattern', 'format', 'uniqueItems', ...switches]) {
    const [old, now] = [before[name] || undefined, after[name] || undefined];
    if (deepEqual(old, now)) continue;
    if (old === undefined) say('narrower', `${name} ${preview(now)} was added`);
    else if (now === undefined) say('wider', `${name} ${preview(old)} was removed`);
    else
      for (const effect of effectOfChange(name, old, now))
        say(effect, `${name} changed from ${preview(old)} to ${preview(now)}`);
  }
}
