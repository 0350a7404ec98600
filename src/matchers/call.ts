// Calls each kind of matcher in its own way, and reads its answer.
import { preview } from '../json/preview.js';
import { toJson } from '../json/stringify.js';
import { isObject, type Json, mapLeaves } from '../json/value.js';
import { isJestResult, jestContext, jestMessage, readsLikeJest } from './jest.js';
import { arityOf, type Misuse, misuseOf } from './jest-arguments.js';
import { optionsSchemaOf } from './options.js';
import { type Issue, isStandardSchema, issuesIn } from './standard-schema.js';
import type { AnyMatcher, Matcher, MatcherContext, MatcherResult, StandardSchema } from './types.js';

export interface Call {
  value: Json;
  options: Record<string, unknown>;
  /** The test or `setup` gave it options, as opposed to the defaults of its whole library. */
  hasOwnOptions: boolean;
  args?: Json[];
  isNot: boolean;
  context: MatcherContext;
}

export type Answer =
  | { kind: 'result'; result: MatcherResult }
  | { kind: 'issues'; issues: Issue[] }
  /** A matcher of Jest's passed under `not`, and says why that is wrong. */
  | { kind: 'objection'; message?: string }
  | ({ kind: 'misuse' } & Misuse);

const NO_ARGS: Json[] = [];
const TAKES_NO_ARGS: Answer = {
  kind: 'misuse',
  message: 'takes no "args", which are only for matchers that return Jest\'s { pass, message }.',
  advice: 'Remove "args". Other matchers take "options".',
};
const TAKES_NO_OPTIONS: Answer = {
  kind: 'misuse',
  message: 'is written for Jest, so it takes no "options".',
  advice: 'List its arguments in "args", as in Jest.',
};

const CHANGED_ITS_ANSWER: Answer = {
  kind: 'misuse',
  message: 'refused this value, and accepted it when asked again.',
  advice:
    'It keeps state between calls, as a regex with the flag "g" does. Fix it, or use a keyword such as "pattern".',
};

/** The functions that have answered as Jest's matchers do. */
const knownAsJest = new WeakSet<object>();

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown>)?.then === 'function';

/** A matcher gets copies, so that it cannot change what other checks see. */
export const copy = <Value extends Json>(value: Value) => mapLeaves(value, (leaf) => leaf) as Value;

type Pending = Answer | Promise<Answer>;

function rethrow(error: unknown): never {
  throw error;
}

/** Stays synchronous unless the matcher returns a promise. */
function settle(
  run: () => unknown,
  read: (returned: unknown) => Pending,
  recover: (error: unknown) => Pending = rethrow,
) {
  let returned: unknown;
  try {
    returned = run();
  } catch (error) {
    return recover(error);
  }
  return isThenable(returned) ? Promise.resolve(returned).then(read, recover) : read(returned);
}

const unreadable = (returned: unknown, advice: string): Answer => ({
  kind: 'misuse',
  message: `returned ${preview(toJson(returned))}.`,
  advice,
});

function callSchema(schema: StandardSchema, { value }: Call): Pending {
  return settle(
    () => schema['~standard'].validate(copy(value)),
    (returned) => {
      const issues = issuesIn(returned);
      return issues ? { kind: 'issues', issues } : unreadable(returned, 'A schema returns { value }, or { issues }.');
    },
  );
}

/** Copies the result at once, so that a getter that throws is reported as the matcher's error. */
function resultIn(returned: unknown): MatcherResult | undefined {
  if (typeof returned === 'boolean') return { matches: returned };
  if (!isObject(returned)) return undefined;
  const { matches } = returned;
  return typeof matches === 'boolean' ? { ...returned, matches } : undefined;
}

function readJest(returned: unknown, isNot: boolean): Answer {
  if (resultIn(returned)) return TAKES_NO_ARGS;
  if (!isJestResult(returned)) return unreadable(returned, 'With "args", it returns { pass: boolean, message }.');
  if (!returned.pass) return { kind: 'result', result: { matches: false, message: jestMessage(returned) } };
  return isNot ? { kind: 'objection', message: jestMessage(returned) } : { kind: 'result', result: { matches: true } };
}

const runAsJest = (matcher: Matcher, { value, args = NO_ARGS, isNot }: Call): unknown =>
  Reflect.apply(matcher, jestContext(isNot), [copy(value), ...copy(args)]);

/** A matcher that keeps state can refuse a good value, which `not` would turn into a pass. So a refusal is asked twice. */
function confirmJest(returned: unknown, matcher: Matcher, call: Call): Pending {
  const answer = readJest(returned, call.isNot);
  if (!isJestResult(returned) || returned.pass) return answer;
  return settle(
    () => runAsJest(matcher, call),
    (again) => (isJestResult(again) && again.pass ? CHANGED_ITS_ANSWER : answer),
  );
}

function callAsJest(matcher: Matcher, call: Call): Pending {
  const { args = NO_ARGS, hasOwnOptions } = call;
  if (hasOwnOptions) return TAKES_NO_OPTIONS;
  const misuse = misuseOf(matcher, args);
  if (misuse) return { kind: 'misuse', ...misuse };
  return settle(
    () => runAsJest(matcher, call),
    (returned) => confirmJest(returned, matcher, call),
  );
}

/**
 * With no `args`, only its answer tells whether a function is written for Jest. If it is, and it may have taken the
 * options for an argument, that answer is dropped and it is called again.
 */
function callWithOptions(matcher: Matcher, call: Call): Pending {
  const { value, options, context, hasOwnOptions, isNot } = call;
  const mayBeJest = matcher.optionsSchema === undefined;
  return settle(
    () => matcher.call(jestContext(isNot), copy(value), options, context),
    (returned) => {
      const result = resultIn(returned);
      if (result) return { kind: 'result', result };
      if (!mayBeJest || !isJestResult(returned) || returned.message === undefined)
        return unreadable(returned, 'A matcher returns a boolean, or { matches: boolean, message }.');
      knownAsJest.add(matcher);
      const isSameCall = arityOf(matcher).most === 0 && !hasOwnOptions && !misuseOf(matcher, NO_ARGS);
      return isSameCall ? confirmJest(returned, matcher, call) : callAsJest(matcher, call);
    },
    (error) => (mayBeJest && !hasOwnOptions && readsLikeJest(matcher) ? callAsJest(matcher, call) : rethrow(error)),
  );
}

/** Throws, or rejects, when the matcher does. */
export function callMatcher(matcher: AnyMatcher, call: Call): Pending {
  if (call.args && optionsSchemaOf(matcher) !== undefined) return TAKES_NO_ARGS;
  if (isStandardSchema(matcher)) return callSchema(matcher, call);
  const isJest = call.args !== undefined || knownAsJest.has(matcher);
  return isJest ? callAsJest(matcher as Matcher, call) : callWithOptions(matcher as Matcher, call);
}
