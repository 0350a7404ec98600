// Runs first in a Node.js server while `--fake-apis` looks for replies, and never in a run of tests. It must print nothing.
// It notes what the server reads from a made-up reply. For a field that the reply lacks, the server gets a probe, which
// acts as whatever it is used as. So one call shows much of the shape that the server expects.

import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { watchLookups, wordComparedWith } from './compared.js';
import { formatByName, isChoice, isLeftOut, isPlural, isWelcomeWord, kindByName, reassuringValue } from './names.js';
import {
  DEEPEST,
  FOLDER_VARIABLE,
  type Hints,
  hintsFileOf,
  NOTES_FILE,
  type Note,
  numberIn,
  type Use,
} from './notes.js';
import { watchVariables } from './variables/reads.js';

/** One reply, each time that it is parsed. */
interface Watched {
  number: number;
  unknown: Set<string>;
  absent: Set<string>;
  isClosed: boolean;
  noted: Set<string>;
}

interface Spot {
  reply: Watched;
  path: string[];
  level: number;
}

/** Libraries ask any value for these. */
const NOT_DATA =
  /^(then|catch|finally|toJSON|inspect|pipe|nodeType|isBuffer|asymmetricMatch|_zod|_def|\$\$.*|__.*__|__esModule|~standard|@@.*)$/;
const FOR_LISTS_AND_STRINGS = ['at', 'concat', 'includes', 'indexOf', 'lastIndexOf', 'slice'];

const folder = process.env[FOLDER_VARIABLE] ?? '';
const { parse, stringify } = JSON;
const { isArray } = Array;
const spots = new WeakMap<object, Spot>();
/** Those that the server has asked whether they are lists. */
const asked = new WeakSet<Spot>();
/** Those whose length it has read. */
const measured = new WeakSet<Spot>();
/** Where each made-up choice stood. A server may look it up long after it has copied the reply. */
const choices = new Map<unknown, Spot>();
let unwritten = '';

function writeNotes(): void {
  try {
    appendFileSync(join(folder, NOTES_FILE), unwritten);
  } catch {
    // The folder has gone, so nobody reads the notes any more.
  }
  unwritten = '';
}

function note({ reply, path, level }: Spot, use: Use): void {
  const line = stringify([reply.number, use, path, level] satisfies Note);
  if (reply.noted.has(line)) return;
  reply.noted.add(line);
  // This runs before the server can answer, since its handler still has to return through a promise.
  if (unwritten === '') queueMicrotask(writeNotes);
  unwritten += `${line}\n`;
}

const fieldOf = ({ reply, path }: Spot, key: string): Spot => ({ reply, path: [...path, key], level: 0 });
const itemOf = (spot: Spot): Spot => ({ ...spot, level: spot.level + 1 });
const nameOf = ({ path }: Spot) => path.at(-1) ?? 'items';

function primitiveAt(spot: Spot): string | number | boolean {
  const name = nameOf(spot);
  if (kindByName(name) !== 'string') return reassuringValue(name) ?? 1;
  return formatByName(name) === 'uri' ? 'https://example.invalid/1' : '2020-01-01';
}

/** An object that is used as a list stands for the list's item too. */
function asList(spot: Spot, target: object): unknown[] {
  note(spot, 'list');
  return [watch(target, itemOf(spot))];
}

function callMethod(spot: Spot, target: object, name: string, args: unknown[]): unknown {
  note(fieldOf(spot, name), 'method');
  const isList = FOR_LISTS_AND_STRINGS.includes(name) ? isPlural(nameOf(spot)) : name in Array.prototype;
  if (isList) return Reflect.apply(Reflect.get(Array.prototype, name), asList(spot, target), args);
  const isString = name in String.prototype;
  note(spot, isString ? 'string' : 'number');
  const value = isString ? String(primitiveAt(spot)) : 1;
  return Reflect.apply(Reflect.get(Object(value), name), value, args);
}

const isMethodName = (key: string) => key !== 'length' && [[], '', 0].some((each) => key in Object(each));

const probes = new WeakSet<object>();

function probeAt(spot: Spot, target: object = {}): object {
  note(spot, 'probed');
  probes.add(target);
  return watch(target, spot) as object;
}

function noteRead(parent: Spot, field: Spot): void {
  // A client may look for an error in a list too.
  if ((asked.has(parent) || measured.has(parent)) && !isLeftOut(nameOf(field))) note(parent, 'object');
  note(field, 'read');
}

