import type { Json, Kind, Segment } from '../../json/value.js';
import type { Matchers } from '../../matchers/types.js';
import type { Matching } from '../matching.js';
import type { Check, Node } from '../tree.js';

/** What a keyword may ask of the rule that holds it, while it is compiled. */
export interface EnclosingRule {
  matchers: Matchers;
  /** The argument of another keyword of this rule. */
  sibling(name: string): Json | undefined;
  /** Whether that keyword's argument has a variable whose value comes only when the suite runs. */
  isPending(name: string): boolean;
  /** Compiles the argument, or an item of it, as an expectation. */
  compile(index?: Segment, options?: { isExact: false }): Node;
  /** The check will run something that may never end. */
  needsWatchdog(): void;
}

type WithoutSource<Each> = Each extends unknown ? Omit<Each, 'source'> : never;
/** A check as a keyword builds it. The compiler adds its `source`. */
export type BuiltCheck = WithoutSource<Check>;

export interface Keyword<Argument extends Json = Json> {
  /** What the argument must be, in words. With any other argument, the key is read as a field name. */
  takes: string;
  fits(argument: Json): boolean;
  /** The keywords that this one is an option of. Without one of them beside it, the key is read as a field name. */
  modifies?: string[];
  /** `build` may throw a BadArgument, so the keyword is compiled when its suite is loaded. */
  mayRefuse?: true;
  /** Suites had fields of this name before it was a keyword, so on an object it is still a field, even with "$". */
  isFieldOnObjects?: true;
  build?(argument: Argument, rule: EnclosingRule): BuiltCheck;
}

export type Keywords = Record<string, Keyword<never>>;

export class BadArgument extends Error {
  constructor(
    message: string,
    readonly mend?: string,
    /** Set when the mistake is inside the argument of another keyword of the rule. */
    readonly place?: { keyword: string; path: Segment[] },
  ) {
    super(message);
  }
}

/** A check made from a yes-or-no test. It fails with "expected <wanted>, got <the value>". */
export function predicateCheck<Value extends Json>(
  kinds: readonly Kind[] | undefined,
  passes: (value: Value, matching: Matching) => boolean,
  wanted: () => string,
) {
  return {
    kinds,
    test(value: Json, matching: Matching, source: Json) {
      if (!passes(value as Value, matching)) matching.differs(wanted(), source, value);
    },
  };
}

export const anything = { takes: 'any value', fits: () => true };
export const aBoolean = { takes: 'true or false', fits: (argument: Json) => typeof argument === 'boolean' };
export const aString = { takes: 'a string', fits: (argument: Json) => typeof argument === 'string' };
export const aList = { takes: 'a list', fits: Array.isArray };
export const aCount = {
  takes: 'a whole number from 0',
  fits: (argument: Json) => Number.isInteger(argument) && Number(argument) >= 0,
};

const lowerCase = (text: string) => text.toLowerCase();
const unchanged = (text: string) => text;

/** A function that lowers the case of a text if the rule has `ignoreCase`, and otherwise leaves it alone. */
export const caseFolder = (rule: EnclosingRule): ((text: string) => string) =>
  rule.sibling('ignoreCase') ? lowerCase : unchanged;
