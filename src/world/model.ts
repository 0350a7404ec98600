// What the parts of the world share: how they read their keys, how they follow a test, and how they fail to start.
import type { MatchContext } from '../expect/evaluate.js';
import type { Expectation } from '../expect/tree.js';
import type { SourceLocation } from '../files/source.js';
import type { Variables } from '../json/template.js';
import type { Json } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { Failure } from '../results.js';
import type { UpstreamTraffic } from './upstreams/traffic.js';

/**
 * Keys are read twice. At load, some variables have no value yet and stay in braces. When they all have one, the same
 * keys are read again.
 */
export interface KeyReader {
  variables: Variables;
  /** Whether the text holds a variable that gets its value only as the suite runs. */
  isPending(text: string): boolean;
  problems: Problem[];
  warnings: Problem[];
  /** Compiles it with the variables put in. Its mistakes go to `problems`. */
  expectation(source: Json, location: SourceLocation): Expectation;
}

export interface WorldVerdict {
  /** What the server should never have done. It comes first in the report, and ends a retry. */
  unexpected: Failure[];
  /** The test's own checks that failed. They count only when there was a reply. */
  failures: Failure[];
  /** Why the server may not have replied in time. */
  timeoutAdvice?: string;
}

/** What has happened since the test began. It holds its own data, so it can be judged again later. */
export interface Sighting {
  judge(matchContext: () => MatchContext): Promise<WorldVerdict>;
  /** Those that got a request. */
  upstreams?: UpstreamTraffic[];
}

/** One part of the world during one test, over all of its attempts. */
export interface Watch {
  look(): Promise<Sighting>;
  end?(): void;
}

/** The world could not be set up, so no server is started. */
export class WorldFailure extends Error {
  constructor(
    readonly failure: Failure,
    readonly location?: SourceLocation,
  ) {
    super(failure.message);
  }
}
