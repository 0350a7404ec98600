// The `expect` strings of the other mcp-jest. They look like JavaScript, and are parsed, never run.
import { parseJson } from '../../json/parse.js';
import { isString, type Json } from '../../json/value.js';

export class BadExpression extends Error {}

const STRING = String.raw`'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"`;
const LITERAL = String.raw`${STRING}|-?\d+(?:\.\d+)?|true|false|null|undefined`;
const METHOD = String.raw`\.(includes|startsWith|endsWith)\(\s*(${STRING})\s*\)`;
const PATH = String.raw`[A-Za-z_$][\w$]*(?:\??\.[A-Za-z_$][\w$]*(?![\w$(])|\[\d+\]|\[(?:${STRING})\])*`;
const CLAUSE = new RegExp(
  String.raw`\s*(!?)(${PATH})(?:${METHOD}|\s*(===?|!==?|[<>]=?)\s*(${LITERAL}))?\s*(?:&&(?=\s*\S)|$)`,
  'gy',
);
const STEP = new RegExp(String.raw`\[(\d+)\]|\[(${STRING})\]|([\w$]+)`, 'g');

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r' };
const FALSY = [false, null, 0, ''];
const BOUNDS: Record<string, string> = { '>': '$greaterThan', '>=': '$min', '<': '$lessThan', '<=': '$max' };

const unquote = (text: string) =>
  text
    .slice(1, -1)
    .replace(/\\(u[\da-f]{4}|.)/gi, (_, code: string) =>
      code.length > 1 ? JSON.parse(`"\\${code}"`) : (ESCAPES[code] ?? code),
    );

/** The other value that `==` takes as equal: 8 for "8", and "8" for 8. */
function looseTwin(value: Json): Json | undefined {
  if (typeof value === 'number') return String(value);
  return isString(value) && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : undefined;
}

function comparison(operator: string, literal: string): Json {
  if (literal === 'undefined' && !(operator in BOUNDS)) return { $present: operator.startsWith('!') };
  const value = /^['"]/.test(literal)
    ? unquote(literal)
    : parseJson(literal.replace('undefined', 'null').replace(/^(-?)0+(?=\d)/, '$1'));
  if (operator in BOUNDS) return { [BOUNDS[operator] as string]: value };
  const twin = looseTwin(value);
  const equal: Json = operator.length === 2 && twin !== undefined ? { $enum: [value, twin] } : { $equals: value };
  return operator.startsWith('!') ? { $present: true, $not: equal } : equal;
}

function lengthRule(operator = '>', literal = '0'): Json {
  if (!/^\d+$/.test(literal)) throw new BadExpression(`a length is compared with a whole number, not ${literal}`);
  const count = Number(literal);
  if (operator === '<') return { $not: { $minLength: count } };
  if (operator.startsWith('!')) return { $not: { $length: count } };
  if (operator === '>') return { $minLength: count + 1 };
  if (operator === '>=') return { $minLength: count };
  return operator === '<=' ? { $maxLength: count } : { $length: count };
}

export interface Clause {
  /** A JSONPath or a view. Absent for a bare `count` or `length`. */
  path?: string;
  rule: Json;
  /** For a bare `count`: the rule for a field of that name, which comes before a count of blocks. */
  asField?: Json;
}

/** The parts of `!path`, `path.method(argument)` or `path operator literal`. */
interface WrittenClause {
  isNegated: boolean;
  path: string;
  method?: string;
  argument: string;
  operator?: string;
  literal: string;
}

function ruleOf({ isNegated, method, argument, operator, literal }: WrittenClause, isLength: boolean): Json {
  const signed = (rule: Json) => (isNegated ? { $not: rule } : rule);
  if (isLength) return signed(lengthRule(operator, operator && literal));
  if (method) return signed({ [method === 'includes' ? '$contains' : `$${method}`]: unquote(argument) });
  if (operator) return comparison(operator, literal);
  return isNegated ? { $oneOf: [{ $present: false }, { $enum: FALSY }] } : { $not: { $enum: FALSY } };
}

function readClause(written: WrittenClause): Clause[] {
  const { isNegated, path, method, operator, literal } = written;
  if (path === 'exists' && !isNegated && !operator && !method) return [];
  if (isNegated && operator) throw new BadExpression('"!" cannot stand before a comparison');
  const steps = [...path.matchAll(STEP)].map(
    ([, index, quoted, name]) => index ?? JSON.stringify(quoted ? unquote(quoted) : name),
  );
  const isLength = !method && (steps.at(-1) === '"length"' || path === 'count');
  const brackets = (isLength ? steps.slice(0, -1) : steps).map((step) => `[${step}]`).join('');
  return [
    {
      path: brackets ? `$${brackets.replace(/\["([A-Za-z_]\w*)"\]/g, '.$1')}` : undefined,
      rule: ruleOf(written, isLength),
      asField: path === 'count' && operator ? comparison(operator, literal) : undefined,
    },
  ];
}

/** Throws a BadExpression. */
export function parseExpression(text: string): Clause[] {
  if (text.startsWith('contains:')) return [{ path: '$text', rule: { $contains: text.slice('contains:'.length) } }];
  const found = [...text.matchAll(CLAUSE)];
  const rest = text.slice(found.reduce((length, [clause]) => length + clause.length, 0));
  if (rest !== '' || found.length === 0)
    throw new BadExpression(`it cannot be read from ${JSON.stringify(rest.trim())} on`);
  return found.flatMap(([, negation, path = '', method, argument = '', operator, literal = '']) =>
    readClause({ isNegated: negation === '!', path, method, argument, operator, literal }),
  );
}
