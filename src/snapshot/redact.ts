// Include, exclude, replace: in that order, on an unfolded copy.

import type { Views } from '../expect/views.js';
import { groupBy } from '../group-by.js';
import { isNumeric } from '../json/number.js';
import type { Selector } from '../json/path.js';
import {
  child,
  descend,
  isObject,
  isString,
  type Json,
  type JsonObject,
  mapFields,
  type Segment,
  setField,
} from '../json/value.js';
import type { Redaction, Replacement } from './spec.js';

export class NothingIncluded extends Error {}

function everyObject(value: Json, found: JsonObject[] = []): JsonObject[] {
  if (isObject(value)) found.push(value);
  if (typeof value === 'object' && value !== null) for (const each of Object.values(value)) everyObject(each, found);
  return found;
}

function unfoldedTexts(document: Json): Json[] {
  return everyObject(document)
    .map(({ $json }) => $json)
    .filter((each) => each !== undefined);
}

export const payloadsOf = (document: Json): Json[] =>
  [child(document, 'structuredContent'), ...unfoldedTexts(document)].filter((each) => each !== undefined);

/** The payload as it stands in the unfolded result. */
export function payloadIn(document: Json, views: Views): Json | undefined {
  if (views.payload === undefined) return undefined;
  return child(document, 'structuredContent') ?? unfoldedTexts(document)[0] ?? descend(document, 'error', 'data');
}

function prune(value: Json, locations: Segment[][], depth = 0): Json {
  if (locations.some(({ length }) => length === depth)) return value;
  const groups = groupBy(locations, (location) => location[depth] as Segment);
  const kept = [...groups].map(([key, group]) => [key, prune(child(value, key) as Json, group, depth + 1)] as const);
  return Array.isArray(value)
    ? kept.sort(([a], [b]) => Number(a) - Number(b)).map(([, item]) => item)
    : Object.fromEntries(kept);
}

function include(
  document: Json,
  selectors: Selector[],
  views: Views,
  text: string | undefined,
  deadline: number,
): Json {
  const payload = payloadIn(document, views);
  const named = {
    $result: document,
    ...(payload !== undefined && { $json: payload }),
    ...(text !== undefined && { $text: text }),
  };
  const places = [document, payload, named].map((root) => ({ root, locations: [] as Segment[][] }));
  for (const selector of selectors) {
    const isFound = places.some(({ root, locations }) => {
      const selected = root === undefined ? [] : selector.select(root, deadline);
      for (const { location } of selected) locations.push(location);
      return selected.length > 0;
    });
    if (!isFound) throw new NothingIncluded(selector.text);
  }
  const [ofResult = {}, ofPayload = {}, ofViews = {}] = places.map(({ root = null, locations }) =>
    locations.length > 0 ? prune(root, locations) : undefined,
  );
  const canMerge = isObject(ofPayload) && Object.keys(ofPayload).every((key) => child(ofResult, key) === undefined);
  return { ...(ofResult as JsonObject), ...(ofViews as JsonObject), ...(canMerge ? ofPayload : { $json: ofPayload }) };
}

type Place = [holder: JsonObject | Json[], key: Segment];

/** A bare name is that key at any depth. A path starts at the top, and at each payload. */
export function placesOf(selector: Selector, document: Json, deadline: number): Place[] {
  const { bareName } = selector;
  if (bareName !== undefined) {
    const has = (object: JsonObject) => Object.hasOwn(object, bareName);
    // A payload's own "text" or "content" is meant, and not the envelope's, which holds the whole payload.
    const isEnvelope = (object: JsonObject) =>
      unfoldedTexts(object[bareName] as Json).some((payload) => everyObject(payload).some(has));
    return everyObject(document)
      .filter((object) => has(object) && !isEnvelope(object))
      .map((object) => [object, bareName]);
  }
  const payloads = payloadsOf(document);
  const roots = [document, ...payloads];
  if (/^\$(json|result)/.test(selector.text))
    roots.push({ $result: document }, ...payloads.map(($json) => ({ $json })));
  return roots.flatMap((root) =>
    selector.select(root, deadline).flatMap(({ location }): Place[] => {
      const key = location.at(-1);
      return key === undefined ? [] : [[descend(root, ...location.slice(0, -1)) as JsonObject, key]];
    }),
  );
}

