// A reply's body from its sketch. Each field has a value of its own, which is the same on every run.
import { isNumeric } from '../../json/number.js';
import { stringifyJson } from '../../json/stringify.js';
import { isObject, isString, type Json, type JsonObject } from '../../json/value.js';
import { formatted } from '../../schema/formats.js';
import { singular } from '../../text/words.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import {
  formatByName,
  isCredentialName,
  isIdentifying,
  isSearchName,
  kindByName,
  type LeafKind,
  reassuringValue,
  wordsOf,
} from './names.js';
import { isObjectSketch, type MadeReply, newSketch, type Sketch } from './sketch.js';

const ITEMS = 2;
/** These fields only wrap the thing that a reply is about. */
const WRAPPER = /^(data|node|edge|item|result|value|record|response|attribute|field)$/;
/** With nothing known of it, such a field is more likely a record than a text. */
const RECORD = /^(data|node|item|record|results|values)$|^(node|item|record)s$/;
const SEARCHED = /^(name|title|text|description|summary)$/;
/** An empty object would test nothing, so one that nobody looks into gets these. */
const USUAL_FIELDS = new Map([
  ['id', newSketch()],
  ['name', newSketch()],
]);

interface Spot {
  name: string;
  /** What the object around the value is, such as "issue". */
  thing: string;
  /** How many things lie above that one. */
  depth: number;
  /** Its place in the innermost list. */
  index: number;
}

const nounOf = (name: string) => singular(wordsOf(name)).slice(0, 40);

/** "issue" for /repos/7/issues/12. */
function thingAt(path: string): string {
  const words = path.split('/').filter((segment) => /^[a-z][a-z_.-]+$/i.test(segment));
  return nounOf(words.at(-1)?.replace(/\.json$/, '') ?? '') || 'item';
}

/** The ids and names in the request and in the tool's arguments, by the words of their own names. */
function idsIn({ path, query, body }: SeenRequest, args: JsonObject): Map<string, Json> {
  const ids = new Map<string, Json>();
  function collect(value: Json, depth: number): void {
    if (!isObject(value) || depth > 2) return;
    for (const [name, field] of Object.entries(value)) {
      const isPlain = isNumeric(field) || (isString(field) && /^[\w.@ -]{1,80}$/.test(field));
      // A "key" that the tool was not given may be the server's credential.
      const isSafe = !/key$/i.test(name) || value === args;
      if (isPlain && isSafe && isIdentifying(name)) ids.set(wordsOf(name), field);
      collect(field, depth + 1);
    }
  }
  for (const value of [args, query, body]) collect(value, 0);
  const last = path.split('/').at(-1) ?? '';
  const isId = [...ids].some(([name, id]) => /id$/.test(name) && String(id) === last) || /-id-\d+$/.test(last);
  if (isId) ids.set('id', last);
  return ids;
}

/** What the tool was asked to look for and did not send. It then most likely searches the reply itself. */
function searchTextIn({ path, query, body }: SeenRequest, args: JsonObject): string | undefined {
  const sent = stringifyJson([path, query, body]);
  return Object.entries(args)
    .flatMap(([name, value]) => (isSearchName(name) && isString(value) ? [value] : []))
    .find((text) => /^[\w.@ -]{1,80}$/.test(text) && !sent.includes(text));
}

class Renderer {
  readonly #counts = new Map<string, number>();
  readonly #repeated = new Set<Json>();
  /** Replies about different things get different values: "team-id-2" has "team-name-3". */
  readonly #skipped: number;

  constructor(
    private readonly ids: Map<string, Json>,
    private readonly sources: MadeReply['sources'],
    private readonly searchText: string | undefined,
  ) {
    this.#skipped = ITEMS * (Number(/-id-([1-9]\d?)$/.exec(String(ids.get('id')))?.[1] ?? 1) - 1);
  }

