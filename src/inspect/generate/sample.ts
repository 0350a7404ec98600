// A made-up value that fits a JSON Schema, as far as a plain reading of it goes.

import { flatten } from '../../json/schema-refs.js';
import { arrayOr, child, isObject, isString, type Json, type JsonObject, objectOr } from '../../json/value.js';
import { Pattern } from '../../text/regex.js';

const DEEPEST = 12;
const MOST_VALUES = 2000;
const LONGEST_STRING = 10_000;

const FORMATS = new Map(
  Object.entries({
    'date-time': '2024-01-15T10:30:00Z',
    date: '2024-01-15',
    time: '10:30:00Z',
    duration: 'PT1M',
    email: 'user@example.com',
    hostname: 'example.com',
    uri: 'https://example.com/',
    url: 'https://example.com/',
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

function fits(pattern: string, text: string): boolean {
  try {
    return new Pattern(pattern).exec(text, performance.now() + 100) !== null;
  } catch {
    return false;
  }
}

function sampleString({ format, pattern, minLength, maxLength }: JsonObject, name: string, variant: number): string {
  const formatted = FORMATS.get(String(format));
  if (formatted) return formatted;
  const word = /^(path|dir|directory|folder)$/i.test(name) ? '.' : `${variant || ''}example`;
  const plain = word
    .padEnd(Math.min(numberOr(minLength, 0), LONGEST_STRING), 'x')
    .slice(0, numberOr(maxLength, Infinity));
  return isString(pattern) ? ([plain, spell(pattern)].find((text) => fits(pattern, text)) ?? plain) : plain;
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
function typeToSample({ type, properties, items }: JsonObject): Json {
  const types = [type ?? []].flat();
  const declared = types.find((each) => each !== 'null') ?? types[0];
  if (declared !== undefined && declared !== null) return declared;
  if (Object.keys(objectOr(properties)).length > 0) return 'object';
  return items ? 'array' : 'string';
}

class Sampler {
  #left = MOST_VALUES;

  constructor(private readonly root: Json) {}

  /** `variant` asks for another value than the first, for arrays of unique items. */
  sample(written: Json | undefined, name: string, depth: number, variant = 0): Json {
    const schema = depth > DEEPEST || this.#left-- < 0 ? {} : flatten(written, this.root);
    const offered = [
      schema.const,
      ...arrayOr(schema.examples),
      schema.example,
      schema.default ?? undefined,
      ...arrayOr(schema.enum),
    ].filter((each) => each !== undefined);
    if (offered.length > 0) return offered[variant % offered.length] as Json;
    const type = typeToSample(schema);
    if (type === 'object') return this.object(schema, depth);
    if (type === 'array') return this.#array(schema, name, depth);
    if (type === 'number' || type === 'integer') return sampleNumber(schema, type === 'integer', variant);
    if (type === 'null') return null;
    return type === 'boolean' ? variant === 1 : sampleString(schema, name, variant);
  }

  /** The required fields, and those for which the schema shows an example. */
  object({ properties, required }: JsonObject, depth: number): JsonObject {
    const shown = Object.keys(objectOr(properties)).filter(
      (key) => child(child(properties, key), 'examples') !== undefined,
    );
    return Object.fromEntries(
      [...arrayOr(required).map(String), ...shown].map((key) => [
        key,
        this.sample(child(properties, key), key, depth + 1),
      ]),
    );
  }

  #array({ items, prefixItems, minItems, maxItems, uniqueItems }: JsonObject, name: string, depth: number): Json[] {
    const tuple = arrayOr(prefixItems ?? items);
    const length = Math.min(
      Math.max(tuple.length, numberOr(minItems, 0), depth < 4 ? 1 : 0),
      numberOr(maxItems, Infinity),
      MOST_VALUES,
    );
    return Array.from({ length }, (_, index) =>
      this.sample(tuple[index] ?? items, name.replace(/s$/, ''), depth + 1, uniqueItems ? index : 0),
    );
  }
}

export function sampleArguments(inputSchema: Json = {}): { args: JsonObject; required: string[] } {
  const sampler = new Sampler(inputSchema);
  const schema = flatten(inputSchema);
  const example = child(schema.examples, 0);
  return {
    args: isObject(example) ? example : sampler.object(schema, 0),
    required: arrayOr(schema.required).map(String),
  };
}
