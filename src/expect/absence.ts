// Finds a field that was looked for where it could never be, so that {"present": false} does not pass by mistake.

import { looksLikeCollection, tryParseJson } from '../json/parse.js';
import { preview } from '../json/preview.js';
import { child, isObject, isString, type Json, type JsonObject, kindOf, type Segment } from '../json/value.js';
import { withArticle } from '../text/words.js';
import type { Field } from './tree.js';
import type { Views } from './views.js';

export interface DeadEnd {
  reason: string;
  mend: string;
}

/** The fields that the protocol gives to a reply with content. */
const RESULT_FIELDS = new Set(
  `content contents messages structuredContent isError description _meta error result resultType ttlMs cacheScope task
  nextCursor inputRequests requestState`.split(/\s+/),
);
const BLOCK_FIELDS = new Set(
  'type text data blob mimeType uri name title size icons resource role annotations audience priority'.split(' '),
);

const EVERY = Symbol('every');
const STEP = /\.([^.[\]*]+)|\['([^'\\]*)'\]|\["([^"\\]*)"\]|\[(-?\d+)\]|\.\*|\[\*\]/gy;

interface Step {
  key: Segment | typeof EVERY;
  /** Where it starts in the path. */
  offset: number;
}

/** The steps of a JSONPath, up to its first filter, slice, union or `..`. */
function plainSteps(path: string): Step[] {
  return [...path.slice(1).matchAll(STEP)].map(({ 1: name, 2: single, 3: double, 4: position, index }) => ({
    key: position === undefined ? (name ?? single ?? double ?? EVERY) : Number(position),
    offset: index + 1,
  }));
}

export const isCollection = (value: Json | undefined) => typeof value === 'object' && value !== null;

function stepInto(value: Json, key: Step['key']): Json[] {
  if (key === EVERY) return isCollection(value) ? Object.values(value) : [];
  const found = Array.isArray(value) && typeof key === 'number' ? value.at(key) : child(value, key);
  return found === undefined ? [] : [found];
}

const isJsonText = (value: Json) => isString(value) && looksLikeCollection(value) && tryParseJson(value) !== undefined;

/** The first step of a JSONPath that does not fit the kind of value that it meets. */
function wrongStep(path: string, roots: Json[]): DeadEnd | undefined {
  let values = roots;
  for (const { key, offset } of plainSteps(path)) {
    if (values.length === 0) return undefined;
    const [before, after] = [path.slice(0, offset), path.slice(offset)];
    if (isString(key) && values.every(Array.isArray))
      return { reason: `${before} is an array, which has no fields`, mend: `Write "${before}[*]${after}".` };
    if (typeof key === 'number' && values.every(isObject))
      return { reason: `${before} is an object, which has no items`, mend: `Name a field in place of [${key}].` };
    if (values.every(isJsonText))
      return {
        reason: `${before} is a string, and a path does not look into the JSON that it holds`,
        mend: `Write "${before}": {"$validator": "json", "$${after}": …}.`,
      };
    values = values.flatMap((value) => stepInto(value, key)).filter((value) => value !== null);
  }
  return undefined;
}

/** A name such as `owner.password`, beside an `owner` that could have that field. */
function dottedName(key: string, holder: Json | undefined): DeadEnd | undefined {
  const first = /^[^.[]+(?=[.[])/.exec(key)?.[0];
  if (first === undefined || !isCollection(child(holder, first))) return undefined;
  const path = `$.${key.replace(/\.(\d+)(?=$|[.[])/g, '[$1]')}`;
  // Among other names with dots, as in a list of files, it is a name, unless the path leads somewhere.
  const hasDottedNames = Object.keys(holder as JsonObject).some((name) => name.includes('.'));
  const reached = plainSteps(path).reduce(
    (values, step) => values.flatMap((value) => stepInto(value, step.key)),
    [holder as Json],
  );
  if (hasDottedNames && reached.length === 0) return undefined;
  const asPath = wrongStep(path, [holder as Json])?.mend ?? `Write "${path}".`;
  return {
    reason: `${JSON.stringify(key)} is read as one name, not as a path`,
    mend: `${asPath} For a field with that very name, write "$['${key}']".`,
  };
}

/** Why a field could not have been in this value, if that is so. */
export function deadEndIn({ key, selector }: Field, value: Json): DeadEnd | undefined {
  if (!selector) return dottedName(key, value);
  if (typeof value === 'object') return wrongStep(key, [value]);
  return {
    reason: `the value is ${withArticle(kindOf(value))}, which has no fields`,
    mend: isJsonText(value) ? 'Add "$validator": "json" beside the path.' : 'Check the value itself.',
  };
}

/** Whether the result only carries content or an error, and has no data of its own. */
function isWrapper({ result, errorKind, isPlainText }: Views): boolean {
  if (isPlainText) return true;
  const hasContent = ['content', 'contents', 'messages', 'structuredContent'].some((key) => key in result);
  return (hasContent || errorKind !== undefined) && Object.keys(result).every((key) => RESULT_FIELDS.has(key));
}

function asksAboutResult({ key, selector }: Field, { isPlainText }: Views): boolean {
  if (isPlainText) return false;
  if (!selector) return RESULT_FIELDS.has(key);
  const anywhere = /^\$\.\.(\w+)/.exec(key)?.[1];
  if (anywhere !== undefined) return RESULT_FIELDS.has(anywhere) || BLOCK_FIELDS.has(anywhere);
  const first = plainSteps(key)[0]?.key;
  return isString(first) && RESULT_FIELDS.has(first);
}

function withoutPayload({ key }: Field, { errorKind, isPlainText, text }: Views): DeadEnd | undefined {
  if (isPlainText)
    return { reason: 'the text is not a JSON object or array', mend: 'Check it with "not" and "contains".' };
  if (errorKind === 'protocol')
    return key.startsWith('$..')
      ? undefined
      : { reason: 'the reply is an error, which has no payload', mend: 'Look inside "error", as in "$.error.data".' };
  const shown = text ? `Its text is ${preview(text, 200)}\n` : '';
  return {
    reason: 'the reply has no payload (structuredContent, or a single text that is a JSON object or array)',
    mend: `${shown}Check the text under "$text", with "contains" or "not". For a field of the result itself, put it inside "$result".`,
  };
}

/** Why a field at the top of `expect` could not have been in this reply, if that is so. */
export function deadEndInReply(field: Field, views: Views): DeadEnd | undefined {
  const { key, selector } = field;
  const { result, payload } = views;
  const [, view, rest] = /^(\$(?:json|result|text))([.[].*)$/s.exec(key) ?? [];
  if (view)
    return {
      reason: `${JSON.stringify(key)} is read as one name, not as a path`,
      mend: `Write "${view}": {"$${rest}": …}.`,
    };
  const error: JsonObject = views.error === undefined ? {} : { error: views.error };
  const dotted = selector ? undefined : (dottedName(key, { ...error, ...result }) ?? dottedName(key, payload));
  if (dotted) return dotted;
  if (!isWrapper(views) || asksAboutResult(field, views))
    return selector && wrongStep(key, isObject(payload) ? [result, payload] : [result]);
  if (payload === undefined) return withoutPayload(field, views);
  if (selector) return deadEndIn(field, payload);
  if (isObject(payload)) return undefined;
  return {
    reason: `the payload is ${withArticle(kindOf(payload))}, which has no fields`,
    mend: Array.isArray(payload) ? `Write "$json": {"items": {${JSON.stringify(key)}: …}}.` : 'Check "$json" itself.',
  };
}
