// What replay compares of two requests, and the `ignore` key that leaves values out of it.
import { inside, type Located, problemAt } from '../../files/source.js';
import { compileSelector, formatPath, type Selector } from '../../json/path.js';
import {
  arrayOr,
  child,
  descend,
  isObject,
  type JsonObject,
  mapFields,
  type Segment,
  setField,
} from '../../json/value.js';
import { messageOf, type Problem } from '../../problem.js';
import { didYouMean } from '../../text/suggest.js';
import type { StoredRequest } from './exchange.js';

const FIELDS = ['query', 'body', 'headers'];
const FIRST_TWO_NAMES = /^(?:\$\.|\$\[['"])?([^.[\]'"]*)(?:['"]\])?(?:(?:\.|\[['"])([\w-]+))?/;

const canBeIgnored = ([field]: Segment[]) => FIELDS.includes(String(field));

function whyNotIgnorable(text: string): [message: string, advice: string] | undefined {
  if (text.startsWith('$..')) return undefined;
  const [, field = '', name = ''] = FIRST_TWO_NAMES.exec(text) ?? [];
  if (field === 'headers' && name !== name.toLowerCase())
    return ["A request's header names are in lower case.", `Write ${JSON.stringify(text.toLowerCase())}.`];
  if (FIELDS.includes(field)) return undefined;
  if (field === 'method' || field === 'path')
    return [`Replay always compares a request's ${field}.`, 'To answer such a request, add it to "routes".'];
  return [
    `${JSON.stringify(text)} does not start with "query", "body" or "headers".`,
    didYouMean(field, FIELDS) ?? 'Write it as in "query.ts" or "body.requestId".',
  ];
}

export function readIgnore({ value, location }: Located, problems: Problem[]): Selector[] {
  return arrayOr(value).flatMap((item, index) => {
    const [text, place] = [String(item), inside(location, index)];
    const why = whyNotIgnorable(text);
    if (why) problems.push(problemAt(place, ...why));
    try {
      return why ? [] : compileSelector(text);
    } catch (error) {
      problems.push(problemAt(place, `${JSON.stringify(text)} is not a path: ${messageOf(error)}`));
      return [];
    }
  });
}

function without(request: JsonObject, ignore: Selector[]): JsonObject {
  const found = ignore.flatMap((each) => each.select(request, Infinity)).map(({ location }) => location);
  if (found.length === 0) return request;
  const copy = structuredClone(request);
  for (const location of found.filter(canBeIgnored)) {
    const [parent, key = ''] = [descend(copy, ...location.slice(0, -1)), location.at(-1)];
    // An item keeps its place, so that the items after it are still compared with their like.
    if (Array.isArray(parent)) setField(parent, key, null);
    else if (isObject(parent)) delete parent[key];
  }
  return copy;
}

/** Both requests as replay compares them: with only the headers that were recorded, and without what is ignored. */
export function compared(stored: StoredRequest, sent: StoredRequest, ignore: Selector[]): [JsonObject, JsonObject] {
  const { headers = {} } = stored;
  const sentHeaders = mapFields(headers, (_, name) => child(sent.headers, name) ?? null);
  return [
    without({ ...stored, query: stored.query ?? {}, headers }, ignore),
    without({ ...sent, query: sent.query ?? {}, headers: sentHeaders }, ignore),
  ];
}

/** What to write in `ignore` for this place in a request. Nothing for a whole field, which is more than one value. */
export function ignorePathOf(place: Segment[]): string | undefined {
  if (place.length < 2 || !canBeIgnored(place)) return undefined;
  const plain = formatPath(place);
  return plain.includes('"') ? `$${place.map((key) => `[${JSON.stringify(key)}]`).join('')}` : plain;
}
