// The items that an expectation of `unordered` could match, found by its literals and not by trying every item.
import { descend, isObject, type Json, type Segment } from '../json/value.js';
import type { Node } from './tree.js';
import { keyOf } from './value-key.js';

/** A value that an item must have at a path. */
type Literal = [path: Segment[], value: Json];

const NONE: readonly number[] = [];

function literalsOf(node: Node, path: Segment[]): Literal[] {
  if (node.kind === 'literal') return [[path, node.source]];
  if (node.kind === 'list') return node.items.flatMap((item, index) => literalsOf(item, [...path, index]));
  if (node.parsesJson || node.asRule) return [];
  if (node.fields)
    return node.fields.flatMap((field) => (field.selector ? [] : literalsOf(field.node, [...path, field.key])));
  const { equals, $equals = equals, ...others } = isObject(node.source) ? node.source : {};
  // A keyword beside it, such as `ignoreCase`, may change what is equal.
  return $equals === undefined || Object.keys(others).length > 0 || node.checks.length !== 1 ? [] : [[path, $equals]];
}

function addTo<Key>(lists: Map<Key, number[]>, key: Key, index: number): void {
  const list = lists.get(key);
  if (list) list.push(index);
  else lists.set(key, [index]);
}

/** For each node, the indexes of the items that have its literals. Nodes with the same literals share one list. */
export function candidatesFor(nodes: Node[], items: Json[]): (readonly number[])[] {
  const all = [...items.keys()];
  const byField = new Map<string, number[]>();
  for (const [index, item] of items.entries())
    if (isObject(item)) for (const name of Object.keys(item)) addTo(byField, name, index);

  function indexBy(paths: Segment[][]): Map<string, number[]> {
    // Only the items with the rarest field are read, or objects that each have their own names would take n² steps.
    const holders = paths
      .map(([first]) => (typeof first === 'string' ? (byField.get(first) ?? NONE) : all))
      .reduce((fewest, each) => (each.length < fewest.length ? each : fewest), all);
    const index = new Map<string, number[]>();
    for (const item of holders) {
      const values = paths.map((path) => descend(items[item], ...path));
      if (!values.includes(undefined)) addTo(index, keyOf(values as Json[]), item);
    }
    return index;
  }

  const indexes = new Map<string, Map<string, number[]>>();
  return nodes.map((node) => {
    const literals = literalsOf(node, []);
    const paths = literals.map(([path]) => path);
    const name = JSON.stringify(paths);
    const index = indexes.get(name) ?? indexBy(paths);
    indexes.set(name, index);
    return index.get(keyOf(literals.map(([, value]) => value))) ?? NONE;
  });
}
