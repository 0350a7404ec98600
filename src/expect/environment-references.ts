// `${NAME}` is expanded only in a suite's `server`. In an expectation it is plain text.
import { child, isObject, isString, type Json, type Segment } from '../json/value.js';

const REFERENCE = /\$\{(?:env:)?([A-Za-z_]\w*)(?::-[^}]*)?\}/g;

export interface Reference {
  /** As written, such as `${HOME}`. */
  text: string;
  name: string;
  path: Segment[];
  /** The expectation asks for this text to be absent, which it always is. */
  isNegated: boolean;
}

const isNot = (key: string) => key === 'not' || key === '$not';

function asksForAbsence(rule: Json): boolean {
  const presence = (each: Json | undefined) => child(each, 'present') ?? child(each, '$present');
  return presence(rule) === false || presence(child(rule, 'not') ?? child(rule, '$not')) === true;
}

export function referencesIn(value: Json | undefined, path: Segment[] = [], isNegated = false): Reference[] {
  if (isString(value)) {
    if (!value.includes('${')) return [];
    return [...value.matchAll(REFERENCE)].map(([text, name = '']) => ({ text, name, path, isNegated }));
  }
  if (Array.isArray(value)) return value.flatMap((item, index) => referencesIn(item, [...path, index], isNegated));
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([key, field]) => [
    ...referencesIn(key, [...path, key], isNegated || asksForAbsence(field)),
    ...referencesIn(field, [...path, key], isNegated || isNot(key)),
  ]);
}

export const notExpanded = ({ text }: Reference): string =>
  `${text} is plain text here: environment variables are expanded only in "server".`;

export const howToPassIn = ({ name }: Reference): string =>
  `Have "setup" return { variables: { ${name}: process.env.${name} } }, and write {{${name}}}.`;
