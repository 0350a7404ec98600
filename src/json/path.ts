import { interruptAt } from '../deadline.js';
import { jsonPath } from '../libraries.js';
import { child, descend, hasLongInteger, isObject, type Json, mapLeaves, type Segment } from './value.js';

export interface Selected {
  location: Segment[];
  value: Json;
}

/** `user.id`, `items[*].id`, or a JSONPath. */
export interface Selector {
  text: string;
  /** It names at most one place. */
  isSingular: boolean;
  /** Set when the path is one bare name. */
  bareName?: string;
  select(root: Json, deadline: number): Selected[];
}

export const isJsonPath = (text: string): boolean => text.startsWith('$.') || text.startsWith('$[');

const LONG_LITERAL = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|([=!]= *)?(?<![\w.])(-?\d{16,})(?![\w.])( *[=!]=)?/g;

/** The library has only doubles. A long integer that a filter names is compared as a marked string, on both sides. */
function markLongLiterals(text: string, named: Set<bigint>): string {
  return text.replace(LONG_LITERAL, (whole, before = '', digits?: string, after = '') => {
    if (digits === undefined || Number.isSafeInteger(Number(digits))) return whole;
    if (!before && !after) throw new Error('a filter can compare an integer this long only with == or !=');
    named.add(BigInt(digits));
    return `${before}'long ${digits}'${after}`;
  });
}

function jsonPathSelector(text: string): Selector {
  const named = new Set<bigint>();
  const query = jsonPath().compile(markLongLiterals(text, named));
  const withoutBigint = (leaf: Json) => {
    if (typeof leaf !== 'bigint') return leaf;
    return named.has(leaf) ? `long ${leaf}` : Number(leaf);
  };
  const forFilters = (root: Json) => mapLeaves(root, withoutBigint);
  const run = (root: Json) =>
    query
      .query((text.includes('?') && hasLongInteger(root) ? forFilters(root) : root) as never)
      .nodes.map(({ location }) => ({ location, value: descend(root, ...location) as Json }));
  const hasRegex = /\b(match|search)\(/.test(text);
  return {
    text,
    isSingular: query.singularQuery(),
    select: (root, deadline) => (hasRegex ? interruptAt(deadline, () => run(root)) : run(root)),
  };
}

const EVERY = Symbol('every');
const STEP = /(?:^|(?<!^)\.)([^.[\]]+)|\[(\d+|\*)\]/gy;

function stepInto({ location, value }: Selected, step: Segment | typeof EVERY): Selected[] {
  let keys: Segment[] = [];
  if (step !== EVERY) keys = [Array.isArray(value) && /^\d+$/.test(String(step)) ? Number(step) : step];
  else if (Array.isArray(value)) keys = [...value.keys()];
  else if (isObject(value)) keys = Object.keys(value);
  return keys.flatMap((key) => {
    const found = child(value, key);
    return found === undefined ? [] : [{ location: [...location, key], value: found }];
  });
}

/** Throws when the text is no path. */
export function compileSelector(text: string): Selector {
  if (text === '$' || isJsonPath(text)) return jsonPathSelector(text);
  const parts = [...text.matchAll(STEP)];
  if (text === '' || parts.map(([whole]) => whole).join('') !== text) {
    throw new Error('write it as user.id, items[0].id, items[*].id, or a JSONPath that starts with $.');
  }
  const steps = parts.map(([, name, index]) => ((name ?? index) === '*' ? EVERY : (name ?? Number(index))));
  return {
    text,
    isSingular: !steps.includes(EVERY),
    bareName: steps[0] === text ? text : undefined,
    select: (root) =>
      steps.reduce<Selected[]>(
        (found, step) => found.flatMap((each) => stepInto(each, step)),
        [{ location: [], value: root }],
      ),
  };
}

/** The one value of a singular path, or the array of matches of any other. `undefined` when nothing matches. */
export function lookUp(selector: Selector, root: Json, deadline: number): Json | undefined {
  const values = selector.select(root, deadline).map(({ value }) => value);
  return selector.isSingular || values.length === 0 ? values[0] : values;
}

export function formatPath(path: Segment[]): string {
  return path.reduce<string>((text, key) => {
    if (typeof key === 'number') return `${text}[${key}]`;
    if (isJsonPath(key)) return text ? text + key.slice(1) : key;
    if (!/^[\p{L}\p{N}_$-]+$/u.test(key)) return `${text}[${JSON.stringify(key)}]`;
    return text ? `${text}.${key}` : key;
  }, '');
}

/** The path that a JSON Pointer, as ajv gives one, names in this value. */
export function pathOfPointer(root: Json, pointer: string): Segment[] {
  const path: Segment[] = [];
  for (const step of pointer.split('/').slice(1)) {
    path.push(Array.isArray(descend(root, ...path)) ? Number(step) : step.replaceAll('~1', '/').replaceAll('~0', '~'));
  }
  return path;
}
