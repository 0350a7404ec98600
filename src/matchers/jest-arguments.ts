// Most of Jest's matchers answer wrong arguments with `pass: false`, which `not` would turn into a pass.
import { createRequire } from 'node:module';
import { preview } from '../json/preview.js';
import { type Json, type Kind, kindOf } from '../json/value.js';
import { escapeRegex } from '../text/regex.js';
import { plural, withArticle } from '../text/words.js';

export interface Misuse {
  /** Goes on from 'The matcher "name"'. */
  message: string;
  advice?: string;
}

type Signature = Pick<CallableFunction, 'name' | 'length'>;

/** Whether the code asks if the parameter is there, as in `unit ?? 'cm'`. Nothing else shows TypeScript's `unit?`. */
function isOptional(parameter: string, source: string): boolean {
  const name = `(?<![\\w$.])${escapeRegex(parameter)}(?![\\w$])`;
  const asks = `${name}\\s*(\\?|\\|\\||[!=]==?\\s*(undefined|void 0|null))|if\\s*\\(${name}\\s*(\\)|&&)`;
  return parameter !== '' && new RegExp(asks).test(source);
}

/** How many arguments it takes after the value. */
export function arityOf(matcher: Signature): { least: number; most: number } {
  const source = String(matcher);
  const list = /\(([^)]*)\)/.exec(source)?.[1] ?? '';
  const declared = Math.max(matcher.length - 1, 0);
  const parameters = list.split(',').slice(1, declared + 1);
  const firstOptional = parameters.findIndex((parameter) => isOptional(parameter.trim(), source));
  const isOpen = /=|\.\.\./.test(list) || /\barguments\b|\[native code\]/.test(source);
  return { least: firstOptional < 0 ? declared : firstOptional, most: isOpen ? Infinity : declared };
}

function wrongCount(matcher: Signature, args: Json[]): Misuse | undefined {
  const { least, most } = arityOf(matcher);
  const takes = (count: number) => `takes ${plural(count, 'argument')}, but "args" has ${args.length}.`;
  if (args.length < least) return { message: takes(least), advice: 'List its arguments in "args", as in Jest.' };
  if (args.length <= most) return undefined;
  const advice = most === 0 ? 'Remove "args".' : 'A list is one argument, as in "args": [[1, 2]].';
  return { message: takes(most), advice };
}

/** The kinds of arguments that the matchers of jest-extended take. */
const KINDS: [names: RegExp, kinds: Kind[]][] = [
  [/^(toBeOneOf|toContain(\w*(Entries|Keys|Values)|Entry)|toInclude(\w+Members|Multiple))$/, ['array']],
  [/^toBe(Within|InRange|ArrayOfSize)$/, ['number', 'number']],
  [/^to(StartWith|EndWith|Include|EqualCaseInsensitive|EqualIgnoringWhitespace)$/, ['string']],
  [/^toIncludeRepeated$/, ['string', 'number']],
  [/^toPartiallyContain$/, ['object']],
];
const NEEDS_DATE = /^toBe(After\w*|Before\w*|Between|Date|ValidDate)$/;
const NEEDS_CODE = /^to(HaveBeenCalled\w+|Change\w*|Satisfy\w*|ThrowWithMessage|Resolve|Reject)$/;

/** Asks Node's cache of modules, so that it also holds when a team's library exports the matcher again. */
const isFromJestExtended = (matcher: Signature) =>
  Object.entries(createRequire(import.meta.url).cache ?? {}).some(
    ([file, module]) => /[\\/]jest-extended[\\/]/.test(file) && module?.exports?.[matcher.name] === matcher,
  );

function notForJson({ name }: Signature): Misuse | undefined {
  if (NEEDS_DATE.test(name))
    return {
      message: 'needs a Date object, and JSON has none.',
      advice: 'For a date in a string, use the keywords "after", "before" and "within".',
    };
  if (!NEEDS_CODE.test(name)) return undefined;
  return { message: 'needs a function or a promise, and JSON has none.', advice: 'Write a matcher of your own.' };
}

function wrongKind({ name }: Signature, args: Json[]): Misuse | undefined {
  const kinds = KINDS.find(([names]) => names.test(name))?.[1] ?? [];
  for (const [index, argument] of args.entries()) {
    const kind = kinds[index];
    if (kind === undefined || kindOf(argument) === kind) continue;
    return {
      message: `takes ${withArticle(kind)} as argument ${index + 1}, not ${preview(argument, 60)}.`,
      advice: kind === 'array' ? 'A list is one argument, as in "args": [[1, 2]].' : undefined,
    };
  }
  return undefined;
}

function findMisuse(matcher: Signature, args: Json[]): Misuse | undefined {
  if (!isFromJestExtended(matcher)) return wrongCount(matcher, args);
  return notForJson(matcher) ?? wrongCount(matcher, args) ?? wrongKind(matcher, args);
}

/** A matcher may be called for each of a million items, with the same arguments. */
const accepted = new WeakMap<Json[], WeakSet<Signature>>();

export function misuseOf(matcher: Signature, args: Json[]): Misuse | undefined {
  if (accepted.get(args)?.has(matcher)) return undefined;
  const misuse = findMisuse(matcher, args);
  if (!misuse) accepted.set(args, (accepted.get(args) ?? new WeakSet()).add(matcher));
  return misuse;
}
