// An expectation from two sightings of a value: literal where they agree, a rule where they may change.
import { MARK } from '../../connection/child-process.js';
import { isKeywordOnObjects } from '../../expect/keywords/table.js';
import { isNumeric } from '../../json/number.js';
import { stringifyJson } from '../../json/stringify.js';
import { child, deepEqual, isObject, isString, type Json, type JsonObject, kindOf } from '../../json/value.js';
import { isChangingNumber } from './changing.js';
import { isPlainQuery, LONGEST_QUERY } from './queries.js';
import { isLiteral, LONGEST_READ, type Sight } from './sight.js';
import { textRule } from './text-rule.js';

const LARGEST_EXPECTATION = 4000;

/** How much of a value an expectation spells out. */
interface Room {
  depth: number;
  characters: number;
  items: number;
  fields: number;
  /** It is a request, in which `***` stands for a credential. */
  isRequest?: boolean;
}

const WHOLE: Room = { depth: 12, characters: LONGEST_READ, items: 200, fields: 200 };
const SAMPLE = { characters: 300, items: 10, fields: 30 };
/** An expectation takes the first of these that keeps it short. */
const ROOMS = [WHOLE, ...[12, 4, 3, 2, 1].map((depth) => ({ depth, ...SAMPLE }))];
const deeper = (room: Room): Room => ({ ...room, depth: room.depth - 1 });
export const fits = (expectation: Json, size = LARGEST_EXPECTATION): boolean =>
  stringifyJson(expectation).length <= size;
/** The loader looks for these keywords even among other fields. */
const ALWAYS_KEYWORDS = ['not', 'present', 'allOf'];

const pathTo = (key: string) => (/^[A-Za-z_]\w*$/.test(key) ? `$.${key}` : `$[${JSON.stringify(key)}]`);

export class Expectations {
  constructor(readonly sight: Sight) {}

  ofValue(a: Json, b: Json, key = '', isRequest = false): Json {
    for (const room of ROOMS) {
      const expectation = this.#value(a, b, key, { ...room, isRequest });
      if (fits(expectation)) return expectation;
    }
    return { $type: kindOf(a) };
  }

  /** A field that is too large is blurred by itself, and the others stay exact. */
  ofRequest(a: Json, b: Json, key = '', depth = 4): Json {
    if (!isObject(a) || !isObject(b) || depth === 0) return this.ofValue(a, b, key, true);
    return this.#object(a, b, WHOLE, (x, y, name) => this.ofRequest(x, y, name, depth - 1));
  }

  /** As `ofValue`, but never blurred to keep it short. */
  inFull(a: Json, b: Json, key = ''): Json {
    return this.#value(a, b, key, WHOLE);
  }

  #text(a: string, b: string, key: string, { characters, isRequest }: Room): Json {
    const { captures, second } = this.sight;
    const first = this.sight.pieces(a, key, false, isRequest);
    if (this.sight.isOpaque(a, key) && first.every(isLiteral)) return { type: 'string' };
    const isLongQuery = isRequest && key === 'query' && isPlainQuery(a);
    const longest = isLongQuery ? LONGEST_QUERY : characters;
    const rule = textRule(first, second ? this.sight.pieces(b, key, true, isRequest) : first, captures.isText, longest);
    const hasSteadyLength = isRequest && a.length > longest && a === b && this.sight.isLiteralText(a, key);
    return hasSteadyLength && isObject(rule) ? { ...rule, length: [...a].length } : rule;
  }

  #number(a: number | bigint, b: Json, key: string): Json {
    const { secrets, captures, second } = this.sight;
    const name = captures.nameOf(a, key);
    if (name !== undefined && (!second || name === captures.nameOf(b, key, true))) return `{{${name}}}`;
    const isSteady = deepEqual(a, b) && (captures.wasMadeUp(a, key) || !isChangingNumber(key, Number(a)));
    return isSteady && secrets.maskNumbers(a) === a ? a : { type: 'number' };
  }

  #value(a: Json, b: Json, key: string, room: Room): Json {
    if (kindOf(a) !== kindOf(b)) return { $present: true };
    if (isString(a)) return this.#text(a, b as string, key, room);
    if (isNumeric(a)) return this.#number(a, b, key);
    if (isObject(a))
      return this.#object(a, b as JsonObject, room, (x, y, name) => this.#value(x, y, name, deeper(room)));
    if (Array.isArray(a)) return this.#array(a, b as Json[], key, room);
    return a === b ? a : { type: kindOf(a) };
  }

  #array(a: Json[], b: Json[], key: string, room: Room): Json {
    if (a.length !== b.length) return { type: 'array' };
    if (room.depth === 0) return { length: a.length };
    const itemAt = (index: number, own: Room) =>
      this.#value(a[index] as Json, child(b, index) as Json, key, deeper(own));
    if (a.length <= room.items) return a.map((_, index) => itemAt(index, room));
    return { length: a.length, contains: itemAt(0, { ...room, ...SAMPLE }) };
  }

  #object(a: JsonObject, b: JsonObject, room: Room, ofField: (a: Json, b: Json, key: string) => Json): Json {
    // A server that echoes its environment would put this machine's into the suite.
    if (room.depth === 0 || Object.keys(a).length > room.fields || MARK in a) return { $type: 'object' };
    const keys = Object.keys(a).filter(
      (key) => Object.hasOwn(b, key) && process.env[key] !== a[key] && this.sight.isSteadyKey(key),
    );
    if (keys.length === 0) return { $type: 'object' };
    const looksLikeRule = keys.every(isKeywordOnObjects);
    const asField = (key: string) =>
      looksLikeRule || key.startsWith('$') || ALWAYS_KEYWORDS.includes(key) ? pathTo(key) : key;
    return Object.fromEntries(keys.map((key) => [asField(key), ofField(a[key] as Json, b[key] as Json, key)]));
  }
}
