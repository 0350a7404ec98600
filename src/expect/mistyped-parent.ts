// Finds a parent that is missing only because its name is mistyped. A check that its field is absent could never fail.

import { compileSelector, type Selector } from '../json/path.js';
import { child, isObject, type Json, type JsonObject } from '../json/value.js';
import { nearest } from '../text/suggest.js';
import { type DeadEnd, isCollection } from './absence.js';
import { stepTo } from './guesses.js';
import type { Field } from './tree.js';

const MOST_NAMES = 200;
const SHORT_WORD = 4;
/** These are close to the protocol's own fields, such as "content" and "_meta", and are seldom typos. */
const EVERYDAY_NAMES = new Set(['error', 'errors', 'context', 'consent', 'meta']);
const QUOTED = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"/g;
const NAMED_STEP = /^(?:\.\.?([^.[*]+)|(?:\.\.)?\[\s*(?:'([^'\\]*)'|"([^"\\]*)")\s*\])$/;

/** A step of a path that names a field, and has more steps after it. */
interface Parent {
  name: string;
  /** The values in which the name is looked for. */
  holdersIn(root: Json, deadline: number): Json[];
  /** Whether the rest of the path could go on from this value. */
  canHold(value: Json | undefined): boolean;
  /** The key with another name in this step. */
  renamed(name: string): string;
  /** The key up to the end of this step. */
  path: string;
}

/** A JSONPath after its `$`, cut before each dot and bracket that is not inside a bracket. */
function stepsOf(path: string): string[] {
  const unquoted = path.replace(QUOTED, (text) => '_'.repeat(text.length));
  const starts: number[] = [];
  let depth = 0;
  for (const { 0: sign, index } of unquoted.matchAll(/\.\.\[|\.\.?|[[\]]/g)) {
    if (depth === 0) starts.push(index);
    if (sign.endsWith('[')) depth++;
    else if (sign === ']') depth--;
  }
  return starts.map((start, index) => path.slice(start, starts[index + 1]));
}

function kindFor(nextStep: string | undefined): Parent['canHold'] {
  if (nextStep === undefined || nextStep.startsWith('..')) return isCollection;
  if (NAMED_STEP.test(nextStep)) return isObject;
  return /^\[-?\d/.test(nextStep) ? Array.isArray : isCollection;
}

function parentsInPath(path: string, includesLast: boolean): Parent[] {
  const steps = stepsOf(path);
  return (includesLast ? steps : steps.slice(0, -1)).flatMap((step, index) => {
    const name = NAMED_STEP.exec(step)?.slice(1).find(Boolean);
    if (!name) return [];
    const before = `$${steps.slice(0, index).join('')}`.trimEnd();
    const after = steps.slice(index + 1).join('');
    const isAtAnyDepth = step.startsWith('..');
    const selectors: Selector[] = [before, ...(isAtAnyDepth ? [`${before}..*`] : [])].map(compileSelector);
    return {
      name,
      holdersIn: (root, deadline) => selectors.flatMap((each) => each.select(root, deadline).map(({ value }) => value)),
      canHold: kindFor(steps[index + 1]),
      renamed: (other) => before + (isAtAnyDepth ? stepTo(other).replace(/^\.?/, '..') : stepTo(other)) + after,
      path: before + step,
    };
  });
}

function findParents({ key, selector, node }: Field): Parent[] {
  // In {"anyOf": [{"present": false}, {…}]}, the field itself is the parent of what the other branch checks.
  const isOptional = ['anyOf', 'oneOf', '$anyOf', '$oneOf'].some((keyword) => child(node.source, keyword));
  if (selector) return parentsInPath(key, isOptional);
  if (!isOptional) return [];
  return [{ name: key, holdersIn: (root) => [root], canHold: isCollection, renamed: (other) => other, path: key }];
}

/** One field may be matched against every item of a long list, so its path is read once. */
const parentsByField = new WeakMap<Field, Parent[]>();

const wordsIn = (name: string) => name.split(/[-_ ]|(?<=[a-z])(?=[A-Z])/).map((word) => word.toLowerCase());
const lettersIn = (word: string) => [...word].sort().join('');

/** Other letters in a short word make another word, as in `card` and `cart`, or `xAxis` and `yAxis`. */
function differInShortWord(a: string, b: string): boolean {
  const others = wordsIn(b);
  return wordsIn(a).some((word, index) => {
    const other = others[index] ?? '';
    return word.length <= SHORT_WORD && word.length === other.length && lettersIn(word) !== lettersIn(other);
  });
}

/** As in `user` and `users`, `share` and `shared`, or `employer` and `employee`. */
function differInEnding(a: string, b: string): boolean {
  const formsOf = (name: string) => [name, name.replace(/[sdre]$/, '')];
  return formsOf(a).some((form) => formsOf(b).includes(form));
}

/** Names such as `line1` and `line2`, or `inbox` and `unbox`, are alike on purpose. */
function areRelated(a: string, b: string): boolean {
  const stem = (name: string) => name.replace(/^(in|im|ex|un|en|de)(?=...)|\d+/g, '');
  return stem(a) === stem(b) || differInEnding(a, b) || differInShortWord(a, b);
}

function intendedName({ name, canHold }: Parent, holders: JsonObject[]): string | undefined {
  if (EVERYDAY_NAMES.has(name) || holders.some((holder) => Object.hasOwn(holder, name))) return undefined;
  const names = new Set(holders.flatMap((holder) => Object.keys(holder).filter((key) => canHold(holder[key]))));
  const unrelated = [...names].slice(0, MOST_NAMES).filter((other) => !areRelated(name, other));
  // Two wrong letters often make another word, as "comment" is to "content".
  return nearest(name, unrelated, 1);
}

/** `roots` are the values in which the field was looked for and not found. */
export function mistypedParent(field: Field, roots: (Json | undefined)[], deadline: number): DeadEnd | undefined {
  const parents = parentsByField.get(field) ?? findParents(field);
  parentsByField.set(field, parents);
  for (const parent of parents) {
    const holders = roots.flatMap((root) => (root === undefined ? [] : parent.holdersIn(root, deadline)));
    const near = intendedName(parent, holders.filter(isObject));
    if (near === undefined) continue;
    const [name, other, fixed, path] = [parent.name, near, parent.renamed(near), parent.path].map((text) =>
      JSON.stringify(text),
    );
    return {
      reason: `there is no ${name}, but there is ${other}`,
      mend: `Did you mean ${fixed}? If ${name} itself should be absent, write ${path}: {"present": false}.`,
    };
  }
  return undefined;
}
