// The `match:` patterns, by name.
import { testPattern } from '../../../expect/keywords/strings.js';
import type { Matching } from '../../../expect/matching.js';
import { decimalPlaces, isCloseTo, isMultipleOf } from '../../../json/number.js';
import { isObject, isString, type Json, kindOf } from '../../../json/value.js';
import { messageOf } from '../../../problem.js';
import { parseDuration } from '../../../text/quantity.js';
import { Pattern } from '../../../text/regex.js';
import { crossField, dotted, MalformedPattern, numberOf, textOf, timeOf } from './values.js';

export type Predicate = (value: Json, matching: Matching) => boolean;

/** Throws MalformedPattern. */
type Build = (argument: string) => Predicate;

function numbers(argument: string, count: number): [number, number] {
  const parts = argument.split(':').map(Number.parseFloat);
  if (parts.length < count || (count > 1 && parts.length > count) || parts.slice(0, count).some(Number.isNaN)) {
    throw new MalformedPattern(count === 1 ? 'it needs a number' : 'it needs two numbers with ":" between them');
  }
  return parts as [number, number];
}

function time(argument: string): number {
  if (Number.isNaN(timeOf(argument))) throw new MalformedPattern(`${JSON.stringify(argument)} is not a date`);
  return timeOf(argument);
}

/** A pattern that compares a measure of the value, such as its length, with one or two numbers. NaN always fails. */
const measured =
  (
    measure: (value: Json) => number,
    compare: (amount: number, first: number, second: number) => boolean,
    count = 1,
  ): Build =>
  (argument) => {
    const [first, second] = numbers(argument, count);
    return (value) => !Number.isNaN(measure(value)) && compare(measure(value), first, second);
  };

const stringLength = (value: Json) => (isString(value) ? value.length : Number.NaN);
const arrayLength = (value: Json) => (Array.isArray(value) ? value.length : Number.NaN);

const same = (a: number, b: number) => a === b;
const inRange = (amount: number, low: number, high: number) => amount >= low && amount <= high;
const ORDERS: Record<string, (a: number, b: number) => boolean> = {
  GreaterThan: (a, b) => a > b,
  GreaterThanOrEqual: (a, b) => a >= b,
  LessThan: (a, b) => a < b,
  LessThanOrEqual: (a, b) => a <= b,
};

const containing =
  (fold: (text: string) => string): Build =>
  (part) =>
  (value) =>
    (Array.isArray(value) ? value.map(textOf) : [value]).some(
      (text) => isString(text) && fold(text).includes(fold(part)),
    );

export function regex(source: string): Predicate {
  try {
    const pattern = new Pattern(source);
    return (value, matching) => testPattern(pattern, textOf(value), matching);
  } catch (error) {
    throw new MalformedPattern(messageOf(error));
  }
}

const multiple = measured(
  numberOf,
  (amount, divisor) => divisor !== 0 && Number.isFinite(divisor) && isMultipleOf(amount, divisor),
);

const DAY = String.raw`\d{4}-\d\d-\d\d`;
const CLOCK = String.raw`\d\d:\d\d:\d\d(\.\d{3})?`;
const SLASHED = String.raw`\d\d?/\d\d?/\d{4}`;
const DATE_FORMATS = new Map(
  Object.entries({
    iso: `${DAY}T${CLOCK}Z?`,
    'iso-date': DAY,
    'iso-time': CLOCK,
    'us-date': SLASHED,
    'eu-date': SLASHED,
    timestamp: String.raw`\d+`,
  }),
);

const dated =
  (compare: (ms: number, limit: number) => boolean): Build =>
  (argument) => {
    const limit = time(argument);
    return (value) => compare(timeOf(value), limit);
  };

