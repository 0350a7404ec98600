import type { Format } from 'ajv';
import { preview } from '../../json/preview.js';
import { isString, type Json } from '../../json/value.js';
import { ajvFormats } from '../../libraries.js';
import { messageOf } from '../../problem.js';
import { Pattern } from '../../text/regex.js';
import { CASE_KEYWORDS } from '../ignore-case.js';
import type { Matching } from '../matching.js';
import {
  aBoolean,
  aCount,
  aString,
  BadArgument,
  type BuiltCheck,
  caseFolder,
  type Keywords,
  predicateCheck,
} from './keyword.js';

const textCheck = (passes: (text: string, matching: Matching) => boolean, wanted: () => string): BuiltCheck => ({
  ...predicateCheck(['string'], passes, wanted),
  isForText: true,
});

/** Throws a BadArgument. */
function toPattern(source: string, flags = ''): Pattern {
  try {
    return new Pattern(source, flags);
  } catch (error) {
    throw new BadArgument(
      `This pattern is not a valid regex. ${messageOf(error)}.`,
      'Escape ( [ { * + ? and \\ where they are meant as text.',
    );
  }
}

export function testPattern(pattern: Pattern, text: string, matching: Matching): boolean {
  matching.currentCheck = `The pattern ${pattern}`;
  return pattern.exec(text, matching.deadline) !== null;
}

const formatNamed = (name: Json): Format | undefined => {
  const formats: Record<string, Format> = ajvFormats().fullFormats;
  return isString(name) && Object.hasOwn(formats, name) ? formats[name] : undefined;
};

function formatCheck(name: string): BuiltCheck {
  const format = formatNamed(name) as RegExp | true | { type?: string; validate?: RegExp | ((value: Json) => boolean) };
  const definition =
    format === true || format instanceof RegExp || typeof format === 'function' ? { validate: format } : format;
  const { type, validate } = definition as { type?: string; validate: true | RegExp | ((value: Json) => boolean) };
  const passes = (value: Json, matching: Matching) => {
    matching.currentCheck = `The format "${name}"`;
    if (validate instanceof RegExp) return validate.test(String(value));
    return validate === true || validate(typeof value === 'bigint' ? Number(value) : value);
  };
  const wanted = () => `the format "${name}"`;
  return type === 'number' ? predicateCheck(['number'], passes, wanted) : textCheck(passes, wanted);
}

/** In characters, as JSON Schema counts them: an emoji is one. */
function lengthOf(value: string | Json[]): number {
  if (!isString(value) || !/[\ud800-\udbff]/.test(value)) return value.length;
  let count = 0;
  for (const _ of value) count++;
  return count;
}

const lengthKeyword = (passes: (length: number, bound: number) => boolean, words: string): Keywords[string] => ({
  ...aCount,
  build: (bound: number) => ({
    kinds: ['string', 'array'],
    test(value: Json, matching: Matching, source: Json) {
      const length = lengthOf(value as string);
      if (!passes(length, bound))
        matching.differs(`a length of ${words}${bound}`, source, value, `${length}: ${preview(value)}`);
    },
  }),
});

const edgeKeyword = (method: 'startsWith' | 'endsWith', words: string): Keywords[string] => ({
  ...aString,
  build(part: string, rule) {
    const fold = caseFolder(rule);
    return textCheck(
      (text) => fold(text)[method](fold(part)),
      () => `text that ${words} with ${preview(part)}`,
    );
  },
});

export const stringKeywords: Keywords = {
  pattern: {
    ...aString,
    mayRefuse: true,
    build(source: string, rule) {
      const flags = String(rule.sibling('flags') ?? '');
      const pattern = toPattern(source, rule.sibling('ignoreCase') && !flags.includes('i') ? `${flags}i` : flags);
      if (pattern.isRisky) rule.needsWatchdog();
      const check = textCheck(
        (text, matching) => testPattern(pattern, text, matching),
        () => `text that matches ${pattern}`,
      );
      if (source[0] !== '/') return check;
      const written = rule.compile();
      return {
        ...check,
        test: (text: Json, matching: Matching, shown: Json) =>
          matching.compareText(written, 'pattern', text, () => check.test(text, matching, shown)),
      };
    },
  },
  flags: { ...aString, modifies: ['pattern'] },
  startsWith: edgeKeyword('startsWith', 'starts'),
  endsWith: edgeKeyword('endsWith', 'ends'),
  ignoreCase: { ...aBoolean, modifies: CASE_KEYWORDS },
  format: {
    takes: 'a format of ajv-formats, such as date-time, date, email, uri or uuid',
    fits: (name) => formatNamed(name) !== undefined,
    build(name: string, rule) {
      rule.needsWatchdog();
      return formatCheck(name);
    },
  },
  validator: { takes: '"json"', fits: (argument) => argument === 'json' },
  length: lengthKeyword((length, bound) => length === bound, ''),
  minLength: lengthKeyword((length, bound) => length >= bound, 'at least '),
  maxLength: lengthKeyword((length, bound) => length <= bound, 'at most '),
};
