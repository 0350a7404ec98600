// The generated values that replies have held. One becomes a capture when a later call sends it back.

import type { Views } from '../../expect/views.js';
import { isNumeric } from '../../json/number.js';
import type { Variables } from '../../json/template.js';
import { descend, isObject, isString, type Json, type JsonObject, type Segment } from '../../json/value.js';
import { namesSecret } from '../../secrets/names.js';
import { escapeRegex, isUuid, UUID } from '../../text/regex.js';
import { isChangingNumber, isGeneratedId, looksGenerated, namesId, TOKEN } from './changing.js';
import { type Piece, refine, variable } from './pieces.js';

/** A shorter value may turn up by chance, so it counts only when it is a whole field that is named like its source. */
const SHORTEST_DISTINCT = 6;
const LONGEST_BY_CHANCE = 2;
const LONGEST_VALUE = 2000;
const MOST_LEAVES = 10_000;
const LONGEST_SEARCHED = 100_000;
const LONGEST_CONTEXT = 24;

/** A reply, and the test that was written from it. */
export interface Source {
  views: Views;
  again?: Views;
  /** The end of a text, as far back as it is the same in every run. */
  steadyEnd(text: string): string;
  addCapture(name: string, how: Json): void;
}

interface Candidate {
  value: Json;
  /** The field that held it. */
  key: string;
  /** Set once it is captured. */
  name?: string;
  capture?(name: string): void;
}

export function* leaves(value: Json | undefined, path: Segment[] = []): Generator<[Segment[], Json]> {
  if (Array.isArray(value)) for (const [index, item] of value.entries()) yield* leaves(item, [...path, index]);
  else if (isObject(value)) for (const [key, field] of Object.entries(value)) yield* leaves(field, [...path, key]);
  else if (isString(value) || isNumeric(value)) yield [path, value];
}

/** Nothing when a key on the way is generated too, or could be read as syntax. */
function selectorFor(view: '$json' | '$result', path: Segment[], views: Views): string | undefined {
  const keys = path.filter(isString);
  if (path.length === 0 || keys.some((key) => !/^[\p{L}\p{N}_@:/ -]+$/u.test(key) || looksGenerated(key))) return;
  const steps = path.map((step) => (isString(step) ? `.${step}` : `[${step}]`)).join('');
  const [first] = path;
  return view === '$json' && isString(first) && !(first in views.result) ? steps.slice(1) : view + steps;
}

/** A pattern whose first group is the token at this offset. */
function patternFor(text: string, offset: number, token: string, steadyEnd: Source['steadyEnd']): string {
  const shape = isUuid(token) ? UUID : '[\\w-]+';
  const before = steadyEnd(text.slice(Math.max(0, offset - 200), offset));
  const context = /[^\d\n]*\n?$/.exec(before.slice(-LONGEST_CONTEXT))?.[0] ?? '';
  const lead = context === '' ? '(?<![\\w-])' : escapeRegex(context);
  const earlier = [...text.slice(0, offset).matchAll(new RegExp(lead + shape, 'g'))].length;
  if (earlier === 0) return `${lead}(${shape})`;
  return `^(?:[\\s\\S]*?${lead}${shape}(?![\\w-])){${earlier}}[\\s\\S]*?${lead}(${shape})`;
}

/** A server that parses a day or a time writes it out in full. One with no zone depends on the machine. */
function asParsedTime(text: string): string[] {
  const isExact = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.test(text) && !Number.isNaN(Date.parse(text));
  if (!isExact) return [];
  const full = new Date(text).toISOString();
  return [full, full.replace('.000Z', 'Z'), full.replace('.000Z', '+00:00')];
}

/** The forms in which a server may pass a text on, and which look as if they would change. */
function respellings(text: string): string[] {
  if (text.length > LONGEST_VALUE) return [];
  return [...(Buffer.from(text).toString('base64').match(TOKEN) ?? []), ...asParsedTime(text)];
}

export class Captures {
  readonly #candidates = new Map<string, Candidate>();
  /** By the value that the second server gave in their place. */
  readonly #secondValues = new Map<string, Candidate>();
  readonly #values = new Map<string, Json>();
  readonly #lastNumbers = new Map<string, number>();
  readonly #sent = new Set<string>();
  /** Each value of a made-up reply, alone and after the name of its field. */
  readonly #madeUp = new Set<string>();

  /** A generated value that `setup` gave is written as its variable, since the next run may be given another. */
  constructor(declared: Variables) {
    for (const [name, value] of declared) {
      this.#values.set(name, value);
      if (isString(value) && looksGenerated(value)) this.#candidates.set(value, { value, key: name, name });
    }
  }

