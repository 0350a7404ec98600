// A made-up value that fits a JSON Schema, as far as a plain reading of it goes.

import { flatten } from './refs.js';
import {
  arrayOr,
  child,
  deepEqual,
  isObject,
  isString,
  type Json,
  type JsonObject,
  mapFields,
  objectOr,
  type Segment,
} from '../json/value.js';
import { Pattern } from '../text/regex.js';

/** Where in a tool's arguments a value goes. */
export interface Place {
  /** The field's name. An item of an array has the array's name, without its plural "s". */
  name: string;
  path: Segment[];
  /** With `$ref`, `allOf` and the first alternative folded in. */
  schema: JsonObject;
  /** What the schema's `examples` or `default` would put here. */
  shown?: Json;
}

/** The caller's value for a place, or undefined to leave it to the schema. A `const` or an `enum` is never asked about. */
export type Offer = (place: Place) => Json | undefined;

interface SampleOptions {
  offer?: Offer;
  /** Whether to fill an optional field. One with `examples` is always filled. */
  wants?(place: Place): boolean;
}

const DEEPEST = 12;
const MOST_VALUES = 2000;
const LONGEST_STRING = 10_000;

const FORMATS = new Map(
  Object.entries({
    'date-time': '2024-01-15T10:30:00Z',
    date: '2024-01-15',
    time: '10:30:00Z',
    duration: 'PT1M',
    email: 'user@example.invalid',
    hostname: 'example.invalid',
    uri: 'https://example.invalid/',
    url: 'https://example.invalid/',
    'uri-reference': '/example',
    uuid: '3f2b8c1e-9d4a-4e6b-8a57-0c1d2e3f4a5b',
    ipv4: '192.0.2.1',
    ipv6: '2001:db8::1',
    regex: '.*',
    'json-pointer': '/example',
    byte: 'ZXhhbXBsZQ==',
    base64: 'ZXhhbXBsZQ==',
  }),
);

const numberOr = (value: Json | undefined, fallback: number) => (typeof value === 'number' ? value : fallback);

/** Text for the simplest kind of pattern: literals and classes with counts, such as ^[A-Z]{3}-\d+$. */
function spell(pattern: string): string {
  const tokens = pattern
    .replace(/^\^|\$$/g, '')
    .replace(/\((?:\?:)?([^|()]*)[^()]*\)/g, '$1')
    .matchAll(/(\\.|\[[^\]]+\]|.)(?:\{(\d+)[^}]*\}|([?*])|\+)?/g);
  const CLASSES: Record<string, string> = { '\\d': '1', '\\w': 'a', '\\S': 'a', '\\s': ' ', '.': 'a' };
  const first = (atom: string) =>
    CLASSES[atom] ??
    (atom.length > 2 ? (CLASSES[atom.slice(1, 3)] ?? (atom[1] === '^' ? 'a' : atom[1])) : atom.at(-1)) ??
    '';
  return [...tokens]
    .map(([, atom = '', count, optional]) => first(atom).repeat(optional ? 0 : Math.min(Number(count ?? 1), 200)))
    .join('');
}

export function fitsPattern(pattern: string, text: string): boolean {
  try {
    return new Pattern(pattern).exec(text, performance.now() + 100) !== null;
  } catch {
    return false;
  }
}

function sampleString({ format, pattern, minLength, maxLength }: JsonObject, variant: number): string {
  const formatted = FORMATS.get(String(format));
  if (formatted) return formatted;
  const plain = `${variant || ''}example`
    .padEnd(Math.min(numberOr(minLength, 0), LONGEST_STRING), 'x')
    .slice(0, numberOr(maxLength, Infinity));
  return isString(pattern) ? ([plain, spell(pattern)].find((text) => fitsPattern(pattern, text)) ?? plain) : plain;
}

function sampleNumber(schema: JsonObject, isInteger: boolean, variant: number): number {
  const [above, below] = [numberOr(schema.exclusiveMinimum, -Infinity), numberOr(schema.exclusiveMaximum, Infinity)];
  const [low, high] = [
    Math.max(numberOr(schema.minimum, -Infinity), above),
    Math.min(numberOr(schema.maximum, Infinity), below),
  ];
  const step = numberOr(schema.multipleOf, 0) || 1;
  const nearest = Math.round(Math.min(Math.max(1, low), high) / step);
  const candidates = [variant, 0, 1, -1].map((offset) => Number(((nearest + offset) * step).toPrecision(15)));
  const found = candidates.find(
    (each) => each >= low && each <= high && each > above && each < below && (!isInteger || Number.isInteger(each)),
  );
  return found ?? (Number.isFinite(low + high) ? (low + high) / 2 : 1);
}

