// An expectation from replies to one call: literal where they agree, a rule where they may change.
import { MARK } from '../../connection/child-process.js';
import { isKeywordOnObjects } from '../../expect/keywords/table.js';
import type { Views } from '../../expect/views.js';
import { isNumeric } from '../../json/number.js';
import { stringifyJson } from '../../json/stringify.js';
import { arrayOr, child, deepEqual, isObject, isString, type Json, type JsonObject, kindOf } from '../../json/value.js';
import { namesSecret, SHORTEST_GUESSED } from '../../secrets/names.js';
import type { Secrets } from '../../secrets/secrets.js';
import { storedForm } from '../../snapshot/unfold.js';
import type { Captures } from './captures.js';
import { isChangingNumber, isGeneratedId, loosenChanging } from './changing.js';
import { ANY_TEXT, type CallWorld, loose, type Piece, refine, variable, withWorld } from './pieces.js';
import { textRule } from './text-rule.js';

const LONGEST_READ = 2000;
const MOST_ITEMS = 10;
const MOST_FIELDS = 30;
const LARGEST_EXPECTATION = 4000;
/** How deep an expectation goes: the first of these that keeps it short. */
const DEPTHS = [12, 4, 3, 2, 1];
/** The loader looks for these keywords even among other fields. */
const ALWAYS_KEYWORDS = ['not', 'present', 'allOf'];

const pathTo = (key: string) => (/^[A-Za-z_]\w*$/.test(key) ? `$.${key}` : `$[${JSON.stringify(key)}]`);

interface Sight {
  secrets: Secrets;
  captures: Captures;
  world?: CallWorld;
  /** Set when the second value of each pair is from a second server. */
  second?: { world?: CallWorld };
}

export class Expectations {
  constructor(private readonly sight: Sight) {}

  /** Gives nothing when all that can be said is that the call succeeds. */
  ofReply(a: Views, b: Views): Json | undefined {
    if (a.payload !== undefined && b.payload !== undefined) return this.#ofPayload(a, b);
    const hasOwnError = a.errorKind === 'tool' && ('error' in a.result || (a.payload ?? b.payload) !== undefined);
    if (a.errorKind && !hasOwnError) return { error: this.ofValue(a.error ?? null, b.error ?? null) };
    if (a.text !== undefined && b.text !== undefined) {
      const rule = this.#text(a.text, b.text, '');
      return isString(rule) ? rule : { $text: rule };
    }
    return this.#ofTextless(a, b);
  }

  #ofTextless(a: Views, b: Views): Json | undefined {
    const blocks = ['content', 'contents', 'messages'].find(
      (key) => arrayOr(a.result[key]).length > 0 && arrayOr(b.result[key]).length > 0,
    );
    if (blocks) return { [blocks]: { minLength: 1 } };
    if (a.result.content || Object.keys(a.result).length === 0) return undefined;
    return { $result: this.ofValue(storedForm(a), storedForm(b)) };
  }

  ofValue(a: Json, b: Json): Json {
    for (const depth of DEPTHS) {
      const expectation = this.#value(a, b, '', depth);
      if (stringifyJson(expectation).length <= LARGEST_EXPECTATION) return expectation;
    }
    return { $type: kindOf(a) };
  }

  pieces(text: string, key = '', isSecond = false): Piece[] {
    const { secrets, captures, world, second } = this.sight;
    const name = captures.nameOf(text, key, isSecond);
    const masked = secrets.mask(text);
    const start = masked.slice(0, LONGEST_READ);
    let pieces = withWorld(start, isSecond ? second?.world : world, true);
    if (name !== undefined) return [variable(text, name)];
    if (masked !== text) pieces = refine(pieces, /\*{3,}/g, (match) => loose(match, ANY_TEXT));
    if (start !== masked) pieces.push(loose('', ANY_TEXT));
    return loosenChanging(captures.inPieces(pieces, key, isSecond), captures.wasSent);
  }

  #ofPayload(a: Views, b: Views): Json {
    const expectation = this.ofValue(a.payload ?? null, b.payload ?? null);
    const isShadowed = (key: string) => key in a.result || key === 'isError';
    return isObject(a.payload) && isObject(b.payload) && !Object.keys(a.payload).some(isShadowed)
      ? expectation
      : { $json: expectation };
  }

  #text(a: string, b: string, key: string): Json {
    const { captures, second } = this.sight;
    const isCredential = namesSecret(key) && a.length >= SHORTEST_GUESSED;
    const isNewId = !second && isGeneratedId(key, a) && !captures.wasSent(a);
    const first = this.pieces(a, key);
    if ((isCredential || isNewId) && first.every(({ kind }) => kind === 'literal')) return { type: 'string' };
    return textRule(first, second ? this.pieces(b, key, true) : first, captures.isText);
  }

  #number(a: number | bigint, b: Json, key: string): Json {
    const { secrets, captures, second } = this.sight;
    const name = captures.nameOf(a, key);
    if (name !== undefined && (!second || name === captures.nameOf(b, key, true))) return `{{${name}}}`;
    const isSteady = deepEqual(a, b) && !isChangingNumber(key, Number(a));
    return isSteady && secrets.maskNumbers(a) === a ? a : { type: 'number' };
  }

  #value(a: Json, b: Json, key: string, depth: number): Json {
    if (kindOf(a) !== kindOf(b)) return { $present: true };
    if (isString(a)) return this.#text(a, b as string, key);
    if (isNumeric(a)) return this.#number(a, b, key);
    if (isObject(a)) return this.#object(a, b as JsonObject, depth);
    if (Array.isArray(a)) return this.#array(a, b as Json[], key, depth);
    return a === b ? a : { type: kindOf(a) };
  }

  #array(a: Json[], b: Json[], key: string, depth: number): Json {
    if (a.length !== b.length) return { type: 'array' };
    if (depth === 0) return { length: a.length };
    const itemAt = (index: number) => this.#value(a[index] as Json, child(b, index) as Json, key, depth - 1);
    return a.length <= MOST_ITEMS ? a.map((_, index) => itemAt(index)) : { length: a.length, contains: itemAt(0) };
  }

  #isSteadyKey(key: string): boolean {
    if (key.length > 100 || /\{\{|\p{C}/u.test(key)) return false;
    // A short word may be this machine's user name by chance, as "root" often is.
    return /^[a-z]{1,7}$/.test(key) || this.pieces(key).every(({ kind }) => kind === 'literal');
  }

  #object(a: JsonObject, b: JsonObject, depth: number): Json {
    // A server that echoes its environment would put this machine's into the suite.
    if (depth === 0 || Object.keys(a).length > MOST_FIELDS || MARK in a) return { $type: 'object' };
    const keys = Object.keys(a).filter(
      (key) => Object.hasOwn(b, key) && process.env[key] !== a[key] && this.#isSteadyKey(key),
    );
    if (keys.length === 0) return { $type: 'object' };
    const looksLikeRule = keys.every(isKeywordOnObjects);
    const asField = (key: string) =>
      looksLikeRule || key.startsWith('$') || ALWAYS_KEYWORDS.includes(key) ? pathTo(key) : key;
    return Object.fromEntries(
      keys.map((key) => [asField(key), this.#value(a[key] as Json, b[key] as Json, key, depth - 1)]),
    );
  }
}
