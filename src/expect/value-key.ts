import { fitsDouble } from '../json/number.js';
import { isObject, isString, type Json } from '../json/value.js';

/** A text that two values share when they are equal, and only then, so that a Map can find a value. */
export function keyOf(value: Json): string {
  if (isString(value)) return JSON.stringify(value);
  if (typeof value === 'bigint') return String(fitsDouble(String(value)) ? Number(value) : value);
  if (Array.isArray(value)) return `[${value.map(keyOf).join()}]`;
  if (!isObject(value)) return String(value);
  const fields = Object.keys(value)
    .sort()
    .map((name) => `${JSON.stringify(name)}:${keyOf(value[name] as Json)}`);
  return `{${fields.join()}}`;
}
