import { AssertionError } from 'node:assert';
import { evaluateValue, type MatchContext, toMatchResult, type Verdict } from '../expect/evaluate.js';
import { toFailures } from '../expect/failures.js';
import { Views } from '../expect/views.js';
import { toJson } from '../json/stringify.js';
import { type JsonObject, objectOr } from '../json/value.js';
import { matchersWith } from '../matchers/registry.js';
import { isStandardSchema } from '../matchers/standard-schema.js';
import type { AnyMatcher, Matcher, MatchResult, StandardSchema } from '../matchers/types.js';
import { explanation } from '../report/wording.js';
import { DEFAULT_TIMEOUT } from '../suite/model.js';

export interface MatchOptions {
  /** Fail on each field that a shape does not name. */
  exact?: boolean;
  /** Custom matchers by name. The built-in ones are always there. */
  matchers?: Record<string, AnyMatcher>;
}

const matchContextOf = (matchers?: object): MatchContext => ({
  deadline: performance.now() + DEFAULT_TIMEOUT,
  matchers: matchersWith(matchers),
});

/** Results that came from a client. An expectation is matched against them as a test's `expect` is against a reply. */
export const clientResults = new WeakSet<object>();

function verdictOf(
  value: unknown,
  expectation: unknown,
  { exact, matchers }: MatchOptions,
): Verdict | Promise<Verdict> {
  const subject = clientResults.has(value as object) ? new Views({ result: value as JsonObject }) : value;
  return evaluateValue(subject, expectation, matchContextOf(matchers), exact);
}

function requireSync(verdict: Verdict | Promise<Verdict>): Verdict {
  if (!(verdict instanceof Promise)) return verdict;
  verdict.catch(() => {});
  throw new TypeError('This expectation has an async matcher. Use: await matchAsync(value, expectation)');
}

/** Throws when the expectation is malformed, or a matcher throws. */
export function match(value: unknown, expectation: unknown, options: MatchOptions = {}): MatchResult {
  return toMatchResult(requireSync(verdictOf(value, expectation, options)));
}

/** As `match`, for expectations with async matchers. */
export async function matchAsync(
  value: unknown,
  expectation: unknown,
  options: MatchOptions = {},
): Promise<MatchResult> {
  return toMatchResult(await verdictOf(value, expectation, options));
}

/** Throws an AssertionError with each difference and a diff. */
export function assertMatch(value: unknown, expectation: unknown, options: MatchOptions = {}): void {
  const failures = toFailures(requireSync(verdictOf(value, expectation, options)));
  if (failures.length > 0)
    throw new AssertionError({
      message: explanation({ name: '', status: 'failed', durationMs: 0, failures }),
      stackStartFn: assertMatch,
    });
}

/** Calls a matcher as a run would, with no server. Rejects when it throws or returns neither a boolean nor a result. */
export async function testMatcher<Options extends object>(
  matcher: Matcher<Options> | StandardSchema,
  value: unknown,
  options?: Options,
  context: { result?: object; matchers?: MatchOptions['matchers'] } = {},
): Promise<MatchResult> {
  const name = isStandardSchema(matcher) ? 'schema' : matcher.name || 'matcher';
  const views = new Views({ result: objectOr(toJson(context.result)) });
  const matchContext = {
    ...matchContextOf({ ...context.matchers, [name]: matcher }),
    matcherOptions: { [name]: options },
    views,
  };
  return toMatchResult(await evaluateValue(value, { $matcher: name }, matchContext));
}
