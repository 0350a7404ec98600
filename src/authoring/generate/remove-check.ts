// Finds the smallest part of a written test that holds a failure, and removes it.
import { MORE_DIFFERENCES } from '../../expect/failures.js';
import {
  child,
  deepEqual,
  isObject,
  isString,
  type Json,
  type JsonObject,
  type Segment,
  setField,
} from '../../json/value.js';
import type { Failure } from '../../results.js';

const STEP = /\[(\d+)\]|\[("(?:\\.|[^"\\])*")\]|([^.[\]]+)/g;
const ANYTHING = { $present: true };

/** Where a rule stands. */
type Place = [holder: JsonObject | Json[], key: Segment];

const stepsOf = (path: string): Segment[] =>
  [...path.matchAll(STEP)].map(([, index, quoted, name]) => name ?? (quoted ? JSON.parse(quoted) : Number(index)));

/** The places of the rules for one field or item. In a list of any order, each item may be the one. */
function placesOf(rule: Json | undefined, step: Segment): Place[] {
  if (Array.isArray(rule)) return isString(step) || step >= rule.length ? [] : [[rule, step]];
  if (!isObject(rule)) return [];
  const { unordered } = rule;
  if (!isString(step)) return Array.isArray(unordered) ? unordered.map((_, index) => [unordered, index]) : [];
  const key = [step, `$.${step}`, `$[${JSON.stringify(step)}]`].find((each) => Object.hasOwn(rule, each));
  if (key !== undefined) return [[rule, key]];
  return placesOf(rule.$json, step);
}

/** As far along the path as the rules go. */
function deepest(start: Place, steps: Segment[]): Place[] {
  let places = [start];
  for (const step of steps) {
    const next = places.flatMap((place) => placesOf(child(...place), step));
    if (next.length === 0) break;
    places = next;
  }
  return places;
}

function remove([holder, key]: Place): boolean {
  if (!Array.isArray(holder)) return key in holder && delete holder[key];
  if (deepEqual(child(holder, key), ANYTHING)) return false;
  setField(holder, key, { ...ANYTHING });
  return true;
}

/** Removes what was left with no rule in it. Routes are data, and stay. */
function prune(rule: Json | undefined): void {
  if (typeof rule !== 'object' || rule === null) return;
  for (const [key, field] of Object.entries(rule)) {
    if (key === 'routes') continue;
    prune(field);
    if (deepEqual(field, {})) remove([rule, Array.isArray(rule) ? Number(key) : key]);
  }
}

function startOf(test: JsonObject, steps: Segment[]): [Place, Segment[]] | undefined {
  const [field, upstream = '', part] = steps;
  if (field === 'changedFiles') return [[test, field], []];
  if (field !== 'upstreams') return [[test, 'expect'], steps];
  const checks = child(test.upstreams, upstream);
  // A request that no route took, or a route that none used, is no check that could be loosened.
  return part === 'received' && isObject(checks) ? [[checks, part], steps.slice(3)] : undefined;
}

function placesFor(test: JsonObject, { path = '', expected }: Failure): Place[] {
  const start = startOf(test, stepsOf(path));
  if (!start) return [];
  const places = deepest(...start);
  const failed = places.filter((place) => deepEqual(child(...place), expected));
  return failed.length > 0 ? failed : places;
}

/** Changes the test in place, and says whether it had a check for one of the failures. */
export function removeChecks(test: JsonObject, failures: Failure[]): boolean {
  const places = failures.flatMap((failure) => (failure.message === MORE_DIFFERENCES ? [] : placesFor(test, failure)));
  const hasRemoved = places.map(remove).includes(true);
  for (const key of ['expect', 'upstreams']) {
    prune(test[key]);
    if (deepEqual(test[key], {})) delete test[key];
  }
  return hasRemoved;
}
