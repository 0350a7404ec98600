import { readInteger } from './number.js';
import { isObject, type Json } from './value.js';

export const MAX_DEPTH = 200;

// Every literal of up to 15 digits survives as a double.
const LONGEST_SAFE_LITERAL = 15;
// Arithmetic on a bigint is not linear in its length.
const LONGEST_INTEGER = 4096;

export class TooDeep extends Error {
  constructor(readonly offset: number) {
    super(`it is nested more than ${MAX_DEPTH} levels deep`);
  }
}

interface Scan {
  keys: number;
  /** Start and end of each number literal that a double might not hold. */
  longNumbers: [number, number][];
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text[before] === '\\') before--;
    if ((at - before) % 2 === 1) return at;
  }
  return text.length;
}

const NUMBER = /[-+.\deE]+/y;
const HUGE_EXPONENT = /[eE][-+]?\d{3}/;

/** Notes the number that starts here if a double might not hold it, and returns where it ends. */
function scanNumber(text: string, start: number, found: Scan): number {
  NUMBER.lastIndex = start;
  NUMBER.test(text);
  const end = NUMBER.lastIndex;
  const length = end - start;
  if (length > LONGEST_SAFE_LITERAL || (length > 4 && HUGE_EXPONENT.test(text.slice(start, end))))
    found.longNumbers.push([start, end]);
  return end;
}

/** One linear pass that finds what JSON.parse would hide, and stops at nesting that would overflow a stack. */
function scan(text: string): Scan {
  const found: Scan = { keys: 0, longNumbers: [] };
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at] as string;
    switch (char) {
      case ' ':
        break;
      case '"':
        at = endOfString(text, at);
        break;
      case ':':
        found.keys++;
        break;
      case '{':
      case '[':
        if (++depth > MAX_DEPTH) throw new TooDeep(at);
        break;
      case '}':
      case ']':
        depth--;
        break;
      default:
        if (char === '-' || (char >= '0' && char <= '9')) at = scanNumber(text, at, found) - 1;
    }
  }
  return found;
}

/** What a long number literal becomes. `undefined` leaves it a double. */
export type LongNumberReader = (literal: string) => Json | undefined;

export const keepLongIntegers: LongNumberReader = (literal) =>
  literal.length <= LONGEST_INTEGER && /^-?\d+$/.test(literal) ? readInteger(literal) : undefined;

function restoreLongNumbers(text: string, { longNumbers }: Scan, plain: Json, readLong: LongNumberReader): Json {
  if (longNumbers.length === 0) return plain;
  const marker = `${Math.random()}:`;
  const kept: Json[] = [];
  let marked = '';
  let copied = 0;
  for (const [start, end] of longNumbers) {
    const value = readLong(text.slice(start, end));
    if (value === undefined || typeof value === 'number') continue;
    marked += `${text.slice(copied, start)}"${marker}${kept.push(value) - 1}"`;
    copied = end;
  }
  if (kept.length === 0) return plain;
  return JSON.parse(marked + text.slice(copied), (_key, value) =>
    typeof value === 'string' && value.startsWith(marker) ? kept[Number(value.slice(marker.length))] : value,
  );
}

// Text that is too short to nest too deeply, and has no long run of digits, needs no scan.
const isPlain = (text: string) => text.length < 2 * MAX_DEPTH && !/\d{16}/.test(text);

/** JSON.parse that keeps every digit of a long integer. Throws a SyntaxError, or TooDeep. */
export const parseJson = (text: string): Json =>
  isPlain(text) ? JSON.parse(text) : restoreLongNumbers(text, scan(text), JSON.parse(text), keepLongIntegers);

export function tryParseJson(text: string): Json | undefined {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

export const looksLikeCollection = (text: string): boolean => /^\s*[[{]/.test(text);

function countKeys(value: Json): number {
  let count = 0;
  if (Array.isArray(value)) for (const item of value) count += countKeys(item);
  else if (isObject(value)) for (const key in value) count += 1 + countKeys(value[key] as Json);
  return count;
}

/** The value, unless the text is not plain JSON or parsing would lose something of it, as with a duplicate key. */
export function parseWithoutLoss(text: string, readLong = keepLongIntegers): Json | undefined {
  try {
    const found = scan(text);
    const plain: Json = JSON.parse(text);
    return countKeys(plain) === found.keys ? restoreLongNumbers(text, found, plain, readLong) : undefined;
  } catch {
    return undefined;
  }
}
