// How Aegis reads a value: loosely, so that "12 items" is the number 12.
import { child, isString, type Json } from '../../../json/value.js';

export class MalformedPattern extends Error {}

/** A value as JavaScript's String() writes it. */
export function textOf(value: Json): string {
  if (Array.isArray(value)) return value.map((item) => (item === null ? '' : textOf(item))).join();
  return typeof value === 'object' && value !== null ? '[object Object]' : String(value);
}

export const numberOf = (value: Json): number => Number.parseFloat(textOf(value));

/** Epoch milliseconds, or NaN. */
export function timeOf(value: Json): number {
  const epoch =
    typeof value === 'number' || (isString(value) && /^\s*\d+(\.\d+)?\s*$/.test(value)) ? Number(value) : undefined;
  if (epoch !== undefined) return new Date(epoch > 1e10 ? epoch : epoch * 1000).getTime();
  return isString(value) ? Date.parse(value) : Number.NaN;
}

function member(value: Json | undefined, key: string): Json | undefined {
  if (!Array.isArray(value)) return child(value, key);
  return key === 'length' ? value.length : child(value, /^\d+$/.test(key) ? Number(key) : key);
}

export const dotted = (value: Json, path: string): Json | undefined => path.split('.').reduce(member, value);

/** `tools.*.name` or `tools[0].name`. An item that lacks the field gives null. */
export function extract(value: Json | undefined, [step, ...rest]: string[]): Json | undefined {
  if (step === undefined || value === undefined) return value;
  return step === '*' && Array.isArray(value)
    ? value.map((item) => extract(item, rest) ?? null)
    : extract(member(value, step), rest);
}

const COMPARISON = /^([^<>=!]+)(<=|>=|!=|==|<|>|=)([^<>=!]+)$/;

function comparable(value: Json): Json {
  if (!isString(value)) return value;
  if (String(Number(value)) === value.trim()) return Number(value);
  const isDate = /^\s*(\d{4}-\d\d-\d\d|\d\d?([/-])\d\d?\2\d{4})/.test(value) && !Number.isNaN(Date.parse(value));
  return isDate ? Date.parse(value) : value;
}

/** Throws MalformedPattern. */
export function crossField(condition: string): (value: Json) => boolean {
  const [, left, operator, right] = COMPARISON.exec(condition) ?? [];
  if (!left?.trim() || !right?.trim())
    throw new MalformedPattern('it needs two fields with <, <=, >, >=, = or != between them');
  return (value) => {
    const [first, second] = [dotted(value, left.trim()), dotted(value, right.trim())];
    if (first === undefined || second === undefined) return false;
    const [a, b] = [comparable(first), comparable(second)] as [number, number];
    if (operator === '=' || operator === '==' || operator === '!=') return (a === b) === (operator !== '!=');
    if (typeof a === 'object' && a !== null) return false;
    if (typeof b === 'object' && b !== null) return false;
    return { '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b }[operator as '<'];
  };
}
