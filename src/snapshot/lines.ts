// Text of several lines is stored as {"$lines": [...]}, so that a reviewer can read it. Only files and `expected` hold
// that form. Everything else sees the text itself.
import { MAX_DEPTH } from '../json/parse.js';
import { child, isObject, isString, type Json } from '../json/value.js';

/** A reply's own `$lines` is stored with one more "$", and so is a key that has more already. */
const RESERVED_KEY = /^\$+lines$/;
const ESCAPED_KEY = /^\$\$+lines$/;

/** Three or more. Two are easy to read as one string, and a final newline starts no line. */
const hasSeveralLines = (text: string) => text.slice(0, -1).split('\n', 3).length === 3;

/** The value as it is stored. A text that `old` holds as one string stays so, which keeps an edit small. */
export function toLines(value: Json, old?: Json, depth = 0): Json {
  if (isString(value)) {
    // The file must stay within the depth that can be read back.
    const splits = value !== old && hasSeveralLines(value) && depth + 3 < MAX_DEPTH;
    return splits ? { $lines: value.split('\n') } : value;
  }
  if (Array.isArray(value)) return value.map((item, index) => toLines(item, child(old, index), depth + 1));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [
      RESERVED_KEY.test(key) ? `$${key}` : key,
      toLines(field, child(old, key), depth + 1),
    ]),
  );
}

export function fromLines(stored: Json): Json {
  if (Array.isArray(stored)) return stored.map(fromLines);
  if (!isObject(stored)) return stored;
  const fields = Object.entries(stored);
  const { $lines } = stored;
  if (fields.length === 1 && Array.isArray($lines) && $lines.every(isString)) return $lines.join('\n');
  return Object.fromEntries(
    fields.map(([key, field]) => [ESCAPED_KEY.test(key) ? key.slice(1) : key, fromLines(field)]),
  );
}
