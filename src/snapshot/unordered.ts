// Arrays whose order does not matter are sorted, in the reply and in the stored snapshot alike.
import { compareNumbers, isNumeric } from '../json/number.js';
import { compileSelector, type Selector } from '../json/path.js';
import { stringifyJson, stringifySorted } from '../json/stringify.js';
import { child, deepEqual, descend, isObject, type Json, mapFields, type Segment } from '../json/value.js';
import { payloadsOf, placesOf } from './redact.js';
import { excludeFor } from './volatile.js';

export class NoArrayFound extends Error {}

interface Keyed {
  item: Json;
  key: string;
}

const keyOf = (item: Json) => (typeof item === 'object' ? stringifySorted(item) : stringifyJson(item));

/** Numbers come first, by size. All else goes by its JSON text, which is the same in every locale. */
function compare(a: Keyed, b: Keyed): number {
  if (isNumeric(a.item) && isNumeric(b.item)) return compareNumbers(a.item, b.item);
  if (isNumeric(a.item) || isNumeric(b.item)) return isNumeric(a.item) ? -1 : 1;
  return a.key < b.key ? -1 : Number(a.key > b.key);
}

/** A copy with the chosen arrays sorted. Inner arrays go first, since the place of an item depends on them. */
function sortArrays(value: Json, isChosen: (array: Json[]) => boolean): Json {
  if (isObject(value)) return mapFields(value, (field) => sortArrays(field, isChosen));
  if (!Array.isArray(value)) return value;
  const items = value.map((item) => sortArrays(item, isChosen));
  if (!isChosen(value)) return items;
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort(compare)
    .map(({ item }) => item);
}

function arraysAt(selector: Selector, document: Json, deadline: number): Json[][] {
  // After `include`, and in an inline snapshot, the document may itself be the payload. An error's is its `data`.
  const payloads = [document, descend(document, 'error', 'data') ?? null];
  const roots = [document, ...payloads.map((structuredContent) => ({ structuredContent }))];
  const values = ['$', '$json'].includes(selector.text)
    ? roots.flatMap(payloadsOf)
    : roots.flatMap((root) => placesOf(selector, root, deadline)).map(([holder, key]) => child(holder, key));
  return values.filter((value) => Array.isArray(value));
}

export function sortUnordered(document: Json, selectors: Selector[], deadline: number): Json {
  if (selectors.length === 0) return document;
  const chosen = new Set(selectors.flatMap((selector) => arraysAt(selector, document, deadline)));
  return sortArrays(document, (array) => chosen.has(array));
}

/** `groups[*].members` finds nothing when there are no groups, and that is no mistake in the path. */
function passesEmptyArray({ text }: Selector, document: Json, deadline: number): boolean {
  return [...text.matchAll(/\[\*\]/g)].some(({ index }) => {
    const start = selectorOrNothing(text.slice(0, index) || '$');
    const arrays = start ? arraysAt(start, document, deadline) : [];
    return arrays.length > 0 && arrays.every(({ length }) => length === 0);
  });
}

function selectorOrNothing(text: string): Selector | undefined {
  try {
    return compileSelector(text);
  } catch {
    return undefined;
  }
}

/** Throws NoArrayFound for a path that has nothing to sort. */
export function requireArrays(document: Json, selectors: Selector[], deadline: number): void {
  const unused = selectors.find(
    (selector) =>
      arraysAt(selector, document, deadline).length === 0 && !passesEmptyArray(selector, document, deadline),
  );
  if (unused) throw new NoArrayFound(unused.text);
}

const withoutOrder = (value: Json) => sortArrays(value, () => true);

/** Gathers the paths of the arrays that are in another order. The two values differ in nothing else. */
function findReordered(stored: Json, received: Json, path: Segment[], found: Set<string>): void {
  if (deepEqual(stored, received)) return;
  if (!Array.isArray(stored) || !Array.isArray(received)) {
    for (const [key, field] of Object.entries(stored ?? {}))
      findReordered(field, child(received, key) as Json, [...path, key], found);
    return;
  }
  const keyed = (items: Json[]) => items.map((item): Keyed => ({ item, key: keyOf(withoutOrder(item)) }));
  const [before, after] = [keyed(stored), keyed(received)];
  if (before.some(({ key }, index) => key !== after[index]?.key)) {
    found.add(excludeFor(path) || '$');
    before.sort(compare);
    after.sort(compare);
  }
  for (const [index, { item }] of before.entries())
    findReordered(item, after[index]?.item as Json, [...path, index], found);
}

/** The option that would settle the difference, when all of it is in the order of arrays. */
export function orderAdvice(stored: Json, received: Json, unordered: Selector[]): string | undefined {
  if (!deepEqual(withoutOrder(stored), withoutOrder(received))) return undefined;
  const paths = new Set(unordered.map(({ text }) => text));
  findReordered(stored, received, [], paths);
  return `Only the order differs. If it does not matter, give the snapshot this option:\n  "snapshot": {"unordered": ${JSON.stringify([...paths])}}`;
}
