import { formatPath } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { child, isString, type Json } from '../../json/value.js';
import { plural } from '../../text/words.js';
import { candidatesFor } from '../candidates.js';
import { clashIn, clashOf } from '../kind-clash.js';
import type { Matching } from '../matching.js';
import { pairUp } from '../pairing.js';
import type { KindClash, Mismatch, Node } from '../tree.js';
import { keyOf } from '../value-key.js';
import { aBoolean, aList, anything, type BuiltCheck, caseFolder, type Keywords } from './keyword.js';
import { closest } from './logic.js';

const MOST_COMPARED_FOR_CLOSEST = 200;
/** A report shows fewer mismatches than this, so explaining more would be wasted work. */
const MOST_EXPLAINED = 50;

const tryItem = (node: Node, items: Json[], index: number, matching: Matching) =>
  matching.trial(() => matching.matchAt(index, node, items[index]));

export const itemsCheck = (node: Node): BuiltCheck => ({
  kinds: ['array'],
  test(items, matching) {
    for (const [index, item] of (items as Json[]).entries()) matching.matchAt(index, node, item);
  },
});

/** In a list where an item has a field named `range`, `{"range": [1, 10]}` is a shape for the numbers too. */
function readingFor(node: Node, items: Json[]): Node {
  if (node.kind !== 'group' || !node.asRule) return node;
  const isShape = items.some((item) => node.fields?.some(({ key }) => child(item, key) !== undefined));
  return isShape ? { ...node, asRule: undefined } : node;
}

function findItem(node: Node, items: Json[], matching: Matching, source: Json): void {
  const attempts: Mismatch[][] = [];
  let isIncomparable = items.length > 0;
  let clash: KindClash | undefined;
  let wasCompared = false;
  for (const index of items.keys()) {
    const found = tryItem(node, items, index, matching);
    if (found.length === 0) return;
    isIncomparable &&= found.some((mismatch) => mismatch.isIncomparable);
    clash ??= clashIn(found);
    wasCompared ||= items[index] !== null && !found.some((mismatch) => mismatch.isIncomparable || mismatch.clash);
    if (index < MOST_COMPARED_FOR_CLOSEST) attempts.push(found);
  }
  const near = attempts[closest(attempts)]?.[0];
  const isWorthMentioning = near && (near.isIncomparable || near.path.length > matching.path.length + 1);
  const advice = isWorthMentioning
    ? `The closest is ${formatPath(near.path)}: ${near.message}${near.mend ? `. ${near.mend}` : ''}`
    : undefined;
  const message = `expected an item that matches ${preview(node.source)}, got ${preview(items)}`;
  matching.report({
    message,
    expected: source,
    received: items,
    isIncomparable,
    mend: advice,
    clash: wasCompared ? undefined : clash,
  });
}

/** The clash of a literal with the items, when none of them is of its kind. */
function clashWithAll(node: Node, items: Json[]): KindClash | undefined {
  if (node.kind !== 'literal') return undefined;
  let clash: KindClash | undefined;
  for (const item of items) {
    if (item === null) continue;
    const each = clashOf(node.source, item);
    if (!each) return undefined;
    clash ??= each;
  }
  return clash;
}

function matchUnordered(nodes: Node[], items: Json[], matching: Matching, source: Json): void {
  if (items.length !== nodes.length) {
    const clashes = nodes.slice(0, MOST_EXPLAINED).map((node) => clashWithAll(node, items));
    matching.report({
      message: `expected ${plural(nodes.length, 'item')} in any order, got ${items.length}: ${preview(items)}`,
      expected: source,
      received: items,
      clash: clashes.find(Boolean),
    });
    return;
  }
  const attempt = (node: number, item: number) => tryItem(nodes[node] as Node, items, item, matching);
  const { unpaired, spare } = pairUp(candidatesFor(nodes, items), (node, item) => attempt(node, item).length === 0);
  for (const index of unpaired.slice(0, MOST_EXPLAINED)) {
    const node = nodes[index] as Node;
    const attempts = spare.slice(0, MOST_COMPARED_FOR_CLOSEST).map((item) => attempt(index, item));
    const best = closest(attempts);
    spare.splice(best, 1);
    for (const mismatch of attempts[best] ?? []) {
      const clash = node.kind === 'literal' ? clashWithAll(node, items) : mismatch.clash;
      matching.report({ ...mismatch, message: `${mismatch.message} (no item in any order matches)`, clash });
    }
  }
}

function firstRepeat(items: Json[]): [number, number] | undefined {
  const seen = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    const key = keyOf(item);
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
    build(part: Json, rule): BuiltCheck {
      const node = rule.compile();
      const fold = caseFolder(rule);
      return {
        kinds: isString(part) ? ['string', 'array'] : ['array'],
        isForText: isString(part),
        test(value, matching, source) {
          if (isString(value)) {
            if (fold(value).includes(fold(part as string))) return;
            const fail = () => matching.differs(`text that contains ${preview(part)}`, source, value);
            matching.compareText(node, 'contains', value, fail);
          } else if (
            !isString(part) ||
            !(value as Json[]).some((item) => isString(item) && fold(item) === fold(part))
          ) {
            findItem(readingFor(node, value as Json[]), value as Json[], matching, source);
          }
        },
      };
    },
  },

  unordered: {
    ...aList,
    build(list: Json[], rule): BuiltCheck {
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
    build: (isWanted: boolean): BuiltCheck => ({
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
