// Makes a value smaller for as long as it keeps doing what it did.
// A candidate that still fails is the costly one: it ends the server, or takes a whole timeout. One that does not fail
// is an ordinary call. So the smallest candidates come first, and each one that fails is a long step down.
import { stringifyJson } from '../json/stringify.js';
import { deepEqual, isObject, isString, type Json, type JsonObject, omit } from '../json/value.js';

/** The start of a string that must stay, such as the folder that keeps a path safe. */
export type FixedStart = (text: string) => string;

/** Into how many steps the gap below a size is divided. */
const STEPS = 32;
const MOST_FIELDS_TO_PAIR = 10;

/** Sizes below this one, rising: first by doubling, and then in ever finer steps up to the one just below it. */
function* sizesBelow(size: number): Generator<number> {
  const limit = Math.min(size, Number.MAX_SAFE_INTEGER);
  let reached = 0;
  for (let next = 0; next < limit; next = Math.max(1, next * 2)) {
    reached = next;
    yield next;
  }
  for (let step = reached; step > 1; ) {
    step = Math.max(1, step / STEPS);
    while (reached + step < limit) {
      reached += step;
      yield reached;
    }
  }
}

function* shorterLists<Item>(items: Item[]): Generator<Item[]> {
  for (const size of sizesBelow(items.length)) yield items.slice(0, size);
  for (const size of sizesBelow(items.length)) yield items.slice(items.length - size);
}

function* smallerNumbers(value: number): Generator<number> {
  const size = Math.abs(value);
  for (const smaller of sizesBelow(Math.ceil(size))) yield Math.sign(value) * smaller || 0;
}

function* smallerStrings(text: string, start: string): Generator<string> {
  for (const characters of shorterLists([...text.slice(start.length)])) {
    // Cutting the front off a text must not turn it into a path from the root, a flag or a parent folder.
    yield start + characters.join('').replace(/^[/\\~.-]+/, '');
  }
}

/** What is inside a list or an object stays as it is. */
function* smallerValues(value: Json, fixedStart: FixedStart): Generator<Json> {
  if (Array.isArray(value)) yield* shorterLists(value);
  else if (isObject(value)) for (const name of Object.keys(value)) yield omit(value, (key) => key === name);
  else if (isString(value)) yield* smallerStrings(value, fixedStart(value));
  else if (typeof value === 'number') yield* smallerNumbers(value);
  else if (value === true) yield false;
}

/** Most failures need one or two fields, so all the others are made as small as `least` in one step. */
function* withFewFields(value: JsonObject, least: JsonObject): Generator<JsonObject> {
  const names = Object.keys(value).filter((name) => !deepEqual(value[name], least[name]));
  const pairs = (some: string[]) => some.flatMap((name, index) => some.slice(index + 1).map((other) => [name, other]));
  const choices = [[], ...names.map((name) => [name]), ...pairs(names.slice(0, MOST_FIELDS_TO_PAIR))];
  for (const kept of choices.filter(({ length }) => length < names.length)) {
    const fields = Object.keys(value).map((name) => [name, kept.includes(name) ? value[name] : least[name]]);
    yield Object.fromEntries(fields.filter(([, field]) => field !== undefined));
  }
}

interface Search {
  accepts(candidate: Json): Promise<boolean>;
  mayGoOn(): boolean;
  fixedStart: FixedStart;
}

async function firstAccepted(candidates: Iterable<Json>, { accepts, mayGoOn }: Search): Promise<Json | undefined> {
  for (const candidate of candidates) {
    if (!mayGoOn()) break;
    if (await accepts(candidate)) return candidate;
  }
  return undefined;
}

/** One pass over the value and all that is in it. It gives the same value back when nothing smaller is accepted. */
async function reduce(value: Json, search: Search): Promise<Json> {
  const smaller = await firstAccepted(smallerValues(value, search.fixedStart), search);
  if (smaller !== undefined) return reduce(smaller, search);
  if (!Array.isArray(value) && !isObject(value)) return value;
  let whole: Json[] | JsonObject = value;
  for (const [key, part] of Object.entries(value)) {
    const from: Json[] | JsonObject = whole;
    const withPart = (other: Json) => (Array.isArray(from) ? from.with(Number(key), other) : { ...from, [key]: other });
    const reduced = await reduce(part, { ...search, accepts: (other) => search.accepts(withPart(other)) });
    if (reduced !== part) whole = withPart(reduced);
  }
  return whole;
}

function onceForEach(accepts: Search['accepts'], start: Json): Search['accepts'] {
  const tried = new Set([stringifyJson(start)]);
  return async (candidate) => {
    const key = stringifyJson(candidate);
    if (tried.has(key)) return false;
    tried.add(key);
    return accepts(candidate);
  };
}

interface ShrinkOptions<Value> {
  /** Whether the candidate may be tried at all, when that can be told much more cheaply than whether it fails. */
  isAllowed?(candidate: Value): boolean;
  stillFails(candidate: Value): Promise<boolean>;
  mayGoOn(): boolean;
  fixedStart: FixedStart;
}

/** Gives the same value back when nothing smaller fails. */
export async function shrink<Value extends Json>(value: Value, options: ShrinkOptions<Value>): Promise<Value> {
  const { isAllowed, stillFails } = options;
  const searchFor = (test: (candidate: Value) => Promise<boolean>): Search => ({
    ...options,
    accepts: onceForEach((candidate) => test(candidate as Value), value),
  });
  const failing = searchFor(async (candidate) => isAllowed?.(candidate) !== false && stillFails(candidate));
  let smallest: Json = value;
  if (isAllowed && isObject(value)) {
    const allowed = searchFor(async (candidate) => isAllowed(candidate));
    const least = (await reduce(value, allowed)) as JsonObject;
    smallest = (await firstAccepted(withFewFields(value, least), failing)) ?? value;
  }
  // One field may become smaller only after another has.
  for (let before: Json | undefined; smallest !== before; ) {
    before = smallest;
    smallest = await reduce(smallest, failing);
  }
  return smallest as Value;
}
