// The public matcher API.
import type { JsonObject } from '../json/value.js';

export interface MatcherResult {
  matches: boolean;
  /** Shown when it does not match. */
  message?: string;
  expected?: unknown;
  received?: unknown;
  /** The value is of a kind that the matcher cannot judge, so it fails under `not` too. */
  wrongKind?: boolean;
  /** Details, shown one a line. */
  errors?: readonly unknown[];
}

/** A matcher may return this as it is. */
export interface MatchResult extends MatcherResult {
  /** One line for each difference; empty when it matches. */
  message: string;
}

export interface MatcherContext {
  /** Where the value is, such as `user.email`. */
  path: string;
  /** A copy of the whole result. */
  readonly result: Record<string, unknown>;
  /** Aborted when the test's time is up. */
  signal: AbortSignal;
  /** Matches with the expectation language. Await it: it gives a promise when it meets an async matcher. */
  match(value: unknown, expectation: unknown): MatchResult | Promise<MatchResult>;
}

export type Matcher<Options = Record<string, unknown>> = (
  value: unknown,
  options: Options,
  context: MatcherContext,
) => boolean | MatcherResult | PromiseLike<boolean | MatcherResult>;

export type MatcherLibrary = Record<string, Matcher<never>>;

export interface SetupResult {
  /** Options for matchers by their names, such as a live database connection. */
  matcherOptions?: Record<string, object>;
  variables?: Record<string, unknown>;
  /** Added to the server's environment. */
  env?: Record<string, string>;
  /** Runs when the server has stopped. */
  teardown?(): unknown;
}

export type Setup = () => SetupResult | undefined | PromiseLike<SetupResult | undefined>;

export interface RegisteredMatcher {
  run: Matcher;
  /** The default options. */
  options: JsonObject;
}

export type Matchers = ReadonlyMap<string, RegisteredMatcher>;