function missingField(spot: Spot, target: object, key: string): unknown {
  const { reply, path } = spot;
  if (NOT_DATA.test(key)) return undefined;
  if (/^\d+$/.test(key)) return Number(key) < 2 ? asList(spot, target)[0] : undefined;
  if (key === 'length') {
    measured.add(spot);
    note(spot, 'length');
    return 1;
  }
  const field = fieldOf(spot, key);
  // Only a call tells the method of a list or a string from a field named "values" or "search".
  if (isMethodName(key)) return probeAt(field, (...args: unknown[]) => callMethod(spot, target, key, args));
  if ((reply.isClosed && !probes.has(target)) || path.length >= DEEPEST) return undefined;
  noteRead(spot, field);
  return isLeftOut(key) || reply.absent.has(stringify(field.path)) ? undefined : fieldValue(field);
}

function noteWord(field: Spot, word: string): void {
  note(field, 'probed');
  note(fieldOf(field, word), 'word');
}

function noteLookup(value: unknown, among: Iterable<unknown>): void {
  const field = choices.get(value) ?? spots.get(value as object);
  if (!field || !isChoice(nameOf(field))) return;
  const word = Array.from(among).find((each) => typeof each === 'string' && !choices.has(each) && isWelcomeWord(each));
  if (word) noteWord(field, String(word));
}

/** A flag must not be a probe, which is always true, and nor must a field that is compared with a word. */
function fieldValue(field: Spot): unknown {
  const word = isChoice(nameOf(field)) ? wordComparedWith(nameOf(field)) : undefined;
  if (word !== undefined) {
    noteWord(field, word);
    return word;
  }
  if (kindByName(nameOf(field)) !== 'boolean') return probeAt(field);
  note(field, 'probed');
  return reassuringValue(nameOf(field)) ?? false;
}

function printing(spot: Spot, key: string | symbol): (() => unknown) | undefined {
  if (key !== Symbol.toPrimitive && !['toString', 'toLocaleString', 'toJSON'].includes(String(key))) return undefined;
  return () => {
    if (key !== 'toJSON') note(spot, key === 'toLocaleString' ? 'number' : 'printed');
    return key === 'toString' ? String(primitiveAt(spot)) : primitiveAt(spot);
  };
}

function readField(spot: Spot, target: object, key: string | symbol): unknown {
  if (key === Symbol.iterator) return () => asList(spot, target).values();
  const print = probes.has(target) && printing(spot, key);
  if (print) return print;
  if (typeof key === 'symbol') return Reflect.get(target, key);
  const isOwn = typeof target === 'object' && Object.hasOwn(target, key);
  if (!isOwn) return key in Object.prototype ? Reflect.get(target, key) : missingField(spot, target, key);
  const field = fieldOf(spot, key);
  noteRead(spot, field);
  return spot.reply.unknown.has(stringify(field.path)) ? fieldValue(field) : Reflect.get(target, key);
}

function watch(target: object, spot: Spot): object {
  const proxy = new Proxy(target, {
    get: (_, key) => readField(spot, target, key),
    has: (_, key) =>
      key in target || (typeof key === 'string' && !isMethodName(key) && missingField(spot, target, key) !== undefined),
    ownKeys() {
      if (probes.has(target) || asked.has(spot)) note(spot, 'object');
      return Reflect.ownKeys(target);
    },
  });
  spots.set(proxy, spot);
  return proxy;
}

function watchAll(value: unknown, spot: Spot): unknown {
  if (typeof value === 'string' && isChoice(nameOf(spot)) && /-\d+$/.test(value)) choices.set(value, spot);
  if (typeof value !== 'object' || value === null) return value;
  if (isArray(value)) return value.map((item) => watchAll(item, itemOf(spot)));
  const fields = Object.entries(value).map(([key, field]) => [key, watchAll(field, fieldOf(spot, key))]);
  return watch(Object.fromEntries(fields), spot);
}

function watchedReply(number: number): Watched | undefined {
  try {
    const { unknown, absent, isClosed }: Hints = parse(readFileSync(join(folder, hintsFileOf(number)), 'utf8'));
    return { number, unknown: new Set(unknown), absent: new Set(absent), isClosed, noted: new Set() };
  } catch {
    return undefined;
  }
}

function install(): void {
  watchVariables(folder);
  watchLookups(noteLookup);
  // A probe may make the server crash.
  process.on('exit', writeNotes);
  JSON.parse = (text, reviver) => {
    const number = numberIn(typeof text === 'string' ? text : String(text));
    const reply = number === undefined ? undefined : watchedReply(number);
    const value = parse(text, reviver);
    return reply ? watchAll(value, { reply, path: [], level: 0 }) : value;
  };
  Array.isArray = (value): value is unknown[] => {
    const spot = spots.get(value);
    if (!spot) return isArray(value);
    asked.add(spot);
    note(spot, 'is-list');
    return false;
  };
  const clone = globalThis.structuredClone;
  // It refuses a proxy.
  globalThis.structuredClone = (value, options) => (spots.has(value as object) ? value : clone(value, options));
}

if (folder) install();
