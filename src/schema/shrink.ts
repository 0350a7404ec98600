// Makes a value smaller, one step at a time, for as long as it keeps doing what it did.
import { stringifyJson } from '../json/stringify.js';
import { isObject, isString, type Json, type JsonObject, omit } from '../json/value.js';

/** The start of a string that must stay, such as the folder that keeps a path safe. */
export type FixedStart = (text: string) => string;

/** The size, then half of it, and so on down to 1. */
function* halvings(size: number): Generator<number> {
  for (let step = size; step >= 1; step = Math.floor(step / 2)) yield step;
}

function* shorterLists<Item>(items: Item[]): Generator<Item[]> {
  for (const step of halvings(items.length)) {
    yield items.slice(0, -step);
    yield items.slice(step);
  }
}

function* smallerNumbers(value: number): Generator<number> {
  const whole = Math.trunc(value) || 0;
  if (whole !== value) yield whole;
  for (const step of halvings(Math.abs(whole))) {
    yield whole - Math.sign(whole) * step;
    // Zero is often refused, and the halves from a huge number are a long way down.
    if (step === Math.abs(whole) && step > 1) yield Math.sign(whole);
  }
}

function* smallerObjects(value: JsonObject, fixedStart: FixedStart): Generator<Json> {
  for (const name of Object.keys(value)) yield omit(value, (key) => key === name);
  for (const [key, field] of Object.entries(value))
    for (const smaller of smallerValues(field, fixedStart)) yield { ...value, [key]: smaller };
}

function* smallerArrays(value: Json[], fixedStart: FixedStart): Generator<Json> {
  yield* shorterLists(value);
  for (const [index, item] of value.entries())
    for (const smaller of smallerValues(item, fixedStart)) yield value.with(index, smaller);
}

function* smallerStrings(text: string, start: string): Generator<string> {
  for (const characters of shorterLists([...text.slice(start.length)])) {
    // Cutting the front off a text must not turn it into a path from the root, a flag or a parent folder.
    yield start + characters.join('').replace(/^[/\\~.-]+/, '');
  }
}

/** The boldest steps come first. */
function* smallerValues(value: Json, fixedStart: FixedStart): Generator<Json> {
  if (Array.isArray(value)) yield* smallerArrays(value, fixedStart);
  else if (isObject(value)) yield* smallerObjects(value, fixedStart);
  else if (isString(value)) yield* smallerStrings(value, fixedStart(value));
  else if (typeof value === 'number') yield* smallerNumbers(value);
  else if (value === true) yield false;
}

interface ShrinkOptions<Value> {
  stillFails(candidate: Value): Promise<boolean>;
  mayGoOn(): boolean;
  fixedStart: FixedStart;
}

export async function shrink<Value extends Json>(value: Value, options: ShrinkOptions<Value>): Promise<Value> {
  const tried = new Set<string>();
  async function step(from: Value): Promise<Value> {
    for (const candidate of smallerValues(from, options.fixedStart) as Generator<Value>) {
      if (!options.mayGoOn()) break;
      const key = stringifyJson(candidate);
      if (tried.has(key)) continue;
      tried.add(key);
      if (await options.stillFails(candidate)) return step(candidate);
    }
    return from;
  }
  return step(value);
}
