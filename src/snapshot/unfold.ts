// A reply as it is stored. Changing anything here changes the snapshot format.

import { RESERVED } from '../connection/revisions.js';
import type { Views } from '../expect/views.js';
import { fitsDouble } from '../json/number.js';
import {
  keepLongIntegers,
  type LongNumberReader,
  looksLikeCollection,
  MAX_DEPTH,
  parseWithoutLoss,
} from '../json/parse.js';
import {
  arrayOr,
  child,
  isObject,
  isString,
  type Json,
  type JsonObject,
  mapFields,
  objectOr,
  omit,
} from '../json/value.js';
import { sha256 } from '../text/hash.js';
import { withoutVolatileHeaders } from './http-form.js';

const LARGEST_INLINE_BINARY = 1024;
const BOOKKEEPING = ['resultType', 'ttlMs', 'cacheScope'];

const keepAllDigits: LongNumberReader = (literal) =>
  keepLongIntegers(literal) ?? (fitsDouble(literal) ? undefined : { $number: literal });

function depthOf(value: Json): number {
  return typeof value === 'object' && value !== null
    ? 1 + Object.values(value).reduce<number>((most, each) => Math.max(most, depthOf(each)), 0)
    : 0;
}

function digest(base64: string): Json | undefined {
  const bytes = Buffer.from(base64, 'base64');
  if (bytes.length <= LARGEST_INLINE_BINARY || bytes.toString('base64') !== base64) return undefined;
  return { $binary: { bytes: bytes.length, sha256: sha256(bytes) } };
}

function unfoldField(key: string, text: string, depth: number): Json {
  if (key === 'data' || key === 'blob') return digest(text) ?? text;
  const parsed = key === 'text' && looksLikeCollection(text) ? parseWithoutLoss(text, keepAllDigits) : undefined;
  // The file must stay within the depth that can be read back.
  return parsed !== undefined && depth + depthOf(parsed) + 3 < MAX_DEPTH ? { $json: unfold(parsed, depth + 1) } : text;
}

/** A copy with JSON texts parsed and large binaries digested. */
export function unfold(value: Json, depth = 0): Json {
  if (Array.isArray(value)) return value.map((item) => unfold(item, depth + 1));
  if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
  if (!isObject(value)) return value;
  return mapFields(value, (field, key) =>
    isString(field) ? unfoldField(key, field, depth + 1) : unfold(field, depth + 1),
  );
}

/** Whether this is a tool error whose payload has an `error` of its own. */
export const hasErrorField = (views: Views): boolean =>
  views.errorKind === 'tool' && child(views.payload, 'error') !== undefined;

/** An error as `{error}` and nothing else, which is all that the first release stored. */
export function shortErrorForm(views: Views): JsonObject {
  if (views.payload === undefined || hasErrorField(views)) return { error: views.error ?? null };
  const { message = '', ...rest } = objectOr(views.error);
  const data = views.result.structuredContent;
  return { error: { ...rest, message: unfoldField('text', String(message), 2), ...(data !== undefined && { data }) } };
}

function withoutBookkeeping(whole: JsonObject): JsonObject {
  const result = omit(whole, (key) => BOOKKEEPING.includes(key));
  if (!isObject(result._meta)) return result;
  const meta = omit(result._meta, (key) => key.startsWith(RESERVED));
  return Object.keys(meta).length > 0 ? { ...result, _meta: meta } : omit(result, (key) => key === '_meta');
}

/** The reply without what differs from one protocol revision to the next. */
export function storedForm(views: Views): JsonObject {
  if (views.errorKind === 'protocol') return shortErrorForm(views);
  if (views.isHttp) {
    const answer = withoutVolatileHeaders(views.payload);
    return 'error' in views.result ? { error: answer } : answer;
  }
  const result = withoutBookkeeping(views.result);
  if (views.isPlainText) return { ...result, stdout: unfoldField('text', views.text ?? '', 1) };
  if (!views.errorKind || hasErrorField(views)) return result;
  // What one revision sends as a tool error, another sends as a JSON-RPC error, so the two are stored alike.
  const content = arrayOr(result.content).filter((block) => child(block, 'type') !== 'text');
  const others = omit(result, (key) => ['content', 'structuredContent', 'isError'].includes(key));
  const { error: own, ...beside } = others;
  return {
    ...shortErrorForm(views),
    ...beside,
    ...(content.length > 0 && { content }),
    ...(own !== undefined && { $error: own }),
  };
}
