// `{{name}}` in a suite. Only a declared name is replaced, and what is put in is never looked at again.
import { stringifyJson } from './stringify.js';
import { isObject, isString, type Json } from './value.js';

export type Variables = ReadonlyMap<string, Json>;

const PLACEHOLDER = /\{\{ ?([^{}\s]+) ?\}\}/g;
const ALONE = /^\{\{ ?([^{}\s]+) ?\}\}$/;

export const asText = (value: Json): string => (isString(value) ? value : stringifyJson(value));

/** `spell` writes a value for its place, given the text before it. */
export function fillText(
  text: string,
  variables: Variables,
  spell: (value: Json, before: string) => string = asText,
): string {
  return text.replace(PLACEHOLDER, (whole, name: string, offset: number) => {
    const value = variables.get(name);
    return value === undefined ? whole : spell(value, text.slice(0, offset));
  });
}

/** A placeholder alone in a string keeps its value's type. `special` may fill a field in its own way. */
export function fill(
  value: Json,
  variables: Variables,
  special?: (key: string, field: Json) => Json | undefined,
): Json {
  if (variables.size === 0) return value;
  if (isString(value)) {
    const alone = variables.get(ALONE.exec(value)?.[1] ?? '');
    return alone === undefined ? fillText(value, variables) : alone;
  }
  if (Array.isArray(value)) return value.map((item) => fill(item, variables, special));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [
      fillText(key, variables),
      special?.(key, field) ?? fill(field, variables, special),
    ]),
  );
}

/** Whether a string or a key in the value has this text. It allocates nothing, so it can spare a costlier walk. */
export function mentions(value: Json | undefined, text: string): boolean {
  if (typeof value !== 'object' || value === null) return isString(value) && value.includes(text);
  if (Array.isArray(value)) return value.some((item) => mentions(item, text));
  for (const key in value) if (key.includes(text) || mentions(value[key], text)) return true;
  return false;
}

/** Every name in braces, declared or not. */
export function placeholdersIn(value: Json | undefined, found = new Set<string>()): Set<string> {
  if (isString(value)) for (const [, name] of value.matchAll(PLACEHOLDER)) found.add(name as string);
  else if (Array.isArray(value)) for (const item of value) placeholdersIn(item, found);
  else if (isObject(value)) for (const entry of Object.entries(value)) placeholdersIn(entry, found);
  return found;
}
