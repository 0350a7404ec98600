import { compareNumbers, decimalPlaces, isCloseTo, isMultipleOf, isNumeric, type Numeric } from '../../json/number.js';
import type { Json } from '../../json/value.js';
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

export const numberKeywords: Keywords = {
  min: bound((order) => order >= 0, 'at least'),
  max: bound((order) => order <= 0, 'at most'),
  greaterThan: bound((order) => order > 0, 'more than'),
  lessThan: bound((order) => order < 0, 'less than'),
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
