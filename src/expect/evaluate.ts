import { interruptAt, OutOfTime } from '../deadline.js';
import { formatPath } from '../json/path.js';
import { strictJson, toJson } from '../json/stringify.js';
import type { Json } from '../json/value.js';
import { isThenable } from '../matchers/call.js';
import type { Matchers, MatchResult } from '../matchers/types.js';
import { compileExpectation, refuse } from './compile.js';
import { BadArgument } from './keywords/keyword.js';
import { MatcherCalls } from './matcher-calls.js';
import { Matching } from './matching.js';
import type { Expectation, Mismatch, Subject } from './tree.js';
import { Views } from './views.js';

const LEAST_REPLAY_MS = 250;

export interface MatchContext {
  deadline: number;
  matchers: Matchers;
  /** From `setup`, by matcher name. */
  matcherOptions?: Record<string, object | undefined>;
  signal?: AbortSignal;
  warn?(message: string): void;
  /** The reply that the subject is part of. */
  views?: Views;
}

export interface Verdict {
  mismatches: Mismatch[];
  /** A check could not be made. */
  isBroken: boolean;
  /** The value that the paths of the mismatches start from. */
  seen: Json | undefined;
}

/** Calls `next` at once when the value is no promise, so that matching is async only when a matcher is. */
const andThen = <Value, Next>(value: Value | Promise<Value>, next: (value: Value) => Next): Next | Promise<Next> =>
  value instanceof Promise ? value.then(next) : next(value);

function walk({ root, mayNotEnd }: Expectation, subject: Subject, matching: Matching): void {
  try {
    if (mayNotEnd) interruptAt(matching.deadline, () => matching.match(root, subject));
    else matching.match(root, subject);
  } catch (error) {
    matching.mismatches = [];
    if (error instanceof BadArgument) matching.cannotCheck(error.message, error.mend);
    else if (error instanceof OutOfTime) {
      matching.cannotCheck(
        `${matching.currentCheck} did not finish within the test's timeout.`,
        /pattern/.test(matching.currentCheck) ? 'Nested repeats such as (a+)+ can backtrack without end.' : undefined,
      );
    } else if (error instanceof RangeError)
      matching.cannotCheck(`${matching.currentCheck} could not be made: ${error.message}.`);
    else throw error;
  }
}

export function evaluate(
  expectation: Expectation,
  subject: Subject,
  matchContext: MatchContext,
): Verdict | Promise<Verdict> {
  const views = subject instanceof Views ? subject : matchContext.views;
  const calls = new MatcherCalls({
    ...matchContext,
    match: (value, source) => matchValue(value, source, { ...matchContext, views }),
  });
  function attempt(deadline: number): Verdict | Promise<Verdict> {
    const matching = new Matching(deadline, calls, views);
    walk(expectation, subject, matching);
    // The replay gets a little time even past the deadline, so that it can report which matcher timed out.
    if (calls.isWaiting)
      return calls.settle().then(() => attempt(Math.max(deadline, performance.now() + LEAST_REPLAY_MS)));
    const { broken, mismatches, warnings } = matching;
    for (const warning of warnings) (matchContext.warn ?? process.emitWarning)(warning);
    const seen = subject instanceof Views ? Object.fromEntries(mismatches.length > 0 ? matching.seen : []) : subject;
    return { mismatches: broken.length > 0 ? broken : mismatches, isBroken: broken.length > 0, seen };
  }
  return attempt(matchContext.deadline);
}

export const describeMismatch = ({ path, message }: Mismatch): string =>
  path.length > 0 ? `${formatPath(path)}: ${message}` : message;

/** Matches any JavaScript value, as its JSON. Throws when the expectation is bad or a check could not be made. */
export function evaluateValue(
  value: unknown,
  source: unknown,
  matchContext: MatchContext,
  isExact = false,
): Verdict | Promise<Verdict> {
  const json = strictJson(source, 'expectation');
  if (isThenable(value)) throw new TypeError('The value is a promise. Await it first.');
  const expectation = compileExpectation(
    json,
    { matchers: matchContext.matchers, variables: new Map() },
    refuse,
    isExact,
  );
  return andThen(evaluate(expectation, value instanceof Views ? value : toJson(value), matchContext), (verdict) => {
    if (verdict.isBroken) throw new Error(verdict.mismatches.map(describeMismatch).join('\n'));
    return verdict;
  });
}

export const toMatchResult = ({ mismatches }: Verdict): MatchResult => ({
  matches: mismatches.length === 0,
  message: mismatches.slice(0, 20).map(describeMismatch).join('\n'),
});

/** A matcher that hands its value on to a rule must not hide from `not` that the value was of the wrong kind. */
const matchValue = (value: unknown, source: unknown, matchContext: MatchContext) =>
  andThen(evaluateValue(value, source, matchContext), (verdict): MatchResult => {
    const isWrongKind = verdict.mismatches.some(({ path, isIncomparable }) => isIncomparable && path.length === 0);
    return { ...toMatchResult(verdict), ...(isWrongKind && { wrongKind: true }) };
  });

/** Every place where two values differ. */
export function differences(expected: Json, received: Json): Mismatch[] {
  const literal: Expectation = { root: { kind: 'literal', source: expected }, mayNotEnd: false };
  return (evaluate(literal, received, { deadline: Infinity, matchers: new Map() }) as Verdict).mismatches;
}
