// How much alike two snapshots are, and a quick way to find the ones that may be like a given one.
import { cached } from '../cached.js';
import { isObject, isString, type Json } from '../json/value.js';

/** Each value with its path, and each word of a text. */
export type Traits = ReadonlySet<string>;

/** So many are compared in full. The limit keeps the work linear when thousands are renamed at once. */
const MOST_CANDIDATES = 24;

export const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}]+/gu) ?? [];

function addTraits(value: Json, path: string, traits: Set<string>): void {
  if (Array.isArray(value)) for (const item of value) addTraits(item, path, traits);
  else if (isObject(value))
    for (const [key, field] of Object.entries(value)) addTraits(field, `${path}.${key}`, traits);
  else if (isString(value) && /\s/.test(value)) for (const word of wordsOf(value)) traits.add(`${path}=${word}`);
  else traits.add(`${path}=${value}`);
}

/** Nearly every reply has these, so they say nothing of which one it is. */
const ENVELOPE = ['.content.type=text', '.isError=false', '.messages.content.type=text', '.messages.role=user'];

export function traitsOf(value: Json): Traits {
  const traits = new Set<string>();
  addTraits(value, '', traits);
  for (const trait of ENVELOPE) traits.delete(trait);
  return traits;
}

/** From 0, for nothing in common, to 1. */
export function likeness(a: Traits, b: Traits): number {
  const [fewer, more] = a.size < b.size ? [a, b] : [b, a];
  let shared = 0;
  for (const trait of fewer) if (more.has(trait)) shared++;
  return shared === 0 ? 0 : (2 * shared) / (a.size + b.size);
}

export class TraitIndex<Item> {
  readonly #holders = new Map<string, Item[]>();

  add(item: Item, traits: Iterable<string>): void {
    for (const trait of traits) cached(this.#holders, trait, () => []).push(item);
  }

  /** The items that share the rarest of these traits. */
  candidates(traits: Iterable<string>): Item[] {
    const groups = Array.from(traits, (trait) => this.#holders.get(trait) ?? []).sort((a, b) => a.length - b.length);
    const found = new Set<Item>();
    for (const group of groups) {
      for (const item of group) if (found.add(item).size === MOST_CANDIDATES) return [...found];
    }
    return [...found];
  }
}
