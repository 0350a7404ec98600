import { compareNumbers, isNumeric } from '../../json/number.js';
import { tryParseJson } from '../../json/parse.js';
import { compileSelector, lookUp } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { deepEqual, isString, type Json, kindOf } from '../../json/value.js';
import { parseDate } from '../../text/date.js';
import type { Matching } from '../matching.js';
import { BadArgument, type BuiltCheck, type Keywords } from './keyword.js';

const COMPARISON = /^\s*([^\s<>=!]+)\s*(<=|>=|===?|!==?|<|>|=)\s*("(?:\\.|[^"\\])*"|'[^']*'|[^\s<>=!]+)\s*$/;

function orderFits(operator: string, order: number): boolean {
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
  // Texts are ordered by spelling only when neither is a date.
  return isString(a) && isString(b) && first === second ? Number(a > b) - Number(a < b) : undefined;
}

/** A JSON value or a text in quotes. Anything else is a path. */
function readLiteral(text: string): Json | undefined {
  const parsed = tryParseJson(text);
  if (parsed !== undefined) return parsed;
  return /^['"]/.test(text) ? text.slice(1, -1) : undefined;
}

function operand(text: string): (value: Json, matching: Matching) => Json | undefined {
  const literal = readLiteral(text);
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
    const fail = (reason: string, isIncomparable: boolean) =>
      matching.report({
        message: `expected ${text}, ${reason}`,
        expected: { compare: text },
        received: value,
        isIncomparable,
      });
    const [a, b] = [left(value, matching), right(value, matching)];
    if (a === undefined) return fail(`but ${leftText} is missing`, true);
    if (b === undefined) return fail(`but ${rightText} is missing`, true);
    const order = orderOf(a, b, operator);
    if (order === undefined) return fail(`got ${preview(a)} and ${preview(b)}, which cannot be compared`, true);
    if (!orderFits(operator, order)) fail(`got ${preview(a)} and ${preview(b)}`, false);
  };
}

const isComparison = (text: Json) => isString(text) && COMPARISON.test(text);

export const compareKeywords: Keywords = {
  compare: {
    mayRefuse: true,
    takes: 'a comparison such as "start <= end", or a list of them',
    fits: (argument) =>
      isComparison(argument) || (Array.isArray(argument) && argument.length > 0 && argument.every(isComparison)),
    build(texts: string | string[]): BuiltCheck {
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