export const WITH_ARGUMENT = new Map<string, Build>([
  ...Object.entries(ORDERS).flatMap(([name, compare]): [string, Build][] => [
    [name.replace(/^./, (first) => first.toLowerCase()), measured(numberOf, compare)],
    [`stringLength${name}`, measured(stringLength, compare)],
  ]),
  ...Object.entries<Build>({
    type(name) {
      if (!['string', 'number', 'boolean', 'object', 'array', 'null', 'undefined'].includes(name)) {
        throw new MalformedPattern('the types are string, number, boolean, object, array and null');
      }
      return (value) => kindOf(value) === name || (name === 'object' && typeof value === 'object');
    },
    regex,
    contains: containing((text) => text),
    containsIgnoreCase: containing((text) => text.toLowerCase()),
    equalsIgnoreCase: (text) => (value) => isString(value) && value.toLowerCase() === text.toLowerCase(),
    startsWith: (text) => (value) => isString(value) && value.startsWith(text),
    endsWith: (text) => (value) => isString(value) && value.endsWith(text),
    length: measured((value) => (isString(value) ? value.length : arrayLength(value)), same),
    arrayLength: measured(arrayLength, same),
    count: measured((value) => (isObject(value) ? Object.keys(value).length : arrayLength(value)), same),
    stringLength: measured(stringLength, same),
    stringLengthBetween: measured(stringLength, inRange, 2),
    between: measured(numberOf, inRange, 2),
    range: measured(numberOf, inRange, 2),
    equals: (text) =>
      Number.isNaN(numberOf(text)) ? (value) => textOf(value) === text : measured(numberOf, same)(text),
    notEquals: measured(numberOf, (a, b) => a !== b),
    approximately: measured(numberOf, isCloseTo, 2),
    multipleOf: multiple,
    divisibleBy: multiple,
    decimalPlaces: measured(numberOf, (amount, places) => decimalPlaces(amount) === places),
    arrayContains(argument) {
      const [, path, wanted = argument] = /^([^:]*):(.*)$/s.exec(argument) ?? [];
      const fits = (found: Json | undefined) => found !== undefined && textOf(found) === wanted;
      return (value) =>
        Array.isArray(value) && value.some((item) => fits(path === undefined ? item : dotted(item, path)));
    },
    dateAfter: dated((ms, limit) => ms > limit),
    dateBefore: dated((ms, limit) => ms < limit),
    dateEquals: dated(same),
    dateBetween(argument) {
      const parts = /^(.+?):(\d{4}-\d\d-\d\d.*)$/.exec(argument)?.slice(1) ?? argument.split(':');
      if (parts.length !== 2) throw new MalformedPattern('it needs two dates with ":" between them');
      const [low, high] = parts.map(time) as [number, number];
      return (value) => inRange(timeOf(value), low, high);
    },
    dateAge(argument) {
      const most = /[a-z]$/.test(argument) ? parseDuration(argument) : undefined;
      if (most === undefined) throw new MalformedPattern('it needs a duration such as 30s, 5m, 2h or 1d');
      return (value) => Date.now() - timeOf(value) <= most;
    },
    dateFormat(name) {
      if (!DATE_FORMATS.has(name)) throw new MalformedPattern(`the formats are ${[...DATE_FORMATS.keys()].join(', ')}`);
      const format = new RegExp(`^${DATE_FORMATS.get(name)}$`);
      return (value) => isString(value) && format.test(value);
    },
    crossField,
  }),
]);

/** A pattern that needs no argument may still be given `true` or `false`. Throws MalformedPattern. */
export function isAffirmed(argument = ''): boolean {
  if (!['', 'true', 'false'].includes(argument.trim())) throw new MalformedPattern('it takes only true or false');
  return argument.trim() !== 'false';
}

export const WITHOUT_ARGUMENT = new Map(
  Object.entries<Predicate>({
    exists: (value) => value !== null,
    stringEmpty: (value) => value === '',
    stringNotEmpty: (value) => isString(value) && value !== '',
    dateValid: (value) => !Number.isNaN(timeOf(value)),
  }),
);
