import type { Matcher, MatchResult } from '../src/matchers/types.js';
import { only, option } from './options.js';

const DAY = 86_400_000;
/** A server's clock may be a little ahead of ours. */
const CLOCK_SKEW = 5000;

interface Options {
  minDaysAgo?: number;
  maxDaysAgo?: number;
  future?: boolean;
}

/** Ages are whole days, rounded down: `maxDaysAgo: 0` is the last 24 hours. */
export const dateRange: Matcher<Options> = (value, options, context) => {
  const { minDaysAgo, maxDaysAgo, future } = options;
  const daysAgo = (days: number, slack = 0) => new Date(Date.now() - days * DAY + slack).toISOString();
  const bounds: [unknown, string][] = [[{ after: '0000-01-01' }, 'a date']];
  if (!future) bounds.push([{ before: daysAgo(0, CLOCK_SKEW) }, 'a date in the past']);
  if (minDaysAgo) bounds.push([{ before: daysAgo(minDaysAgo) }, `a date at least ${minDaysAgo} days ago`]);
  if (typeof maxDaysAgo === 'number')
    bounds.push([{ after: daysAgo(maxDaysAgo + 1) }, `a date less than ${24 * (maxDaysAgo + 1)} hours ago`]);
  const isDate = typeof value === 'string' || typeof value === 'number';
  const expected = isDate
    ? bounds.find(([rule]) => !(context.match(value, rule) as MatchResult).matches)?.[1]
    : 'a date';
  return (
    expected === undefined || {
      matches: false,
      message: `expected ${expected}, got ${isDate ? value : typeof value}`,
      expected,
      received: value,
      wrongKind: expected === 'a date',
    }
  );
};
dateRange.optionsSchema = only({
  minDaysAgo: option('number', 'The least age, in whole days.'),
  maxDaysAgo: option('number', 'The greatest age, in whole days.'),
  future: option('boolean', 'Allows a date in the future.'),
});
