// What a matcher that was written for Jest's `expect.extend` needs from its caller.
import { cut } from '../json/preview.js';
import { isObject } from '../json/value.js';
import { jestExpectUtils, jestMatcherUtils, nodeUtil } from '../libraries.js';

const MOST_LINES = 40;
const LONGEST_LINE = 500;

interface JestResult {
  pass: boolean;
  message?: unknown;
}

/** The matcher's `this`. Jest's packages are loaded only when it uses them. */
export const jestContext = (isNot: boolean) => ({
  isNot,
  promise: '',
  expand: false,
  customTesters: [],
  dontThrow() {},
  get equals() {
    return jestExpectUtils().equals;
  },
  get utils() {
    const { iterableEquality, subsetEquality } = jestExpectUtils();
    return { ...jestMatcherUtils(), iterableEquality, subsetEquality };
  },
});

export const isJestResult = (returned: unknown): returned is JestResult =>
  isObject(returned) && typeof returned.pass === 'boolean' && returned.matches === undefined;

/** For a matcher that threw, and so gave no result to tell its kind by. */
export function readsLikeJest(matcher: object): boolean {
  const source = String(matcher);
  return /\bpass\b/.test(source) && /\bmessage\b/.test(source) && !/\bmatches\b/.test(source);
}

/** Without colours, and without the line that shows a call of `expect`, which no suite has. */
export function jestMessage({ message }: JestResult): string | undefined {
  const said: unknown = typeof message === 'function' ? message() : message;
  if (said === undefined) return undefined;
  const text = nodeUtil().stripVTControlCharacters(String(said));
  const lines = text.split(/\r?\n/).filter((line) => line.trim() !== '');
  if (lines.length > 1 && lines[0]?.startsWith('expect(')) lines.shift();
  // The first line is the headline, so it takes the value that it announces.
  if (lines[0]?.endsWith(':') && lines[1]?.startsWith(' ')) lines.splice(0, 2, `${lines[0]} ${lines[1].trim()}`);
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), '…'] : lines;
  return shown.map((line) => cut(line, LONGEST_LINE)).join('\n');
}