/** A declared type, and null only if there is no other. With none declared, the other keywords hint at one. */
export function typeToSample({ type, properties, items }: JsonObject): Json {
  const types = [type ?? []].flat();
  const declared = types.find((each) => each !== 'null') ?? types[0];
  if (declared !== undefined && declared !== null) return declared;
  if (Object.keys(objectOr(properties)).length > 0) return 'object';
  return items ? 'array' : 'string';
}

/** An empty list shows nothing of what the tool takes. */
const shownBy = ({ examples, example, default: usual }: JsonObject): Json[] =>
  [...arrayOr(examples), example, usual ?? undefined]
    .filter((each) => each !== undefined)
    .filter((each) => !deepEqual(each, []));

class Sampler {
  #left = MOST_VALUES;

  constructor(
    private readonly root: Json,
    private readonly options: SampleOptions,
  ) {}

  /** `variant` asks for another value than the first, for arrays of unique items. */
  sample(place: Place, variant = 0): Json {
    const { schema } = place;
    const shown = shownBy(schema);
    const pick = (values: Json[]) => values[variant % values.length] as Json;
    if (schema.const !== undefined) return schema.const;
    if (arrayOr(schema.enum).length > 0) return pick([...shown, ...arrayOr(schema.enum)]);
    if (shown.length > 0) return this.revise(place, pick(shown));
    const offered = variant === 0 ? this.options.offer?.(place) : undefined;
    return offered ?? this.#makeUp(place, variant);
  }

  /** An example from the schema, with the caller's values put in at any depth. */
  revise(place: Place, shown: Json): Json {
    if (place.schema.const !== undefined || place.schema.enum !== undefined) return shown;
    const offered = this.options.offer?.({ ...place, shown });
    if (offered !== undefined) return offered;
    if (Array.isArray(shown)) return shown.map((item, index) => this.revise(this.#below(place, index), item));
    return isObject(shown) ? mapFields(shown, (value, key) => this.revise(this.#below(place, key), value)) : shown;
  }

  object(place: Place): JsonObject {
    const required = arrayOr(place.schema.required).map(String);
    const optional = Object.keys(objectOr(place.schema.properties))
      .filter((key) => !required.includes(key))
      .map((key) => this.#below(place, key))
      .filter((field) => field.schema.examples !== undefined || this.options.wants?.(field));
    const fields = [...required.map((key) => this.#below(place, key)), ...optional];
    return Object.fromEntries(fields.map((field) => [field.name, this.sample(field)]));
  }

  #below({ name, path, schema }: Place, key: Segment): Place {
    const written = isString(key)
      ? child(schema.properties, key)
      : (arrayOr(schema.prefixItems ?? schema.items)[key] ?? schema.items);
    const flat = path.length >= DEEPEST || this.#left < 0 ? {} : flatten(written, this.root);
    const below = { name: isString(key) ? key : name.replace(/s$/, ''), path: [...path, key], schema: flat };
    return { ...below, shown: shownBy(flat)[0] };
  }

  #makeUp(place: Place, variant: number): Json {
    this.#left--;
    const { schema } = place;
    const type = typeToSample(schema);
    if (type === 'object') return this.object(place);
    if (type === 'array') return this.#array(place);
    if (type === 'number' || type === 'integer') return sampleNumber(schema, type === 'integer', variant);
    if (type === 'null') return null;
    return type === 'boolean' ? variant === 1 : sampleString(schema, variant);
  }

  #array(place: Place): Json[] {
    const { items, prefixItems, minItems, maxItems, uniqueItems } = place.schema;
    const length = Math.min(
      Math.max(arrayOr(prefixItems ?? items).length, numberOr(minItems, 0), place.path.length < 4 ? 1 : 0),
      numberOr(maxItems, Infinity),
      MOST_VALUES,
    );
    return Array.from({ length }, (_, index) => this.sample(this.#below(place, index), uniqueItems ? index : 0));
  }
}

export function sampleArguments(inputSchema: Json = {}, options: SampleOptions = {}): JsonObject {
  const sampler = new Sampler(inputSchema, options);
  const top = { name: '', path: [], schema: flatten(inputSchema) };
  const example = child(top.schema.examples, 0);
  return isObject(example) ? objectOr(sampler.revise(top, example)) : sampler.object(top);
}
