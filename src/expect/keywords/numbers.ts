import { compareNumbers, decimalPlaces, isCloseTo, isMultipleOf, isNumeric, type Numeric } from '../../json/number.js';
import { isObject, type Json } from '../../json/value.js';
import { plural } from '../../text/words.js';
import { aCount, type Keywords, predicateCheck } from './keyword.js';

/** Enough for the error of floating-point arithmetic, and no more. */
const DEFAULT_TOLERANCE = 1e-9;

const aNumber = { takes: 'a number', fits: isNumeric };

const bound = (passes: (order: number) => boolean, words: string): Keywords[string] => ({
  ...aNumber,
  build: (limit: Numeric) =>
    predicateCheck(
      ['number'],
      (value: Numeric) => passes(compareNumbers(value, limit)),
      () => `${words} ${limit}`,
    ),
});

/** The two ends of a range. An object may leave one out. */
function endsOf(argument: Json): { min?: Numeric; max?: Numeric } | undefined {
  const isPair = Array.isArray(argument) && argument.length === 2;
  const ends = isPair ? { min: argument[0], max: argument[1] } : argument;
  if (!isObject(ends)) return undefined;
  const entries = Object.entries(ends);
  if (entries.length === 0 || !entries.every(([key, end]) => (key === 'min' || key === 'max') && isNumeric(end)))
    return undefined;
  const { min, max } = ends as { min?: Numeric; max?: Numeric };
  return isInOrder(min, max) ? { min, max } : undefined;
}

const isInOrder = (low?: Numeric, high?: Numeric) =>
  low === undefined || high === undefined || compareNumbers(low, high) <= 0;

export const numberKeywords: Keywords = {
  min: bound((order) => order >= 0, 'at least'),
  max: bound((order) => order <= 0, 'at most'),
  greaterThan: bound((order) => order > 0, 'more than'),
  lessThan: bound((order) => order < 0, 'less than'),
  range: {
    takes: 'two numbers with the lower first, as in [1, 10] or {"min": 1, "max": 10}',
    fits: (argument: Json) => endsOf(argument) !== undefined,
    isFieldOnObjects: true,
    build(argument: Json) {
      const { min, max } = endsOf(argument) ?? {};
      const limits = [min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`];
      return predicateCheck(
        ['number'],
        (value: Numeric) => isInOrder(min, value) && isInOrder(value, max),
        () => limits.filter(Boolean).join(' and '),
      );
    },
  },
  multipleOf: {
    takes: 'a number above 0',
    fits: (argument: Json) => isNumeric(argument) && argument > 0,
    build: (divisor: Numeric) =>
      predicateCheck(
        ['number'],
        (value: Numeric) => isMultipleOf(value, divisor),
        () => `a multiple of ${divisor}`,
      ),
  },
  closeTo: {
    ...aNumber,
    build(target: Numeric, rule) {
      const tolerance = (rule.sibling('tolerance') ?? DEFAULT_TOLERANCE) as Numeric;
      return predicateCheck(
        ['number'],
        (value: Numeric) => isCloseTo(value, target, tolerance),
        () => `${target} ± ${tolerance}`,
      );
    },
  },
  tolerance: {
    takes: 'a number from 0',
    fits: (argument: Json) => isNumeric(argument) && argument >= 0,
    modifies: ['closeTo'],
  },
  decimalPlaces: {
    ...aCount,
    build: (most: number) =>
      predicateCheck(
        ['number'],
        (value: Numeric) => decimalPlaces(value) <= most,
        () => `at most ${plural(most, 'decimal place')}`,
      ),
  },
};
