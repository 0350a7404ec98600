// A string, number or boolean never equals an array or an object, so `not` would pass whatever the server said.
import { tryParseJson } from '../json/parse.js';
import { preview } from '../json/preview.js';
import { deepEqual, isObject, isString, type Json, type JsonObject, kindOf } from '../json/value.js';
import { withArticle } from '../text/words.js';
import type { KindClash, Mismatch } from './tree.js';

/** Null and an empty list say "nothing", which any kind of value may be compared with. */
const isNothing = (value: Json | undefined): boolean => value === null || (Array.isArray(value) && value.length === 0);

/** A value for a message in which its kind matters. */
export const withKind = (value: Json): string => (value === null ? 'null' : `${kindOf(value)} ${preview(value)}`);

export function clashOf(expected: Json, received: Json, written: Json = expected): KindClash | undefined {
  if (isNothing(expected) || isNothing(received)) return undefined;
  return (typeof expected === 'object') === (typeof received === 'object')
    ? undefined
    : { expected, received, written };
}

export const clashIn = (mismatches: Mismatch[]): KindClash | undefined => mismatches.find(({ clash }) => clash)?.clash;

/** The field that was most likely meant: one with that value, or else with that kind of value. */
function likelyField(object: JsonObject, expected: Json): string {
  const entries = Object.entries(object);
  const found =
    entries.find(([, value]) => deepEqual(value, expected)) ??
    entries.find(([, value]) => kindOf(value) === kindOf(expected));
  return found?.[0] ?? 'field';
}

/** What was written, moved down to where the received value has something of its kind. */
function rewrite({ expected, received, written }: KindClash): Json {
  if (isObject(received)) return { [likelyField(received, expected)]: written };
  if (!Array.isArray(received)) return written;
  return { contains: rewrite({ expected, received: received.find((item) => item !== null) ?? null, written }) };
}

function adviceFor(clash: KindClash): string {
  const { expected, received, written } = clash;
  if (typeof received === 'object') return `Write ${preview(rewrite(clash))} in place of ${preview(written)}.`;
  if (isString(received) && typeof expected !== 'object') return `Write it as text: ${preview(String(expected))}.`;
  if (isString(received) && typeof tryParseJson(received) === 'object')
    return 'The string holds JSON. Add "validator": "json" beside "not" to compare what it holds.';
  return `Compare it with ${withArticle(kindOf(received))}, or check its "type".`;
}

/** The mismatch as `not` reports it. */
export function explainClash({ clash, ...mismatch }: Mismatch): Mismatch {
  if (!clash) return mismatch;
  const [expected, received] = [clash.expected, clash.received].map(
    (value) => `${withArticle(kindOf(value))} (${preview(value, 80)})`,
  );
  return {
    ...mismatch,
    message: `"not" checks nothing here: ${expected} never equals ${received}`,
    mend: adviceFor(clash),
    isIncomparable: true,
    hasNoDiff: true,
  };
}