  isText = (name: string): boolean => isString(this.#values.get(name) ?? '');

  /** Whether the client made this value up, so that it will be the same next time. */
  wasSent = (text: string): boolean => this.#sent.has(text) && !this.#candidates.has(text);

  /** Whether a made-up reply held this. A short value may turn up by chance, so its field must have the same name. */
  wasMadeUp = (value: Json, key = ''): boolean =>
    this.#madeUp.has(String(value).length > LONGEST_BY_CHANCE ? String(value) : `${key}=${value}`);

  /** A made-up reply is the same in every run. What it only repeats from its request may not be. */
  noteMadeUp({ request, response }: JsonObject): void {
    const tokensOf = (value: Json) => [String(value), ...(String(value).match(TOKEN) ?? [])];
    const asked = new Set([...leaves(request)].flatMap(([, value]) => tokensOf(value)));
    for (const [path, value] of leaves(response)) {
      const tokens = tokensOf(value);
      for (const token of tokens) if (!asked.has(token)) this.#sent.add(token);
      if (asked.has(String(value)) || tokens.some((token) => asked.has(token) && looksGenerated(token))) continue;
      this.#madeUp.add(String(value)).add(`${path.findLast(isString)}=${value}`);
      for (const time of asParsedTime(String(value))) this.#madeUp.add(time);
    }
  }

  /** A name that no variable has yet. */
  declare(wanted: string, value: Json): string {
    let name = wanted;
    while (this.#values.has(name) || name === 'workspace') {
      const number = (this.#lastNumbers.get(wanted) ?? 1) + 1;
      this.#lastNumbers.set(wanted, number);
      name = `${wanted}${number}`;
    }
    this.#values.set(name, value);
    return name;
  }

  /** Captures each generated value that this field of a call holds. */
  noteSent(value: Json, key: string): void {
    const text = String(value);
    const whole = this.#whole(value, key, this.#candidates);
    const tokens = isString(value) && !whole ? (text.match(TOKEN) ?? []) : [];
    for (const candidate of [whole, ...tokens.map((token) => this.#inText(token, key, this.#candidates))]) {
      if (!candidate || candidate.name !== undefined) continue;
      candidate.name = this.declare(/^[A-Za-z]\w{0,30}$/.test(candidate.key) ? candidate.key : 'id', candidate.value);
      candidate.capture?.(candidate.name);
    }
    for (const each of [text, ...tokens, ...respellings(text)]) if (each.length <= LONGEST_VALUE) this.#sent.add(each);
  }

  /** The variable that stands for the whole of a field. */
  nameOf(value: Json, key: string, isSecond = false): string | undefined {
    return this.#whole(value, key, isSecond ? this.#secondValues : this.#candidates)?.name;
  }

  /** Puts variables in place of the captured values inside a text. */
  inPieces(pieces: Piece[], key: string, isSecond = false): Piece[] {
    return refine(pieces, TOKEN, (token) => {
      const name = this.#inText(token, key, isSecond ? this.#secondValues : this.#candidates)?.name;
      return name === undefined ? undefined : variable(token, name);
    });
  }

  /** Remembers the generated values of a reply. */
  noteReply(source: Source): void {
    const { views, again } = source;
    this.#noteFields('$json', views.payload, again?.payload, source);
    this.#noteText(source);
    const blocks = (each?: Views) => each && { content: each.result.content ?? [] };
    this.#noteFields('$result', blocks(views), blocks(again), source);
  }

  #whole(value: Json, key: string, among: Map<string, Candidate>): Candidate | undefined {
    const candidate = among.get(String(value));
    if (!candidate || isString(candidate.value) !== isString(value)) return undefined;
    const isAlike = key === candidate.key || (namesId(key) && namesId(candidate.key));
    return isAlike || String(value).length >= SHORTEST_DISTINCT ? candidate : undefined;
  }

  #inText(token: string, key: string, among: Map<string, Candidate>): Candidate | undefined {
    const candidate = among.get(token);
    const isIdInUri = key === 'resource' && namesId(candidate?.key ?? '');
    return token.length >= SHORTEST_DISTINCT || isIdInUri ? candidate : undefined;
  }

  #remember(candidate: Candidate, second: Json | undefined): void {
    const text = String(candidate.value);
    const isKnown = this.#candidates.has(text) || this.#sent.has(text);
    if (text === '' || text.length > LONGEST_VALUE || (isKnown && text.length >= SHORTEST_DISTINCT)) return;
    if (this.#candidates.has(text) && !namesId(candidate.key)) return;
    this.#candidates.set(text, candidate);
    this.#secondValues.set(String(second ?? text), candidate);
  }

  #noteFields(view: '$json' | '$result', root: Json | undefined, secondRoot: Json | undefined, source: Source): void {
    const { views, again, addCapture } = source;
    let count = 0;
    for (const [path, value] of leaves(root)) {
      if (++count > MOST_LEAVES) return;
      const key = path.findLast(isString) ?? '';
      const second = descend(secondRoot, ...path);
      const changes = again ? second !== undefined && second !== value : seemsGenerated(key, value);
      const selector = changes && (view === '$json' || key === 'uri') && selectorFor(view, path, views);
      if (selector) this.#remember({ value, key, capture: (name) => addCapture(name, selector) }, second);
    }
  }

  #noteText({ views, again, steadyEnd, addCapture }: Source): void {
    const text = views.text?.slice(0, LONGEST_SEARCHED) ?? '';
    const secondTokens = again?.text?.slice(0, LONGEST_SEARCHED).match(TOKEN) ?? [];
    const inSecond = new Set(secondTokens);
    for (const [position, { 0: token, index }] of [...text.matchAll(TOKEN)].entries()) {
      const key = /(\w+)\W{1,4}$/.exec(text.slice(Math.max(0, index - 30), index))?.[1] ?? '';
      const changes = again ? !inSecond.has(token) : looksGenerated(token) || isGeneratedId(key, token);
      if (!changes || this.#candidates.has(token)) continue;
      const capture = (name: string) => addCapture(name, { pattern: patternFor(text, index, token, steadyEnd) });
      this.#remember({ value: token, key: 'id', capture }, secondTokens[position]);
    }
  }
}

function seemsGenerated(key: string, value: Json): boolean {
  if (!isString(value)) return namesId(key) && isChangingNumber(key, Number(value));
  if (/\s/.test(value)) return false;
  const isHandle = (namesSecret(key) || /cursor|token/i.test(key)) && value.length >= SHORTEST_DISTINCT;
  return isHandle || isGeneratedId(key, value) || (value.match(TOKEN) ?? []).some(looksGenerated);
}
