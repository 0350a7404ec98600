// Warnings about text that looks like a variable, and would be sent or compared as it is written.

import { hasIterations } from '../budget/budget.js';
import { howToPassIn, notExpanded, referencesIn } from '../expect/environment-references.js';
import { inside, problemAt } from '../files/source.js';
import { fill, mentions, type Variables } from '../json/template.js';
import { arrayOr, child, descend, isObject, isString, type Json, objectOr, type Segment } from '../json/value.js';
import type { Problem } from '../problem.js';
import { nearest } from '../text/suggest.js';
import { ITERATION } from './model.js';
import { FILLED_KEYS } from './plan.js';
import type { TestKeys } from './test-keys.js';

/** Looser than a placeholder, to find those with too many spaces. */
const BRACES = /\{\{\s*([^{}\s]+)\s*\}\}/g;
const SENT_KEYS = ['resource', 'arguments', 'params', 'run'];
const EXPECTING_KEYS = ['expect', 'stderr', 'notifications', 'client', 'files', 'changedFiles'];

interface Braces {
  text: string;
  name: string;
  path: Segment[];
}

function bracesIn(value: Json | undefined, path: Segment[]): Braces[] {
  if (!mentions(value, '{{')) return [];
  if (isString(value)) return [...value.matchAll(BRACES)].map(([text, name = '']) => ({ text, name, path }));
  if (Array.isArray(value)) return value.flatMap((item, index) => bracesIn(item, [...path, index]));
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([key, field]) => [
    ...bracesIn(key, [...path, key]),
    ...bracesIn(field, [...path, key]),
  ]);
}

/** What to write in place of braces that stay text, when they were most likely meant as a variable. */
function adviceFor({ text, name }: Braces, known: Set<string>, captured: Set<string>): string | undefined {
  if (known.has(name)) return /^\{\{ ?\S+ ?\}\}$/.test(text) ? undefined : `Write {{${name}}}.`;
  const keepAsText = `If the braces are meant as text, declare "${name}": "{{${name}}}" in "variables".`;
  if (captured.has(name)) return `It is captured only later. Move this test after the one that captures it.`;
  const [first = name] = name.split(/[.[]/);
  if (known.has(first)) return `A placeholder takes no path. Give that part of "${first}" a name of its own.`;
  const near = nearest(name, known) ?? nearest(name, captured);
  return near === undefined ? undefined : `Did you mean {{${near}}}? ${keepAsText}`;
}

function mistypedIn({ value, locationOf }: TestKeys, known: Set<string>, captured: Set<string>): Problem[] {
  const rowNames = arrayOr(value.each).flatMap((row) => Object.keys(objectOr(row)));
  const ownNames = hasIterations(value) ? [...rowNames, ITERATION] : rowNames;
  const names = ownNames.length > 0 ? new Set([...known, ...ownNames]) : known;
  if (names.size + captured.size === 0) return [];
  return FILLED_KEYS.flatMap((key) =>
    bracesIn(value[key], []).flatMap((braces) => {
      const advice = adviceFor(braces, names, captured);
      const message = `${braces.text} names no variable here, so it stays as text.`;
      return advice ? [problemAt(inside(locationOf(key), ...braces.path), message, advice)] : [];
    }),
  );
}

/** `tests` are in the order in which they run, and `declared` are the names that the whole suite has. */
export function mistypedPlaceholders(tests: { keys: TestKeys; isSkipped: boolean }[], declared: string[]): Problem[] {
  const capturesOf = ({ value }: TestKeys) => Object.keys(objectOr(value.capture));
  const captured = new Set(tests.flatMap(({ keys }) => capturesOf(keys)));
  const known = new Set(declared);
  const warnings: Problem[] = [];
  for (const { keys, isSkipped } of tests) {
    if (!isSkipped) for (const warning of mistypedIn(keys, known, captured)) warnings.push(warning);
    for (const name of capturesOf(keys)) known.add(name);
  }
  return warnings;
}

/** The places in a test that may hold an expectation. */
function expectationPaths({ value }: TestKeys): [key: string, ...path: Segment[]][] {
  const answers = (kind: string) =>
    arrayOr(child(value.client, kind)).map((_, index): [string, ...Segment[]] => ['client', kind, index, 'expect']);
  const files = Object.keys(objectOr(value.files)).map((file): [string, string] => ['files', file]);
  return [
    ['expect'],
    ['stderr'],
    ['notifications'],
    ['changedFiles'],
    ...files,
    ...['elicitation', 'sampling'].flatMap(answers),
  ];
}

/**
 * `${NAME}` is not expanded in an expectation, so a check that it is absent always passes, and gets a warning. A check
 * that it is present fails anyway. When the test also sends it, it is meant as text.
 */
export function unexpandedReferences(
  keys: TestKeys,
  variables: Variables,
  isSet: (name: string) => boolean,
): Problem[] {
  if (!EXPECTING_KEYS.some((key) => mentions(keys.value[key], '{'))) return [];
  const isSent = (text: string) =>
    SENT_KEYS.some((key) => referencesIn(fill(keys.value[key] ?? null, variables)).some((sent) => sent.text === text));
  return expectationPaths(keys).flatMap(([key, ...path]) =>
    referencesIn(fill(descend(keys.value, key, ...path) ?? null, variables), path)
      .filter(({ name, text, isNegated }) => isNegated && (isSet(name) || variables.has(name)) && !isSent(text))
      .map((reference) =>
        problemAt(
          inside(keys.locationOf(key), ...reference.path),
          notExpanded(reference),
          variables.has(reference.name) ? `Write {{${reference.name}}}.` : howToPassIn(reference),
        ),
      ),
  );
}
