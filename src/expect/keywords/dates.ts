import { preview } from '../../json/preview.js';
import { isString, type Json } from '../../json/value.js';
import { parseDate } from '../../text/date.js';
import { DURATION_FORMS, parseDuration } from '../../text/quantity.js';
import { BadArgument, type BuiltCheck, type Keywords } from './keyword.js';

function dateCheck(passes: (ms: number) => boolean, wanted: string): BuiltCheck {
  return {
    test(value, matching, source) {
      const ms = parseDate(value);
      if (ms === undefined) {
        const message = `expected a date (ISO 8601, or epoch seconds or milliseconds), got ${preview(value)}`;
        matching.report({ message, expected: source, received: value, isIncomparable: true });
      } else if (!passes(ms)) {
        const got = isString(value) ? preview(value) : `${value} (${new Date(ms).toISOString()})`;
        matching.differs(wanted, source, value, got);
      }
    },
  };
}

const orderKeyword = (name: string, sign: number): Keywords[string] => ({
  takes: 'an ISO 8601 date, or epoch seconds or milliseconds',
  fits: (argument) => parseDate(argument) !== undefined,
  build(date: Json) {
    const limit = parseDate(date) as number;
    return dateCheck((ms) => Math.sign(ms - limit) === sign, `a date ${name} ${date}`);
  },
});

export const dateKeywords: Keywords = {
  after: orderKeyword('after', 1),
  before: orderKeyword('before', -1),
  within: {
    mayRefuse: true,
    takes: 'a duration',
    fits: (argument) => isString(argument) || typeof argument === 'number',
    build(duration: string | number) {
      const span = parseDuration(duration);
      if (span === undefined)
        throw new BadArgument(`"within" needs a duration, not ${preview(duration)}.`, DURATION_FORMS);
      return dateCheck(
        (ms) => Math.abs(Date.now() - ms) <= span,
        `a date within ${duration}${isString(duration) ? '' : ' ms'} of now`,
      );
    },
  },
};
