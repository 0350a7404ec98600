// Finds what no request could ever match, at any depth of an expectation on requests.
import { isKeywordOnObjects } from '../../expect/keywords/table.js';
import type { Expectation } from '../../expect/tree.js';
import { inside, type Located, problemAt } from '../../files/source.js';
import { isJsonPath } from '../../json/path.js';
import { stringifyJson } from '../../json/stringify.js';
import { arrayOr, isObject, isString, type Json, type JsonObject, type Segment } from '../../json/value.js';
import type { KeyReader } from '../model.js';
import {
  pathWithAddress,
  unencodedPath,
  type WrongForm,
  wrongField,
  wrongHeader,
  wrongMethod,
  wrongMethodPattern,
  wrongPartOfPath,
  wrongPath,
  wrongPathPattern,
} from './request-forms.js';

/** What a part of the expectation is matched against. */
type Subject = 'requests' | 'request' | 'method' | 'path' | 'headers';

interface Place {
  subject: Subject;
  path: Segment[];
  /** No keyword or JSONPath leads here, so the mistake cannot be one alternative among right ones. */
  isPlain: boolean;
  ignoresCase?: boolean;
}

type Mistake = WrongForm & { path: Segment[]; isPlain: boolean; isInKey: boolean };

const STEP =
  /(\.\.)?(?:\.?([\w*-]+)|\[\s*(?:'([^']*)'|"([^"]*)")\s*\]|\[((?:'[^']*'|"[^"]*"|\[[^\]]*\]|[^\]'"[])*)\])/g;
const IN_FILTER = /@((?:\.[\w-]+|\[[^\]]*\])+)(?:\s*[=!]=\s*(?:'([^']*)'|"([^"]*)"))?/g;

const deeper = (place: Place, key: Segment, more?: Partial<Place>): Place => ({
  ...place,
  path: [...place.path, key],
  ...more,
});

function* found(form: WrongForm | undefined, { path, isPlain }: Place, isInKey = false): Generator<Mistake> {
  if (form) yield { ...form, path, isPlain, isInKey };
}

function* inText(text: string, place: Place): Generator<Mistake> {
  if (place.subject === 'method' && !place.ignoresCase) yield* found(wrongMethod(text), place);
  if (place.subject !== 'path') return;
  const wrong = wrongPath(text);
  yield* found(wrong ?? pathWithAddress(text) ?? unencodedPath(text), wrong ? place : { ...place, isPlain: false });
}

/** Checks the name of a field, and gives what the field holds, if that has a fixed form. */
function* enter(name: string, place: Place): Generator<Mistake, Subject | undefined> {
  if (name.includes('{{')) return undefined;
  if (place.subject === 'headers') yield* found(wrongHeader(name), place, true);
  if (place.subject !== 'request') return undefined;
  yield* found(wrongField(name), place, true);
  return name === 'method' || name === 'path' || name === 'headers' ? name : undefined;
}

function* inFilter(filter: string, place: Place): Generator<Mistake> {
  for (const [, steps = '', single, double] of filter.matchAll(IN_FILTER)) {
    const subject = yield* follow(steps, place);
    const text = single ?? double;
    if (subject && text !== undefined) yield* inText(text, { ...place, subject });
  }
}

function* takeStep(
  step: RegExpMatchArray,
  from: Subject | undefined,
  place: Place,
): Generator<Mistake, Subject | undefined> {
  const [, descends, bare, single, double, selector = ''] = step;
  const name = bare === '*' ? undefined : (bare ?? single ?? double);
  // At any depth, a "method" or a "path" may be a field of the body.
  if (descends) return name === 'headers' ? name : undefined;
  if (name !== undefined) return from && (yield* enter(name, { ...place, subject: from }));
  if (from !== 'requests') return undefined;
  yield* inFilter(selector, { ...place, subject: 'request' });
  return 'request';
}

