// Chooses what to check of a reply: its payload, its text, its error, or a snapshot of it all.
import { MARK } from '../../connection/child-process.js';
import type { Views } from '../../expect/views.js';
import { looksLikeCollection } from '../../json/parse.js';
import { mentions } from '../../json/template.js';
import { arrayOr, child, deepEqual, isObject, isString, type Json, kindOf, type Segment } from '../../json/value.js';
import { storedForm } from '../../snapshot/unfold.js';
import { excludeFor } from '../../snapshot/volatile.js';
import { type Expectations, fits } from './expectation.js';

/** A steady reply whose expectation is longer than this reads better in a snapshot. */
const LARGEST_READABLE = 1000;
const LARGEST_SNAPSHOT = 500_000;

export class ReplyRules {
  constructor(private readonly expectations: Expectations) {}

  /** Gives nothing when all that can be said is that the call succeeds. */
  ofReply(a: Views, b: Views): Json | undefined {
    if (a.payload !== undefined && b.payload !== undefined) return this.#withOwnText(this.#ofPayload(a, b), a, b);
    const hasOwnError = a.errorKind === 'tool' && ('error' in a.result || (a.payload ?? b.payload) !== undefined);
    if (a.errorKind && !hasOwnError) return { error: this.expectations.ofValue(a.error ?? null, b.error ?? null) };
    if (a.text !== undefined && b.text !== undefined) {
      const rule = this.expectations.inFull(a.text, b.text);
      return isString(rule) ? rule : { $text: rule };
    }
    return this.#ofTextless(a, b);
  }

  /** Beside structured content, a model often reads only the text, which may say it in other words. */
  #withOwnText(expectation: Json, a: Views, b: Views): Json {
    const { text } = a;
    if (text === undefined || b.text === undefined || !isObject(expectation)) return expectation;
    if (looksLikeCollection(text) || mentions(a.payload, text)) return expectation;
    return { ...expectation, $text: this.expectations.inFull(text, b.text) };
  }

  #ofTextless(a: Views, b: Views): Json | undefined {
    const blocks = ['content', 'contents', 'messages'].find(
      (key) => arrayOr(a.result[key]).length > 0 && arrayOr(b.result[key]).length > 0,
    );
    if (blocks) return { [blocks]: { minLength: 1 } };
    if (a.result.content || Object.keys(a.result).length === 0) return undefined;
    return { $result: this.expectations.ofValue(storedForm(a), storedForm(b)) };
  }

  #ofPayload(a: Views, b: Views): Json {
    const expectation = this.expectations.ofValue(a.payload ?? null, b.payload ?? null);
    const isShadowed = (key: string) => key in a.result || key === 'isError';
    return isObject(a.payload) && isObject(b.payload) && !Object.keys(a.payload).some(isShadowed)
      ? expectation
      : { $json: expectation };
  }

  /** The value of `snapshot` for a reply that is too long for `expect`, if what changes in it can be excluded. */
  snapshotOf(a: Views, b: Views): Json | undefined {
    if (a.errorKind || fits(a.gist, LARGEST_READABLE) || !fits(storedForm(a), LARGEST_SNAPSHOT)) return undefined;
    const changing = [...this.#changing(storedForm(a), storedForm(b), [])];
    if (changing.length === 0) return true;
    const isField = (path: Segment[]) =>
      isString(path.at(-1)) && path.slice(0, -1).some((key) => key === '$json' || key === 'structuredContent');
    // An expectation holds a changing field to its form, which is more than a snapshot does.
    if (!changing.every(isField) || fits(this.expectations.inFull(a.gist, b.gist))) return undefined;
    return { exclude: [...new Set(changing.map(excludeFor))] };
  }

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
    if (isString(a)) return this.expectations.sight.isSteadyText(a, b as string, key);
    if (typeof a !== 'object' || a === null) return this.expectations.inFull(a, b, key) === a;
    return deepEqual(Object.keys(a).sort(), Object.keys(b ?? {}).sort()) && this.#hasSteadyKeys(a);
  }

  #hasSteadyKeys(value: Json): boolean {
    return (
      !isObject(value) ||
      (!(MARK in value) && Object.keys(value).every((key) => this.expectations.sight.isSteadyKey(key)))
    );
  }
}