function exclude(document: Json, selectors: Selector[], deadline: number): void {
  const places = selectors.flatMap((selector) => placesOf(selector, document, deadline));
  for (const [holder, own] of groupBy(places, ([holder]) => holder)) {
    const keys = new Set(own.map(([, key]) => key));
    // Items go from the last to the first, so that no removal shifts an index that is still to be removed.
    if (Array.isArray(holder)) for (const index of [...keys].map(Number).sort((a, b) => b - a)) holder.splice(index, 1);
    else for (const key of keys) delete holder[key];
  }
}

export function replaceInText(text: string, replacements: Replacement[], deadline: number): string {
  return replacements.reduce(
    (each, rule) => ('pattern' in rule ? rule.pattern.replace(each, rule.replacement, deadline) : each),
    text,
  );
}

function replaceInLeaves(value: Json, rule: Replacement, deadline: number): Json {
  if (Array.isArray(value)) return value.map((item) => replaceInLeaves(item, rule, deadline));
  if (isObject(value))
    return mapFields(value, (field, key) => (key === '$binary' ? field : replaceInLeaves(field, rule, deadline)));
  if (!isString(value) && !isNumeric(value)) return value;
  const replaced = replaceInText(String(value), [rule], deadline);
  return replaced === String(value) ? value : replaced;
}

function rounded(value: Json, places: number): Json {
  // Adding 0 makes 0 of -0, which a small negative number rounds to.
  if (typeof value === 'number') return Number(value.toFixed(places)) + 0;
  if (Array.isArray(value)) return value.map((item) => rounded(item, places));
  if (!isObject(value)) return value;
  const isLongDecimal = isString(value.$number) && Object.keys(value).length === 1;
  if (isLongDecimal && Number.isFinite(Number(value.$number))) return rounded(Number(value.$number), places);
  return mapFields(value, (field) => rounded(field, places));
}

/** Changes `document`. */
function roundAt(document: Json, selector: Selector, places: number, deadline: number): Json {
  if (selector.text === '$') return rounded(document, places);
  for (const [holder, key] of placesOf(selector, document, deadline))
    setField(holder, key, rounded(child(holder, key) as Json, places));
  return document;
}

/** A copy of a stored snapshot with its numbers rounded, because it may be older than a `round`. */
export function roundStored(stored: Json, { replacements }: Redaction, isInline: boolean, deadline: number): Json {
  const rules = replacements.filter((rule) => 'round' in rule);
  if (rules.length === 0) return stored;
  const roundAll = (document: Json) =>
    rules.reduce((each, { selector, round }) => roundAt(each, selector, round, deadline), document);
  const result = roundAll(structuredClone(stored));
  // An inline snapshot may be the payload alone, which a path can also name from the top of the result.
  return isInline ? (child(roundAll({ structuredContent: result }), 'structuredContent') as Json) : result;
}

/** Changes `unfolded`. `text` is what `$text` names. Throws NothingIncluded, or OutOfTime. */
export function redact(
  unfolded: Json,
  redaction: Redaction,
  views: Views,
  text: string | undefined,
  deadline: number,
): Json {
  let document = redaction.include.length > 0 ? include(unfolded, redaction.include, views, text, deadline) : unfolded;
  exclude(document, redaction.exclude, deadline);
  for (const rule of redaction.replacements) {
    if ('pattern' in rule) document = replaceInLeaves(document, rule, deadline);
    else if ('round' in rule) document = roundAt(document, rule.selector, rule.round, deadline);
    else
      for (const [holder, key] of placesOf(rule.selector, document, deadline))
        setField(holder, key, structuredClone(rule.replacement));
  }
  return document;
}