/** Checks the steps of a JSONPath, and gives what they lead to. */
function* follow(steps: string, place: Place): Generator<Mistake, Subject | undefined> {
  let subject: Subject | undefined = place.subject;
  for (const step of steps.matchAll(STEP)) subject = yield* takeStep(step, subject, place);
  return subject;
}

/** A wrong form beside its right one, as in ["get", "GET"], does no harm. */
function* inAlternatives(alternatives: Json[], place: Place): Generator<Mistake> {
  const written = stringifyJson(alternatives);
  for (const [index, each] of alternatives.entries())
    for (const mistake of walk(each, deeper(place, index)))
      if (mistake.meant === undefined || !written.includes(JSON.stringify(mistake.meant))) yield mistake;
}

function* inTextKeyword(keyword: string, text: string, place: Place): Generator<Mistake> {
  const isPart = keyword === 'contains' || keyword === 'endsWith';
  if (keyword === 'pattern') {
    if (place.subject === 'path') yield* found(wrongPathPattern(text), place);
    else if (!place.ignoresCase) yield* found(wrongMethodPattern(text), place);
  } else if (isPart && place.subject === 'path') yield* found(wrongPartOfPath(text) ?? unencodedPath(text), place);
  else if (isPart || (keyword === 'startsWith' && text !== '')) yield* inText(text, place);
}

function* inKeyword(keyword: string, argument: Json, place: Place): Generator<Mistake> {
  if (keyword === 'not' || keyword === 'equals') yield* walk(argument, place);
  else if (['anyOf', 'oneOf', 'enum'].includes(keyword)) yield* inAlternatives(arrayOr(argument), place);
  else if (keyword === 'allOf')
    for (const [index, each] of arrayOr(argument).entries()) yield* walk(each, deeper(place, index));
  else if (place.subject === 'requests') {
    if (keyword === 'unordered') yield* walk(argument, place);
    if (keyword === 'items' || keyword === 'contains') yield* walk(argument, { ...place, subject: 'request' });
  } else if (isString(argument) && (place.subject === 'method' || place.subject === 'path'))
    yield* inTextKeyword(keyword, argument, place);
}

function* inObject(rule: JsonObject, place: Place): Generator<Mistake> {
  const ignoresCase =
    Boolean(rule.ignoreCase ?? rule.$ignoreCase) || String(rule.flags ?? rule.$flags ?? '').includes('i');
  for (const [key, value] of Object.entries(rule)) {
    const keyword = key.replace(/^\$/, '');
    if (isKeywordOnObjects(keyword)) {
      yield* inKeyword(keyword, value, deeper(place, key, { isPlain: false, ignoresCase }));
      continue;
    }
    const isPath = isJsonPath(key);
    if (key.includes('{{') || (key.startsWith('$') && !isPath)) continue;
    const field = deeper(place, key, { isPlain: place.isPlain && !isPath });
    const subject = yield* isPath ? follow(key.slice(1), field) : enter(key, field);
    if (subject) yield* walk(value, { ...field, subject });
  }
}

function* walk(value: Json, place: Place): Generator<Mistake> {
  if (isString(value)) yield* inText(value, place);
  else if (isObject(value)) yield* inObject(value, place);
  else if (place.subject === 'requests')
    for (const [index, item] of arrayOr(value).entries())
      yield* walk(item, deeper(place, index, { subject: 'request' }));
}

/** A mistake in a plain field is an error. Any other is a warning, since the rest of its rule may still do its job. */
export function readRequestRule(
  { value, location }: Located,
  subject: 'request' | 'requests',
  reader: KeyReader,
): Expectation {
  for (const { path, message, advice, isPlain, isInKey } of walk(value, { subject, path: [], isPlain: true })) {
    const problem = problemAt(inside(location, ...path), message, advice, isInKey ? 'key' : 'value');
    (isPlain ? reader.problems : reader.warnings).push(problem);
  }
  return reader.expectation(value, location);
}
