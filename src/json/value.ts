import { compareNumbers, isNumeric } from './number.js';

/** JSON data. An integer that a double cannot hold exactly is a bigint. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

export type Kind = 'null' | 'boolean' | 'number' | 'string' | 'array' | 'object';
export type Segment = string | number;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isString = (value: unknown): value is string => typeof value === 'string';

export function kindOf(value: Json): Kind {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  return typeof value === 'bigint' ? 'number' : (typeof value as Kind);
}

/** An own field or an item. Inherited names such as `constructor` are not data. */
export function child(value: Json | undefined, key: Segment): Json | undefined {
  if (Array.isArray(value)) return typeof key === 'number' ? value[key] : undefined;
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

export const descend = (value: Json | undefined, ...path: Segment[]): Json | undefined => path.reduce(child, value);

export const objectOr = (value: Json | undefined): JsonObject => (isObject(value) ? value : {});
export const arrayOr = (value: Json | undefined): Json[] => (Array.isArray(value) ? value : []);
export const stringOr = (value: Json | undefined): string | undefined => (isString(value) ? value : undefined);

/** Sets an own field, also when the key is `__proto__`. */
export function setField(object: JsonObject | Json[], key: Segment, value: Json): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

export function mapFields(object: JsonObject, change: (value: Json, key: string) => Json): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

export function omit(object: JsonObject, isDropped: (key: string, value: Json) => boolean): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key, value]) => !isDropped(key, value)));
}

/** A copy in which every value that is no array and no object has been changed. */
export function mapLeaves(value: Json, change: (leaf: Json) => Json, changeKey?: (key: string) => string): Json {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change, changeKey));
  if (!isObject(value)) return change(value);
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [changeKey?.(key) ?? key, mapLeaves(field, change, changeKey)]),
  );
}

export const mapStrings = (value: Json, change: (text: string) => Json, changeKey?: (key: string) => string): Json =>
  mapLeaves(value, (leaf) => (isString(leaf) ? change(leaf) : leaf), changeKey);

export function deepEqual(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (isNumeric(a)) return isNumeric(b) && compareNumbers(a, b) === 0;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => deepEqual(item, b[i]));
  if (!isObject(a) || !isObject(b)) return false;
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length && keys.every((key) => Object.hasOwn(b, key) && deepEqual(a[key], b[key]))
  );
}

export function hasLongInteger(value: Json): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint';
  return Object.values(value).some(hasLongInteger);
}

/** For a library that takes no bigint. */
export const asDoubles = (value: Json): Json =>
  mapLeaves(value, (leaf) => (typeof leaf === 'bigint' ? Number(leaf) : leaf));
