// Words from Jest, Chai and MongoDB, each with our spelling of the same check. They are only ever advice.
import { isNumeric } from '../json/number.js';
import { tryParseJson } from '../json/parse.js';
import { cut } from '../json/preview.js';
import { stringifyJson } from '../json/stringify.js';
import { isObject, isString, type Json, type JsonObject } from '../json/value.js';
import { readRegexLiteral } from '../text/regex.js';
import { TYPES } from './keywords/values.js';

/** An expectation, or the keys of a test, or else a sentence. */
type Spelling = { rule: JsonObject; note?: string } | { testKeys: JsonObject } | { sentence: string };
/** Gives nothing when the argument is not one that the word takes. */
type Translate = (argument: Json) => Spelling | undefined;

const LONGEST_SUGGESTION = 1000;
const FALSY = [false, 0, '', null];
const PREFIX = /^\$?(?:expect(?:\(.*?\))?\.)?((?:(?:not|to|be|have|deep|at|resolves|rejects)\.)*)/;
const CALL = /^(expect\.(?:not\.)?\w+)\((.*)\)$/s;

/** What a regex often has, and a path such as "/tmp/" does not. */
export const REGEX_SIGNS = /^\^|\$$|\\[dwsb.]|\.[*+]|\][*+{]|\|/i;

export const spell = (value: Json): string => cut(stringifyJson(value), LONGEST_SUGGESTION);

const keyword =
  (name: string, fits: (argument: Json) => boolean = () => true): Translate =>
  (argument) =>
    fits(argument) ? { rule: { [name]: argument } } : undefined;

/** For a matcher that takes no argument. `false` asks for the opposite. */
const fixed =
  (rule: JsonObject, opposite: JsonObject = { not: rule }): Translate =>
  (argument) => ({ rule: argument === false ? opposite : rule });

const isPair = (argument: Json): argument is Json[] =>
  Array.isArray(argument) && argument.length === 2 && argument.every(isNumeric);

const holdsCall = (value: Json): boolean =>
  isString(value) ? CALL.test(value) : typeof value === 'object' && Object.values(value ?? {}).some(holdsCall);

/** Inside `equals` everything is data, so a value with a rule in it has to be a shape. */
const equals: Translate = (value) =>
  isObject(value) && holdsCall(value)
    ? { rule: value, note: 'To refuse other fields, add "exact": true to the test.' }
    : { rule: { equals: value } };

const itemEqualTo = (item: Json): JsonObject => ({
  contains: typeof item === 'object' && item !== null && !holdsCall(item) ? { equals: item } : item,
});

export function patternRule(text: string): JsonObject {
  const { source = text, flags = '' } = readRegexLiteral(text) ?? {};
  // These two only say where the next search starts.
  const kept = flags.replace(/[gy]/g, '');
  return kept ? { pattern: source, flags: kept } : { pattern: source };
}

/** Jest looks for a string as it is, but in JSON a regex has to be written as a string too. */
function toMatch(text: Json): Spelling | undefined {
  if (!isString(text)) return undefined;
  const isRegex = readRegexLiteral(text) !== undefined || REGEX_SIGNS.test(text) || text.includes('\\');
  return { rule: isRegex ? patternRule(text) : { contains: text } };
}

/** A field's name as a step of a JSONPath. */
export const stepTo = (name: string): string =>
  /^[A-Za-z_]\w*$/.test(name) ? `.${name}` : `['${name.replace(/['\\]/g, '\\$&')}']`;

function pathOf(name: Json | undefined): string {
  const steps = Array.isArray(name) ? name.map(String) : (String(name).match(/[^.[\]]+/g) ?? ['']);
  return `$${steps.map((step) => (/^\d+$/.test(step) ? `[${step}]` : stepTo(step))).join('')}`;
}

/** A list of two is read as Jest's two arguments: a path and a value. */
function toHaveProperty(argument: Json): Spelling {
  if (isObject(argument)) return { rule: argument };
  if (!Array.isArray(argument) || argument.length !== 2) return { rule: { [pathOf(argument)]: { present: true } } };
  return { rule: { [pathOf(argument[0])]: { equals: argument[1] as Json } } };
}

function toBeCloseTo(argument: Json): Spelling | undefined {
  const [target, digits = 2] = [argument].flat() as Json[];
  if (!isNumeric(target) || typeof digits !== 'number') return undefined;
  return { rule: { closeTo: target, tolerance: Number.isInteger(digits) ? Number(`5e${-digits - 1}`) : digits } };
}

function ofType(name: Json): Spelling | undefined {
  const type = String(name).toLowerCase();
  if (type === 'date') return { rule: { format: 'date-time' } };
  return TYPES.includes(type) ? { rule: { type } } : undefined;
}

function containingAll(items: Json): Spelling | undefined {
  if (!Array.isArray(items)) return undefined;
  if (items.length === 0) return { rule: { type: 'array' } };
  return { rule: items.length === 1 ? itemEqualTo(items[0] as Json) : { allOf: items.map(itemEqualTo) } };
}

function toThrow(argument: Json): Spelling {
  if (argument === false) return { sentence: 'Remove it: an error fails a test unless it has "expectError".' };
  const message = argument === '' ? undefined : toMatch(argument);
  const expect = message && 'rule' in message ? { expect: { error: { message: message.rule } } } : undefined;
  return { testKeys: { expectError: true, ...expect } };
}

const inline = (expected: Json): JsonObject =>
  [true, null, ''].includes(expected as string) ? { inline: true } : { inline: true, expected };

const TRANSLATIONS: [words: string, translate: Translate][] = [
  ['toBe toEqual toStrictEqual eq eql equal equalTo strictEqual deepEqual', equals],
  ['ne neq notEqual notEquals', (value) => ({ rule: { not: { equals: value } } })],
  ['toMatchObject objectContaining', (shape) => (isObject(shape) ? { rule: shape } : undefined)],
  ['toHaveLength lengthOf len size', keyword('length', Number.isInteger)],
  ['toHaveProperty property hasProperty', toHaveProperty],
  ['toBeGreaterThan gt above', keyword('greaterThan', isNumeric)],
  ['toBeGreaterThanOrEqual greaterThanOrEqual gte ge least atLeast', keyword('min', isNumeric)],
  ['toBeLessThan lt below', keyword('lessThan', isNumeric)],
  ['toBeLessThanOrEqual lessThanOrEqual lte le most atMost', keyword('max', isNumeric)],
  ['between within', keyword('range', isPair)],
  ['toBeCloseTo', toBeCloseTo],
  ['toBeDefined exist', fixed({ present: true }, { present: false })],
  ['toBeUndefined', fixed({ present: false }, { present: true })],
  ['toBeNull', fixed({ equals: null })],
  ['toBeTruthy', fixed({ not: { enum: FALSY } }, { enum: FALSY })],
  ['toBeFalsy', fixed({ enum: FALSY })],
  ['toBeNaN', () => ({ rule: { equals: null }, note: 'JSON has no NaN, and JavaScript sends null for it.' })],
  ['anything', fixed({ not: { equals: null } }, { equals: null })],
  ['toBeInstanceOf toBeTypeOf any instanceOf typeof', ofType],
  ['toContain toContainEqual contain include', (item) => ({ rule: itemEqualTo(item) })],
  ['stringContaining', keyword('contains', isString)],
  ['elemMatch', keyword('contains')],
  ['arrayContaining', containingAll],
  ['arrayOf', keyword('items')],
  ['members', keyword('unordered', Array.isArray)],
  ['toMatch', toMatch],
  ['stringMatching', (text) => (isString(text) ? { rule: patternRule(text) } : undefined)],
  ['toBeOneOf in', keyword('enum', Array.isArray)],
  ['nin', (list) => (Array.isArray(list) ? { rule: { not: { enum: list } } } : undefined)],
  ['and', keyword('allOf', Array.isArray)],
  ['or', keyword('anyOf', Array.isArray)],
  ['toBeEmpty empty', fixed({ length: 0 }, { minLength: 1 })],
  ['toThrow toThrowError throws rejects', toThrow],
  ['toMatchSnapshot', (name) => ({ testKeys: { snapshot: isString(name) && name ? { name } : true } })],
  ['toMatchInlineSnapshot', (expected) => ({ testKeys: { snapshot: inline(expected) } })],
  ['toThrowErrorMatchingSnapshot', () => ({ testKeys: { expectError: true, snapshot: true } })],
  ['toThrowErrorMatchingInlineSnapshot', () => ({ testKeys: { expectError: true, snapshot: { inline: true } } })],
  ['resolves', () => ({ sentence: 'Every call is awaited, so write what is inside it in its place.' })],
  [
    `toHaveBeenCalled toHaveBeenCalledTimes toHaveBeenCalledWith toHaveBeenLastCalledWith toHaveBeenNthCalledWith
    toBeCalled toBeCalledTimes toBeCalledWith lastCalledWith nthCalledWith`,
    () => ({ sentence: 'There are no mock functions. To check the requests that the server made, use "upstreams".' }),
  ],
  [
    `toHaveReturned toHaveReturnedTimes toHaveReturnedWith toHaveLastReturnedWith toHaveNthReturnedWith
    toReturn toReturnTimes toReturnWith lastReturnedWith nthReturnedWith`,
    () => ({ sentence: 'There are no mock functions. "expect" checks what the call returned.' }),
  ],
];

const WORDS = new Map(
  TRANSLATIONS.flatMap(([words, translate]) => words.split(/\s+/).map((word) => [word, translate] as const)),
);
/** These are our keywords too, so they are a guess only after a prefix such as `expect.`. */
const AFTER_PREFIX = new Map([['closeTo', toBeCloseTo]]);

const opposite = (rule: JsonObject): JsonObject =>
  typeof rule.present === 'boolean' ? { present: !rule.present } : { not: rule };

function translate(key: string, argument: Json): Spelling | undefined {
  const [prefix = '', steps = ''] = PREFIX.exec(key) ?? [];
  const word = key.slice(prefix.length).replace(/\(\)$/, '');
  const isNegated = steps.includes('not.');
  const known = WORDS.get(word) ?? (prefix.endsWith('.') ? AFTER_PREFIX.get(word) : undefined);
  if (known && known !== toThrow && steps.includes('rejects.')) return toThrow(true);
  const spelling = known?.(argument);
  if (!spelling || !isNegated) return spelling;
  if (known === toThrow) return toThrow(false);
  return 'rule' in spelling ? { ...spelling, rule: opposite(spelling.rule) } : spelling;
}

export const isGuess = (key: string, argument: Json): boolean => translate(key, argument) !== undefined;

export function describe(spelling: Spelling, asWritten: (rule: string) => string = (rule) => rule): string {
  if ('sentence' in spelling) return spelling.sentence;
  if ('testKeys' in spelling) return `In its place, give the test ${spell(spelling.testKeys).slice(1, -1)}`;
  return [`For that check, write ${asWritten(spell(spelling.rule))}`, spelling.note].filter(Boolean).join('\n');
}

function translateMatcher(name: string, args: Json[]): Spelling | undefined {
  // With no argument given, any that the matcher takes will do as an example.
  const tried =
    args.length === 0 ? [true, 1, 'string', [1], { id: 1 }] : [args.length === 1 ? (args[0] as Json) : args];
  return tried.map((argument) => translate(name, argument)).find(Boolean);
}

/** Our spelling of a matcher that is named with its arguments, as in `{"matcher": "toBe", "args": [1]}`. */
export function adviceForMatcher(name: string, args: Json[]): string | undefined {
  const spelling = translateMatcher(name, args);
  return spelling && describe(spelling);
}

/** Our spelling of a check that was written as a key of the test itself. */
export function adviceForTestKey(key: string, argument: Json): string | undefined {
  const spelling = translate(key, argument);
  return spelling && describe(spelling, (rule) => `"expect": ${rule}`);
}

/** Our spelling of a text such as "expect.any(Number)". */
export function translateCall(text: string): Spelling | undefined {
  const [, name, inner = ''] = CALL.exec(text) ?? [];
  if (name === undefined) return undefined;
  const args = tryParseJson(`[${inner}]`) ?? tryParseJson(`[${inner.replaceAll("'", '"')}]`) ?? [inner];
  return translateMatcher(name, args as Json[]);
}

/** Our spelling of the whole shape, if `key` is a guess. Keywords can share an object, and fields need their own. */
export function adviceForGuess(
  shape: JsonObject,
  key: string,
  isKeyword: (key: string) => boolean,
): string | undefined {
  const first = translate(key, shape[key] ?? null);
  if (!first || !('rule' in first)) return first && describe(first);
  const parts = Object.entries(shape).map(([name, argument]): JsonObject => {
    const spelling = translate(name, argument);
    return spelling && 'rule' in spelling ? spelling.rule : { [name]: argument };
  });
  const keys = parts.flatMap(Object.keys);
  const canShare = new Set(keys).size === keys.length && new Set(keys.map(isKeyword)).size <= 1;
  return describe({ ...first, rule: canShare || parts.length === 1 ? Object.assign({}, ...parts) : { allOf: parts } });
}
