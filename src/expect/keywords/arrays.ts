import { formatPath } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { stringifySorted } from '../../json/stringify.js';
import { isString, type Json } from '../../json/value.js';
import { plural } from '../../text/words.js';
import type { Matching } from '../matching.js';
import type { Mismatch, Node } from '../tree.js';
import { aBoolean, aList, anything, type Built, folding, type Keywords } from './keyword.js';
import { closest } from './logic.js';

const MOST_COMPARED_FOR_CLOSEST = 200;

const tryItem = (node: Node, items: Json[], index: number, matching: Matching) =>
  matching.trial(() => matching.matchAt(index, node, items[index]));

export const itemsCheck = (node: Node): Built => ({
  kinds: ['array'],
  test(items, matching) {
    for (const [index, item] of (items as Json[]).entries()) matching.matchAt(index, node, item);
  },
});

function findItem(node: Node, items: Json[], matching: Matching, source: Json): void {
  const attempts: Mismatch[][] = [];
  let isUnfit = items.length > 0;
  for (const index of items.keys()) {
    const found = tryItem(node, items, index, matching);
    if (found.length === 0) return;
    isUnfit &&= found.some((mismatch) => mismatch.isUnfit);
    if (index < MOST_COMPARED_FOR_CLOSEST) attempts.push(found);
  }
  const near = attempts[closest(attempts)]?.[0];
  const isWorthNaming = near && (near.isUnfit || near.path.length > matching.path.length + 1);
  const mend = isWorthNaming
    ? `The closest is ${formatPath(near.path)}: ${near.message}${near.mend ? `. ${near.mend}` : ''}`
    : undefined;
  const message = `expected an item that matches ${preview(node.source)}, got ${preview(items)}`;
  matching.report({ message, expected: source, received: items, isUnfit, mend });
}

/** Pairs expectations with items by augmenting paths: a greedy choice could use up the only item that another fits. */
function pairUp(
  count: number,
  fits: (node: number, item: number) => boolean,
): { owners: number[]; unpaired: number[] } {
  const owners: number[] = new Array(count).fill(-1);
  function place(node: number, visited: Set<number>): boolean {
    let item = owners.findIndex((owner, each) => owner === -1 && fits(node, each));
    for (let each = 0; item === -1 && each < count; each++) {
      if (visited.has(each) || !fits(node, each)) continue;
      if (place(owners[each] as number, visited.add(each))) item = each;
    }
    if (item !== -1) owners[item] = node;
    return item !== -1;
  }
  return { owners, unpaired: [...owners.keys()].filter((node) => !place(node, new Set())) };
}

function matchUnordered(nodes: Node[], items: Json[], matching: Matching, source: Json): void {
  if (items.length !== nodes.length) {
    matching.differs(
      `${plural(nodes.length, 'item')} in any order`,
      source,
      items,
      `${items.length}: ${preview(items)}`,
    );
    return;
  }
  const attempt = (node: number, item: number) => tryItem(nodes[node] as Node, items, item, matching);
  const { owners, unpaired } = pairUp(nodes.length, (node, item) => attempt(node, item).length === 0);
  const spare = [...owners.keys()].filter((item) => owners[item] === -1);
  for (const node of unpaired) {
    const attempts = spare.slice(0, MOST_COMPARED_FOR_CLOSEST).map((item) => attempt(node, item));
    const best = closest(attempts);
    spare.splice(best, 1);
    for (const mismatch of attempts[best] ?? [])
      matching.report({ ...mismatch, message: `${mismatch.message} (no item in any order matches)` });
  }
}

function firstRepeat(items: Json[]): [number, number] | undefined {
  const seen = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    const key = typeof item === 'object' ? stringifySorted(item) : `${isString(item) ? '"' : ''}${item}`;
    const earlier = seen.get(key);
    if (earlier !== undefined) return [earlier, index];
    seen.set(key, index);
  }
  return undefined;
}

export const arrayKeywords: Keywords = {
  items: { ...anything, build: (_: Json, rule) => itemsCheck(rule.compile()) },

  contains: {
    ...anything,
    build(part: Json, rule): Built {
      const node = rule.compile();
      const fold = folding(rule);
      return {
        kinds: isString(part) ? ['string', 'array'] : ['array'],
        isForText: isString(part),
        test(value, matching, source) {
          if (isString(value)) {
            if (!fold(value).includes(fold(part as string)))
              matching.differs(`text that contains ${preview(part)}`, source, value);
          } else if (
            !isString(part) ||
            !(value as Json[]).some((item) => isString(item) && fold(item) === fold(part))
          ) {
            findItem(node, value as Json[], matching, source);
          }
        },
      };
    },
  },

  unordered: {
    ...aList,
    build(list: Json[], rule): Built {
      const nodes = list.map((_, index) => rule.compile(index));
      rule.needsWatchdog();
      return {
        kinds: ['array'],
        test: (items, matching, source) => matchUnordered(nodes, items as Json[], matching, source),
      };
    },
  },

  unique: {
    ...aBoolean,
    build: (isWanted: boolean): Built => ({
      kinds: ['array'],
      test(value, matching, source) {
        const items = value as Json[];
        const repeat = firstRepeat(items);
        if (repeat && isWanted)
          matching.differs(
            'unique items',
            source,
            items,
            `${preview(items[repeat[0]])} at [${repeat[0]}] and [${repeat[1]}]`,
          );
        if (!repeat && !isWanted) matching.differs('a repeated item', source, items);
      },
    }),
  },
};
