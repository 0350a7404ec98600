// Warnings about text that looks like a variable, and would be sent or compared as it is written.
import { howToPassIn, notExpanded, referencesIn } from '../expect/environment-references.js';
import { inside, problemAt } from '../files/source.js';
import { fill, mentions, type Variables } from '../json/template.js';
import { arrayOr, child, isObject, isString, type Json, objectOr, type Segment } from '../json/value.js';
import type { Problem } from '../problem.js';
import { nearest } from '../text/suggest.js';
import type { TestKeys } from './defaults.js';
import { FILLED_KEYS } from './plan.js';

/** Looser than a placeholder, to find those with too many spaces. */
const BRACES = /\{\{\s*([^{}\s]+)\s*\}\}/g;
const CALL_KEYS = ['resource', 'arguments', 'params'];
const EXPECTING_KEYS = ['expect', 'stderr', 'notifications', 'client'];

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

/** `tests` are in the order in which they run, and `declared` are the names that the whole suite has. */
export function mistypedPlaceholders(tests: { keys: TestKeys; isSkipped: boolean }[], declared: string[]): Problem[] {
  const capturesOf = ({ value }: TestKeys) => Object.keys(objectOr(value.capture));
  const captured = new Set(tests.flatMap(({ keys }) => capturesOf(keys)));
  const known = new Set(declared);
  const warnings: Problem[] = [];
  for (const { keys, isSkipped } of tests) {
    const fields = arrayOr(keys.value.each).flatMap((row) => Object.keys(objectOr(row)));
    const names = fields.length > 0 ? new Set([...known, ...fields]) : known;
    for (const key of isSkipped || names.size + captured.size === 0 ? [] : FILLED_KEYS) {
      for (const braces of bracesIn(keys.value[key], [])) {
        const advice = adviceFor(braces, names, captured);
        const message = `${braces.text} names no variable here, so it stays as text.`;
        if (advice) warnings.push(problemAt(inside(keys.locationOf(key), ...braces.path), message, advice));
      }
    }
    for (const name of capturesOf(keys)) known.add(name);
  }
  return warnings;
}

function expectationsOf({ value }: TestKeys): [key: string, path: Segment[], source: Json | undefined][] {
  const answers = ['elicitation', 'sampling'].flatMap((kind) =>
    arrayOr(child(value.client, kind)).map((answer, index): [string, Segment[], Json | undefined] => [
      'client',
      [kind, index, 'expect'],
      child(answer, 'expect'),
    ]),
  );
  return [
    ['expect', [], value.expect],
    ['stderr', [], value.stderr],
    ['notifications', [], value.notifications],
    ...answers,
  ];
}

/**
 * A `${NAME}` that must be absent always is. One that must be there fails by itself, and one that the test sends is
 * meant as text.
 */
export function unexpandedReferences(
  keys: TestKeys,
  variables: Variables,
  isSet: (name: string) => boolean,
): Problem[] {
  if (!EXPECTING_KEYS.some((key) => mentions(keys.value[key], '{'))) return [];
  const isSent = (text: string) =>
    CALL_KEYS.some((key) => referencesIn(fill(keys.value[key] ?? null, variables)).some((sent) => sent.text === text));
  return expectationsOf(keys).flatMap(([key, path, source]) =>
    referencesIn(fill(source ?? null, variables), path)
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
