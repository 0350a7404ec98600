// Which items of an old list became which of a new one, so that one item put in does not change all the later ones.
import { diffSequences } from '../libraries.js';

/** An index in the old list, and one in the new. */
export type Link = [before: number, after: number];

/** The search for equal items is quadratic at worst, so it gets this many comparisons for each item. */
const COMPARISONS_PER_ITEM = 40;
const COMPARISONS_FOR_ANY_LIST = 20_000;

class TooDifferent extends Error {}

/** The longest run of equal texts, in order. It is empty when the lists differ too much to find it quickly. */
export function linkEqual(before: string[], after: string[]): Link[] {
  const links: Link[] = [];
  let left = COMPARISONS_FOR_ANY_LIST + COMPARISONS_PER_ITEM * (before.length + after.length);
  const isCommon = (a: number, b: number) => {
    if (left-- < 0) throw new TooDifferent();
    return before[a] === after[b];
  };
  try {
    diffSequences().default(before.length, after.length, isCommon, (count, a, b) => {
      for (let step = 0; step < count; step++) links.push([a + step, b + step]);
    });
  } catch (error) {
    if (error instanceof TooDifferent) return [];
    throw error;
  }
  return links;
}

/** For each feature that only one item has, that item. */
function ownersOf(features: string[][]): Map<string, number> {
  const owners = new Map<string, number>();
  for (const [index, own] of features.entries())
    for (const feature of own) owners.set(feature, (owners.get(feature) ?? index) === index ? index : -1);
  return owners;
}

/** The most links that keep their order. They come sorted by their new index. */
function longestInOrder(links: Link[]): Link[] {
  const ends: number[] = [];
  const previous: (number | undefined)[] = [];
  for (const [index, [before]] of links.entries()) {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((links[ends[middle] as number] as Link)[0] < before) low = middle + 1;
      else high = middle;
    }
    previous[index] = ends[low - 1];
    ends[low] = index;
  }
  const kept: Link[] = [];
  for (let at = ends.at(-1); at !== undefined; at = previous[at]) kept.push(links[at] as Link);
  return kept.reverse();
}

/** Links the items that share something which no other item has, such as an id. */
function linkAlike(before: string[][], after: string[][]): Link[] {
  const [oldOwners, newOwners] = [ownersOf(before), ownersOf(after)];
  const links = after.flatMap((features, index): Link[] => {
    const votes = new Map<number, number>();
    for (const feature of features) {
      const owner = newOwners.get(feature) === index ? (oldOwners.get(feature) ?? -1) : -1;
      if (owner >= 0) votes.set(owner, (votes.get(owner) ?? 0) + 1);
    }
    const [best] = [...votes].sort(([a, forA], [b, forB]) => forB - forA || Math.abs(a - index) - Math.abs(b - index));
    return best ? [[best[0], index]] : [];
  });
  return longestInOrder(links);
}

/** Adds the links that `linkGap` finds among the items between each two links. */
function fillGaps<Item>(
  links: Link[],
  before: Item[],
  after: Item[],
  linkGap: (before: Item[], after: Item[]) => Link[],
): Link[] {
  const all: Link[] = [];
  let [a, b] = [0, 0];
  for (const link of [...links, [before.length, after.length] as Link]) {
    if (link[0] > a && link[1] > b)
      for (const [x, y] of linkGap(before.slice(a, link[0]), after.slice(b, link[1]))) all.push([a + x, b + y]);
    all.push(link);
    [a, b] = [link[0] + 1, link[1] + 1];
  }
  return all.slice(0, -1);
}

const linkByPosition = (before: unknown[], after: unknown[]): Link[] =>
  Array.from({ length: Math.min(before.length, after.length) }, (_, index) => [index, index]);

export interface Likeness<Item> {
  /** The same for equal items, and only for them. */
  keyOf(item: Item): string;
  /** Its parts that may have stayed as they were. */
  featuresOf(item: Item): string[];
}

/** Equal items are linked first, then those that are alike, and what is left between them by position. */
export function align<Item>(before: Item[], after: Item[], { keyOf, featuresOf }: Likeness<Item>): Link[] {
  return fillGaps(linkEqual(before.map(keyOf), after.map(keyOf)), before, after, (old, now) => {
    const alike = old.length + now.length > 2 ? linkAlike(old.map(featuresOf), now.map(featuresOf)) : [];
    return fillGaps(alike, old, now, linkByPosition);
  });
}
