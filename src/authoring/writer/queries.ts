// A GraphQL query can run to pages, and many tools may send the same one. So a suite spells each out only once.
import { isObject, isString, type Json, type JsonObject, objectOr } from '../../json/value.js';
import type { Sight } from './sight.js';

/** A rule for a longer query than this holds it to its start and its length. */
export const LONGEST_QUERY = 160;
const LONGEST_SPELT_OUT = 100_000;
const GRAPHQL = /^\s*(?:(?:query|mutation|subscription|fragment)\b[^{]*)?\{\s*[\w.]/;

/** A query with quoted values in it may carry the call's arguments, and is checked as any other text is. */
export const isPlainQuery = (text: string): boolean => GRAPHQL.test(text) && !text.includes('"');

export class Queries {
  readonly #speltOut = new Set<string>();

  /** The rule for a request, with the whole of its query if no earlier rule has that. `a` and `b` are two sightings. */
  spellOut(rule: JsonObject, a: JsonObject, b: JsonObject, sight: Sight): JsonObject {
    // A query is sent in the body, or with GET in the address.
    const place = isString(objectOr(a.body).query) ? 'body' : 'query';
    const queryIn = (request: JsonObject): Json | undefined => objectOr(request[place]).query;
    const query = queryIn(a);
    if (!isString(query) || !isPlainQuery(query) || this.#speltOut.has(query)) return rule;
    if (query.length > LONGEST_SPELT_OUT || query !== queryIn(b) || !isObject(queryIn(rule))) return rule;
    if (!sight.isLiteralText(query, 'query')) return rule;
    this.#speltOut.add(query);
    return { ...rule, [place]: { ...objectOr(rule[place]), query } };
  }
}
