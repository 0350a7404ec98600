import { compareNumbers, isNumeric } from '../../json/number.js';
import { tryParseJson } from '../../json/parse.js';
import { compileSelector, lookUp } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { deepEqual, isString, type Json, kindOf } from '../../json/value.js';
import { parseDate } from '../../text/date.js';
import type { Matching } from '../matching.js';
import { BadArgument, type Built, type Keywords } from './keyword.js';

const COMPARISON = /^\s*([^\s<>=!]+)\s*(<=|>=|===?|!==?|<|>|=)\s*("(?:\\.|[^"\\])*"|'[^']*'|[^\s<>=!]+)\s*$/;

function orderHolds(operator: string, order: number): boolean {
  if (operator.startsWith('!')) return order !== 0;
  return order === 0 ? operator.includes('=') : operator.startsWith(order < 0 ? '<' : '>');
}

/** `undefined` when the two have no order. */
function orderOf(a: Json, b: Json, operator: string): number | undefined {
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b);
  const [first, second] = [parseDate(a), parseDate(b)];
  if (first !== undefined && second !== undefined) return first - second;
  if (!/[<>]/.test(operator))
    return kindOf(a) === kindOf(b) || a === null || b === null ? Number(!deepEqual(a, b)) : undefined;
  // A date and a text that is none would otherwise be ordered by their spelling.
  return isString(a) && isString(b) && first === second ? Number(a > b) - Number(a < b) : undefined;
}

function operand(text: string): (value: Json, matching: Matching) => Json | undefined {
  const literal = tryParseJson(text) ?? (/^['"]/.test(text) ? text.slice(1, -1) : text === 'null' ? null : undefined);
  if (literal !== undefined && !text.startsWith('[')) return () => literal;
  try {
    const selector = compileSelector(text);
    return (value, matching) => lookUp(selector, value, matching.deadline);
  } catch {
    throw new BadArgument(
      `${JSON.stringify(text)} in "compare" is no path.`,
      'Write it as start, range.end or items[0].price.',
    );
  }
}

function comparison(text: string): (value: Json, matching: Matching) => void {
  const [, leftText = '', operator = '', rightText = ''] = COMPARISON.exec(text) ?? [];
  const [left, right] = [operand(leftText), operand(rightText)];
  return (value, matching) => {
    const [a, b] = [left(value, matching), right(value, matching)];
    const order = a === undefined || b === undefined ? undefined : orderOf(a, b, operator);
    if (order !== undefined && orderHolds(operator, order)) return;
    const reason =
      a === undefined || b === undefined
        ? `${a === undefined ? leftText : rightText} is missing`
        : `${preview(a)} and ${preview(b)}`;
    const got =
      a === undefined || b === undefined
        ? `but ${reason}`
        : `got ${reason}${order === undefined ? ', which cannot be compared' : ''}`;
    matching.report({
      message: `expected ${text}, ${got}`,
      expected: { compare: text },
      received: value,
      isIncomparable: order === undefined,
    });
  };
}

const isComparison = (text: Json) => isString(text) && COMPARISON.test(text);

export const compareKeywords: Keywords = {
  compare: {
    mayRefuse: true,
    takes: 'a comparison such as "start <= end", or a list of them',
    fits: (argument) =>
      isComparison(argument) || (Array.isArray(argument) && argument.length > 0 && argument.every(isComparison)),
    build(texts: string | string[]): Built {
      const comparisons = [texts].flat().map(comparison);
      return {
        kinds: ['object'],
        test(value, matching) {
          for (const compare of comparisons) compare(value, matching);
        },
      };
    },
  },
};
