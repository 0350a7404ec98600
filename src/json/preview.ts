import { stringifyJson } from './stringify.js';
import { isObject, isString, type Json, type JsonObject } from './value.js';

/** At most `limit` characters from `start` on, with "…" where something is left out. */
export function cut(text: string, limit: number, start = 0): string {
  if (start === 0 && text.length <= limit) return text;
  // A slice would keep the whole of a huge string alive. The copy also repairs a surrogate pair that was cut in two.
  const kept = Buffer.from(text.slice(start, start + limit)).toString();
  return `${start > 0 ? '…' : ''}${kept}${start + limit < text.length ? '…' : ''}`;
}

/** A copy of about `limit` characters, fit to keep in a report however large the value is. */
export function abridge(value: Json, limit: number): Json {
  let left = limit;
  function shorten(part: Json): Json {
    left -= 4;
    if (Array.isArray(part)) return shortenItems(part);
    if (isObject(part)) return shortenFields(part);
    if (!isString(part)) return part;
    const kept = cut(part, Math.max(left, 40));
    left -= kept.length;
    return kept;
  }
  function shortenItems(part: Json[]): Json[] {
    const items: Json[] = [];
    while (items.length < part.length && left > 0) items.push(shorten(part[items.length] as Json));
    return items.length < part.length ? [...items, `… ${part.length - items.length} more`] : items;
  }
  function shortenFields(part: JsonObject): JsonObject {
    const keys = Object.keys(part);
    const fields: [string, Json][] = [];
    for (const key of keys) {
      if (left <= 0) break;
      left -= key.length;
      fields.push([cut(key, 200), shorten(part[key] as Json)]);
    }
    if (fields.length < keys.length) fields.push(['…', `${keys.length - fields.length} more`]);
    return Object.fromEntries(fields);
  }
  return shorten(value);
}

/** A value on one short line, for a message. */
export function preview(value: Json | undefined, limit = 100): string {
  if (value === undefined) return 'nothing';
  return isString(value) ? JSON.stringify(cut(value, limit)) : cut(stringifyJson(abridge(value, 2 * limit)), limit);
}

export function firstDifference(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at;
}

/** Both strings, cut to `limit` characters around the first place where they differ. */
export function cutAroundDifference(a: string, b: string, limit: number): [string, string] {
  if (a.length <= limit && b.length <= limit) return [a, b];
  const start = Math.max(0, firstDifference(a, b) - Math.floor(limit / 3));
  return [cut(a, limit, start), cut(b, limit, start)];
}

const appearanceOf = (text: string) =>
  text
    .normalize()
    .replace(/\p{Cf}/gu, '')
    .replace(/\p{Zs}/gu, ' ');

/** The text in quotes. If it would look the same as the other text on screen, non-ASCII characters are escaped. */
export function quoteBeside(text: string, other: string): string {
  const quoted = JSON.stringify(text);
  return appearanceOf(text) === appearanceOf(other)
    ? quoted.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
    : quoted;
}
