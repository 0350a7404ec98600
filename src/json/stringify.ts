import stableStringify from 'fast-json-stable-stringify';
import { nodeUtil } from '../libraries.js';
import { parseJson } from './parse.js';
import { type Json, mapLeaves } from './value.js';

/** Serialisers refuse a bigint, so each passes through as a marked string that is unquoted afterwards. */
function withLongIntegers(serialise: (mark: <Value>(value: Value) => Value | string) => string): string {
  const marker = Math.random().toString(36).slice(2);
  const text = serialise((value) => (typeof value === 'bigint' ? `${marker}:${value}` : value));
  return text.replace(new RegExp(`"${marker}:(-?\\d+)"`, 'g'), '$1');
}

/** JSON.stringify that writes a bigint with all of its digits. */
export function stringifyJson(value: unknown, indent = 0): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    return withLongIntegers((mark) => JSON.stringify(value, (_key, field) => mark(field), indent));
  }
}

/** As stringifyJson, with sorted keys: equal values give equal text. */
export function stringifySorted(value: Json, indent = 0): string {
  return withLongIntegers((mark) => {
    const sorted = stableStringify(mapLeaves(value, mark));
    return indent === 0 ? sorted : JSON.stringify(JSON.parse(sorted), undefined, indent);
  });
}

/** Any JavaScript value as JSON data, for showing. What JSON cannot hold is described in a string. */
export function toJson(value: unknown): Json | undefined {
  if (value === undefined) return undefined;
  if (value instanceof RegExp || value instanceof Error) return String(value);
  try {
    return parseJson(stringifyJson(value));
  } catch {
    return nodeUtil().inspect(value, { depth: 2, breakLength: Infinity });
  }
}

/** For a file that people will edit: indented, but with what is short on one line. */
export function stringifyCompactly(value: Json, pad = ''): string {
  if (typeof value !== 'object' || value === null) return stringifyJson(value);
  const isList = Array.isArray(value);
  const members = Object.entries(value).map(
    ([key, each]) => (isList ? '' : `${JSON.stringify(key)}: `) + stringifyCompactly(each, `${pad}  `),
  );
  const [open, close] = isList ? '[]' : '{}';
  const space = isList || members.length === 0 ? '' : ' ';
  const line = `${open}${space}${members.join(', ')}${space}${close}`;
  if (pad !== '' && line.length + pad.length <= 90 && !line.includes('\n')) return line;
  return `${open}\n${members.map((member) => `${pad}  ${member}`).join(',\n')}\n${pad}${close}`;
}

/** As toJson, but throws a TypeError for what JSON would drop or blur, such as a function, a regex or `undefined`. */
export function strictJson(value: unknown, path: string): Json {
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (kind === 'Array') return (value as unknown[]).map((item, index) => strictJson(item, `${path}[${index}]`));
  if (kind === 'Object')
    return Object.fromEntries(
      Object.entries(value as object).map(([key, field]) => [key, strictJson(field, `${path}.${key}`)]),
    );
  if (['String', 'Boolean', 'BigInt', 'Null', 'Date'].includes(kind) || Number.isFinite(value))
    return toJson(value) as Json;
  throw new TypeError(
    `${path} is not JSON (${kind}). Write a regex as { pattern: '…' }, an absent field as { present: false }, and code as a matcher.`,
  );
}
