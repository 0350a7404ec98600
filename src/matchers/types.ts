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

export type Matcher<Options = Record<string, unknown>> = ((
  value: unknown,
  options: Options,
  context: MatcherContext,
) => boolean | MatcherResult | PromiseLike<boolean | MatcherResult>) & {
  /** A JSON Schema of its options. Options that do not meet it never reach the matcher. */
  optionsSchema?: object;
};

/** A schema from zod, Valibot, ArkType or any other library that follows Standard Schema. */
export interface StandardSchema {
  readonly '~standard': { readonly validate: (value: unknown) => unknown };
}

/** The last is a matcher of Jest's. With a signature of its own, an inline `Matcher` would lose its parameters' types. */
export type AnyMatcher = Matcher<never> | StandardSchema | CallableFunction;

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
  run: AnyMatcher;
  /** The default options. */
  options: JsonObject;
  /** The module that exports it. */
  file?: string;
  isBuiltIn?: boolean;
  /** It stands for two schemas of one name, and only throws. */
  isAmbiguous?: true;
  /** A library's schema of the same name, which a test may have meant. */
  hidden?: { schema: RegisteredMatcher; warning: string };
  /** No `setup` can add options, so one that is missing when the suite loads stays missing. */
  hasNoSetup?: boolean;
}

export type Matchers = ReadonlyMap<string, RegisteredMatcher>;
