// An expectation from replies to one call: literal where they agree, a rule where they may change.
import { MARK } from '../../connection/child-process.js';
import { isKeywordOnObjects } from '../../expect/keywords/table.js';
import type { Views } from '../../expect/views.js';
import { isNumeric } from '../../json/number.js';
import { looksLikeCollection } from '../../json/parse.js';
import { stringifyJson } from '../../json/stringify.js';
import { mentions } from '../../json/template.js';
import {
  arrayOr,
  child,
  deepEqual,
  isObject,
  isString,
  type Json,
  type JsonObject,
  kindOf,
  type Segment,
} from '../../json/value.js';
import { namesSecret, SHORTEST_GUESSED } from '../../secrets/names.js';
import type { Secrets } from '../../secrets/secrets.js';
import { storedForm } from '../../snapshot/unfold.js';
import { excludeFor } from '../../snapshot/volatile.js';
import type { Captures } from './captures.js';
import { isChangingNumber, isGeneratedId, loosenChanging } from './changing.js';
import { ANY_TEXT, type CallWorld, loose, type Piece, refine, variable, withWorld } from './pieces.js';
import { textRule } from './text-rule.js';

const LONGEST_READ = 4000;
const LARGEST_EXPECTATION = 4000;
/** A steady reply whose expectation is longer than this reads better in a snapshot. */
const LARGEST_READABLE = 1000;
const LARGEST_SNAPSHOT = 500_000;
/** A GraphQL query can run to pages. A longer one than this is held to its start and its length. */
const LONGEST_QUERY = 160;
const GRAPHQL = /^\s*(?:(?:query|mutation|subscription|fragment)\b[^{]*)?\{\s*[\w.]/;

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
const fits = (expectation: Json, size = LARGEST_EXPECTATION) => stringifyJson(expectation).length <= size;
const isLiteral = ({ kind }: Piece) => kind === 'literal';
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
    if (a.payload !== undefined && b.payload !== undefined) return this.#withOwnText(this.#ofPayload(a, b), a, b);
    const hasOwnError = a.errorKind === 'tool' && ('error' in a.result || (a.payload ?? b.payload) !== undefined);
    if (a.errorKind && !hasOwnError) return { error: this.ofValue(a.error ?? null, b.error ?? null) };
    if (a.text !== undefined && b.text !== undefined) {
      const rule = this.#text(a.text, b.text, '', WHOLE);
      return isString(rule) ? rule : { $text: rule };
    }
    return this.#ofTextless(a, b);
  }

  /** Beside structured content, a model often reads only the text, which may say it in other words. */
  #withOwnText(expectation: Json, a: Views, b: Views): Json {
    const { text } = a;
    if (text === undefined || b.text === undefined || !isObject(expectation)) return expectation;
    if (looksLikeCollection(text) || mentions(a.payload, text)) return expectation;
    return { ...expectation, $text: this.#text(text, b.text, '', WHOLE) };
  }

  #ofTextless(a: Views, b: Views): Json | undefined {
    const blocks = ['content', 'contents', 'messages'].find(
      (key) => arrayOr(a.result[key]).length > 0 && arrayOr(b.result[key]).length > 0,
    );
    if (blocks) return { [blocks]: { minLength: 1 } };
    if (a.result.content || Object.keys(a.result).length === 0) return undefined;
    return { $result: this.ofValue(storedForm(a), storedForm(b)) };
  }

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

  /** The value of `snapshot` for a reply that is too long for `expect`, if what changes in it can be excluded. */
  snapshotOf(a: Views, b: Views): Json | undefined {
    if (a.errorKind || fits(a.gist, LARGEST_READABLE) || !fits(storedForm(a), LARGEST_SNAPSHOT)) return undefined;
    const changing = [...this.#changing(storedForm(a), storedForm(b), [])];
    if (changing.length === 0) return true;
    const isField = (path: Segment[]) =>
      isString(path.at(-1)) && path.slice(0, -1).some((key) => key === '$json' || key === 'structuredContent');
    // An expectation holds a changing field to its form, which is more than a snapshot does.
    if (!changing.every(isField) || fits(this.#value(a.gist, b.gist, '', WHOLE))) return undefined;
    return { exclude: [...new Set(changing.map(excludeFor))] };
  }

  holdsSecret = (text: string): boolean => this.sight.secrets.mask(text) !== text;

  /** The places that another run, on another day or machine, may fill differently. */
  *#changing(a: Json, b: Json | undefined, path: Segment[]): Generator<Segment[]> {
    if (b === undefined || !this.#isSteadyItself(a, b, path.findLast(isString) ?? '')) return yield path;
    if (typeof a !== 'object' || a === null) return;
    for (const [name, field] of Object.entries(a)) {
      const step = Array.isArray(a) ? Number(name) : name;
      yield* this.#changing(field, child(b, step), [...path, step]);
    }
  }

  /** Of an object or a list, this looks only at the keys. */
  #isSteadyItself(a: Json, b: Json, key: string): boolean {
    if (kindOf(a) !== kindOf(b)) return false;
    if (isString(a)) return this.#isSteadyText(a, b as string, key);
    if (typeof a !== 'object' || a === null) return this.#value(a, b, key, WHOLE) === a;
    return deepEqual(Object.keys(a).sort(), Object.keys(b ?? {}).sort()) && this.#hasSteadyKeys(a);
  }

  #hasSteadyKeys(value: Json): boolean {
    return !isObject(value) || (!(MARK in value) && Object.keys(value).every((key) => this.#isSteadyKey(key)));
  }

  /** A snapshot writes the world's addresses as variables too, but no captures. */
  #isSteadyText(a: string, b: string, key: string): boolean {
    const { world, second } = this.sight;
    if ((world?.hide(a) ?? a) !== ((second ?? { world }).world?.hide(b) ?? b) || this.holdsSecret(a)) return false;
    const isSteady = (piece: Piece) =>
      isLiteral(piece) || (piece.kind === 'variable' && /^(workspace$|upstreams\.)/.test(piece.name));
    const lines = a.split('\n');
    return (
      !this.#isOpaque(a, key) &&
      lines.every((line) => (line.match(/.{1,2000}/gs) ?? []).every((part) => this.pieces(part, key).every(isSteady)))
    );
  }

  pieces(text: string, key = '', isSecond = false, isRequest = false): Piece[] {
    const { secrets, captures, world, second } = this.sight;
    const name = captures.nameOf(text, key, isSecond);
    const masked = secrets.mask(text);
    const start = masked.slice(0, LONGEST_READ);
    let pieces = withWorld(start, isSecond ? second?.world : world, true);
    if (name !== undefined) return [variable(text, name)];
    if (masked !== text || isRequest) pieces = refine(pieces, /\*{3,}/g, (match) => loose(match, ANY_TEXT));
    if (start !== masked) pieces.push(loose('', ANY_TEXT));
    if (captures.wasMadeUp(text, key)) return pieces;
    return loosenChanging(captures.inPieces(pieces, key, isSecond), captures.wasSent);
  }

  #ofPayload(a: Views, b: Views): Json {
    const expectation = this.ofValue(a.payload ?? null, b.payload ?? null);
    const isShadowed = (key: string) => key in a.result || key === 'isError';
    return isObject(a.payload) && isObject(b.payload) && !Object.keys(a.payload).some(isShadowed)
      ? expectation
      : { $json: expectation };
  }

  /** Whether the name of its field shows the text to be a credential or a new id. */
  #isOpaque(text: string, key: string): boolean {
    const { captures, second } = this.sight;
    if (captures.wasMadeUp(text, key)) return false;
    const isCredential = namesSecret(key) && text.length >= SHORTEST_GUESSED;
    return (isCredential || (!second && isGeneratedId(key, text))) && !captures.wasSent(text);
  }

  #text(a: string, b: string, key: string, { characters, isRequest }: Room): Json {
    const { captures, second } = this.sight;
    const first = this.pieces(a, key, false, isRequest);
    if (this.#isOpaque(a, key) && first.every(isLiteral)) return { type: 'string' };
    const isLongQuery = isRequest && key === 'query' && GRAPHQL.test(a) && !a.includes('"');
    const longest = isLongQuery ? LONGEST_QUERY : characters;
    const rule = textRule(first, second ? this.pieces(b, key, true, isRequest) : first, captures.isText, longest);
    const hasSteadyLength = isRequest && a.length > longest && this.#isSteadyText(a, b, key) && first.every(isLiteral);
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

  #isSteadyKey(key: string): boolean {
    if (key.length > 100 || /\{\{|\p{C}/u.test(key)) return false;
    // A short word may be this machine's user name by chance, as "root" often is.
    return /^[a-z]{1,7}$/.test(key) || this.pieces(key).every(isLiteral);
  }

  #object(a: JsonObject, b: JsonObject, room: Room, ofField: (a: Json, b: Json, key: string) => Json): Json {
    // A server that echoes its environment would put this machine's into the suite.
    if (room.depth === 0 || Object.keys(a).length > room.fields || MARK in a) return { $type: 'object' };
    const keys = Object.keys(a).filter(
      (key) => Object.hasOwn(b, key) && process.env[key] !== a[key] && this.#isSteadyKey(key),
    );
    if (keys.length === 0) return { $type: 'object' };
    const looksLikeRule = keys.every(isKeywordOnObjects);
    const asField = (key: string) =>
      looksLikeRule || key.startsWith('$') || ALWAYS_KEYWORDS.includes(key) ? pathTo(key) : key;
    return Object.fromEntries(keys.map((key) => [asField(key), ofField(a[key] as Json, b[key] as Json, key)]));
  }
}
