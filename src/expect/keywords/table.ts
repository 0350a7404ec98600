import { preview } from '../../json/preview.js';
import { isString, type JsonObject } from '../../json/value.js';
import { nearest } from '../../text/suggest.js';
import { series } from '../../text/words.js';
import { adviceForGuess, adviceForMatcher } from '../guesses.js';
import { arrayKeywords } from './arrays.js';
import { compareKeywords } from './compare.js';
import { dateKeywords } from './dates.js';
import type { Keyword } from './keyword.js';
import { logicKeywords } from './logic.js';
import { matcherKeywords } from './matchers.js';
import { numberKeywords } from './numbers.js';
import { stringKeywords } from './strings.js';
import { valueKeywords } from './values.js';

export const KEYWORDS = new Map(
  Object.entries({
    ...valueKeywords,
    ...matcherKeywords,
    ...logicKeywords,
    ...stringKeywords,
    ...numberKeywords,
    ...arrayKeywords,
    ...dateKeywords,
    ...compareKeywords,
  }),
) as ReadonlyMap<string, Keyword>;

/** Whether a key of this name can be a keyword when the value is an object. */
export const isKeywordOnObjects = (name: string): boolean =>
  KEYWORDS.has(name) && !KEYWORDS.get(name)?.isFieldOnObjects;

/** Words of JSON Schema and of other tools, which are too unlike ours to be recognised as typos. */
const SYNONYMS = new Map(
  Object.entries({
    minimum: 'min',
    maximum: 'max',
    exclusiveMinimum: 'greaterThan',
    exclusiveMaximum: 'lessThan',
    minItems: 'minLength',
    maxItems: 'maxLength',
    uniqueItems: 'unique',
    const: 'equals',
    regex: 'pattern',
    matches: 'pattern',
    match: 'pattern',
    includes: 'contains',
    exists: 'present',
  }),
);

/** For a shape such as `{"matcher": "toBe", "value": 1}`. */
function adviceForNamedGuess({ matcher, ...others }: JsonObject): string | undefined {
  return isString(matcher) && matcher.startsWith('to') ? adviceForMatcher(matcher, Object.values(others)) : undefined;
}

/** Why a key of a shape was read as a field, when it looks like a keyword. */
export function explainField(shape: JsonObject, key: string): string | undefined {
  const name = key.replace(/^\$/, '');
  const sign = key === name ? '' : '$';
  const keyword = KEYWORDS.get(name);
  const read = `${JSON.stringify(key)} was read as a field`;
  const guess =
    adviceForGuess(shape, key, (other) => KEYWORDS.has(other.replace(/^\$/, ''))) ?? adviceForNamedGuess(shape);
  if (guess) return `${read}. ${guess}`;
  if (!keyword) {
    const near =
      SYNONYMS.get(name) ??
      nearest(
        name,
        [...KEYWORDS.keys(), 'text', 'json', 'result'].filter((word) => KEYWORDS.has(word) || key !== name),
      );
    return near && `${read}. Did you mean the keyword "${sign}${near}"?`;
  }
  if (!keyword.fits(shape[key] ?? null))
    return `${read}, because the keyword takes ${keyword.takes}, not ${preview(shape[key])}.`;
  if (keyword.modifies?.every((other) => !Object.hasOwn(shape, sign + other)))
    return `${read}, because the keyword needs ${series(keyword.modifies.map((other) => `"${sign}${other}"`))} beside it.`;
  const culprit = Object.keys(shape).find(
    (other) => !KEYWORDS.get(other)?.fits(shape[other] ?? null) && !other.startsWith('$'),
  );
  if (culprit === undefined)
    return keyword.isFieldOnObjects && `${read}, because it is a keyword only when the value is a number.`;
  const advice = keyword.isFieldOnObjects
    ? 'Put it on the field that holds the number.'
    : `Write "$${name}" for the keyword.`;
  return explainField(shape, culprit) ?? `${read}, because ${JSON.stringify(culprit)} beside it is one. ${advice}`;
}
