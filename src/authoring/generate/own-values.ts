// A value of its own for each argument of one call, so that a server that mixes two up is noticed.
import { stringifyJson } from '../../json/stringify.js';
import { isString, type Json } from '../../json/value.js';
import { formatted } from '../../schema/formats.js';
import { numberNear } from '../../schema/numbers.js';
import type { Place } from '../../schema/source.js';
import { fitsString, plainString } from '../../schema/strings.js';
import { wordsOf } from '../../schema/world-values.js';
import { isCredentialField } from '../../secrets/names.js';
import type { Hints } from './hints.js';

const MOST_TRIES = 40;
/** How far the end of a range lies from its start, in days or in steps. */
const SPAN = 9;
const ENDS_RANGE = /\b(end|ends|to|until|before|max|maximum|latest|stop|due|expires)\b/;
const LIMITS_COUNT = /\b(limit|size|count|first|last|top|per page)\b/;
const LIMITS_TIME = /\btimeout\b/;
const SEARCHES = /^(q|query|search|keyword|term|search (query|term|text))$/;

/** A limit of 1 would hide most of a list, and an optional 1 is often what the server assumes. */
function firstNumber(words: string, isOptional: boolean): number {
  if (LIMITS_TIME.test(words)) return 5000;
  if (ENDS_RANGE.test(words)) return 1 + SPAN;
  if (LIMITS_COUNT.test(words)) return 5;
  return isOptional ? 2 : 1;
}

function* counted<T>(first: number, make: (variant: number) => T): Generator<T> {
  for (let variant = first; variant < first + MOST_TRIES; variant++) yield make(variant);
}

export class OwnValues {
  /** The names of the places that have each value. */
  readonly #holders = new Map<string, string[]>();

  /** Each made-up word starts with `prefix`. */
  constructor(private readonly prefix: string) {}

  isTaken = (value: Json): boolean => this.#holders.has(keyOf(value));

  take<T extends Json>({ name }: Place, value: T): T {
    this.#holders.set(keyOf(value), [...(this.#holders.get(keyOf(value)) ?? []), name]);
    return value;
  }

  /** The first that is free. Where there are too few, the items of one list still differ. */
  takeOneOf<T extends Json>(place: Place, values: Iterable<T>): T | undefined {
    const seen: T[] = [];
    for (const value of values) {
      if (!this.isTaken(value)) return this.take(place, value);
      seen.push(value);
    }
    const value = seen.find((each) => !this.#holders.get(keyOf(each))?.includes(place.name)) ?? seen[0];
    return value === undefined ? undefined : this.take(place, value);
  }

  /** The numbers that could go here, the best first. */
  *numbers({ name, schema }: Place, isOptional: boolean, mayBeLarge: boolean): Generator<number> {
    const usual = typeof schema.default === 'number' ? schema.default : undefined;
    const best = usual !== undefined && usual > 0 ? usual + 1 : firstNumber(wordsOf(name), isOptional);
    const wanted = mayBeLarge ? best : 1;
    const allowed = (value: number) => numberNear(schema, value, Number.isInteger(value) ? 1 : 0.5) === value;
    yield numberNear(schema, wanted, 1);
    for (const value of counted(1, (skips) => numberNear(schema, wanted, 1, skips))) if (allowed(value)) yield value;
  }

  /** The strings that could go here, the best first. */
  *strings(place: Place, hints: Hints): Generator<string> {
    const { name, schema } = place;
    const first = ENDS_RANGE.test(wordsOf(name)) ? SPAN : 0;
    const fits = (text: string) => fitsString(schema, text) && !isCredentialField(name, text);
    if (formatted(schema.format, 0).length === 0) {
      yield* hints.allowed.filter(fits);
      const ofFormat = [...counted(first, (variant) => formatted(hints.format, variant))].flatMap(
        ([text]) => text ?? [],
      );
      yield* [...hints.examples, ...ofFormat, ...this.#words(place, hints)].filter(fits);
    }
    yield plainString(schema, first);
    for (const text of counted(first + 1, (variant) => plainString(schema, variant)))
      if (fitsString(schema, text)) yield text;
  }

  #words({ name, path }: Place, { format }: Hints): string[] {
    const { prefix } = this;
    const own = wordsOf(name);
    if (format === 'digits') return [...counted(1, String)];
    if (format === 'pair') return [`${prefix}-owner/${prefix}-${own.replaceAll(' ', '-')}`];
    const whole = wordsOf(path.join(' '));
    const spellings = ['-', '_', ''].flatMap((joint) =>
      [own, whole].map((words) => `${prefix} ${words}`.trim().replaceAll(' ', joint)),
    );
    // The bare word finds all that earlier calls have made.
    return [
      ...(SEARCHES.test(own) ? [prefix] : []),
      ...spellings,
      'example',
      own.replaceAll(' ', ''),
      'changeme',
    ].filter(Boolean);
  }
}

/** 1 and "1" look the same in a URL. */
const keyOf = (value: Json) => (isString(value) ? value : stringifyJson(value));