  value(sketch: Sketch, spot: Spot, lists = sketch.lists): Json {
    if (Array.isArray(sketch.value) || sketch.value === null) return sketch.value;
    if (lists > 0)
      return Array.from({ length: ITEMS }, (_, index) => this.value(sketch, { ...spot, index }, lists - 1));
    if (sketch.value !== undefined) return sketch.value;
    if (isObjectSketch(sketch) || spot.name === '') return this.#object(sketch, spot);
    if (sketch.word && spot.index === 0 && (sketch.kind ?? 'string') === 'string') return sketch.word;
    if (sketch.kind === undefined && !sketch.isPrinted && RECORD.test(spot.name)) return this.#object(sketch, spot);
    const leaf = this.#leaf(sketch, sketch.lists > 0 ? { ...spot, name: singular(spot.name) } : spot);
    if (isString(leaf)) this.sources.set(leaf, sketch);
    return leaf;
  }

  #object({ fields, isSettled }: Sketch, { name, thing, depth, index }: Spot): Json {
    const isOwnThing = name !== '' && !WRAPPER.test(nounOf(name));
    const inner = { thing: isOwnThing ? nounOf(name) : thing, depth: depth + Number(isOwnThing), index };
    const present = [...fields].filter(([, { isAbsent }]) => !isAbsent);
    const usual = isSettled ? [] : [...USUAL_FIELDS].filter(([key]) => !fields.has(key));
    const shown = present.length > 0 ? present : usual;
    return Object.fromEntries(shown.map(([key, field]) => [key, this.value(field, { ...inner, name: key })]));
  }

  #count(what: string): number {
    const count = (this.#counts.get(what) ?? this.#skipped) + 1;
    this.#counts.set(what, count);
    return count;
  }

  /** Each is repeated once, so that the second item of a list is another. */
  #repeatedId({ name, thing, depth }: Spot, kind: LeafKind): Json | undefined {
    const words = wordsOf(name);
    const key = [`${thing} ${words}`, ...(depth <= 1 || words.includes(' ') ? [words] : [])].find((each) =>
      this.ids.has(each),
    );
    const id = key === undefined ? undefined : this.ids.get(key);
    if (id === undefined || this.#repeated.has(id)) return undefined;
    this.#repeated.add(id);
    if (kind === 'string') return String(id);
    return kind === 'number' && /^\d{1,15}$/.test(String(id)) ? Number(id) : undefined;
  }

  #leaf(sketch: Sketch, spot: Spot): Json {
    const { name, index } = spot;
    const kind = (sketch.kind as LeafKind | undefined) ?? kindByName(name);
    const reassuring = reassuringValue(name);
    if (typeof reassuring === kind) return reassuring as Json;
    // The first of each list passes a filter such as "not archived", and the second shows the other branch.
    if (kind === 'boolean') return index === 1;
    const repeated = sketch.format ? undefined : this.#repeatedId(spot, kind);
    if (repeated !== undefined) return repeated;
    return kind === 'number' ? 10 + this.#count('number') : this.#text(sketch, spot);
  }

  #text(sketch: Sketch, { name, thing, index }: Spot): Json {
    // It is too short to be taken for a secret, and so is never masked.
    if (isCredentialName(name) && !sketch.format) return 'made-up';
    const words = wordsOf(name).slice(0, 40);
    const label = (words.startsWith(thing) ? words : `${thing} ${words}`).trim().replaceAll(' ', '-');
    const text = `${label}-${this.#count(label)}`;
    const format = sketch.format ?? formatByName(name);
    if (format === undefined)
      return this.searchText && index === 0 && SEARCHED.test(words) ? `${this.searchText} ${text}` : text;
    if (format === 'uri') return `https://example.invalid/${text}`;
    if (format === 'email') return `${text}@example.invalid`;
    return formatted(format, this.#count(format.startsWith('date') ? 'date' : format))[0] ?? text;
  }
}

/** `args` are those of the call that made the request. */
export function renderBody({ body, sources }: MadeReply, request: SeenRequest, args: JsonObject): Json {
  return new Renderer(idsIn(request, args), sources, searchTextIn(request, args)).value(body, {
    name: '',
    thing: thingAt(request.path),
    depth: 0,
    index: 0,
  });
}
