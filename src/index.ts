// The public API. All of it stays as it is in later releases, so it is kept small.
// The build adds the type `Suite`, which it makes from the schema.
export { type CallOptions, type Client, connect, createClient } from './api/client.js';
export { assertMatch, type MatchOptions, match, matchAsync, testMatcher } from './api/match.js';
export { type RunSuiteOptions, runSuite } from './api/run-suite.js';
export type { ServerConfig } from './api/server-config.js';
export type {
  Matcher,
  MatcherContext,
  MatcherLibrary,
  MatcherResult,
  MatchResult,
  Setup,
  SetupResult,
} from './matchers/types.js';
export type { Reporter } from './report/reporter.js';
export type { Failure, Report, RunEvent, SuiteResult, TestResult } from './results.js';
