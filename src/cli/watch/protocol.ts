// Each run of --watch is a process of its own, so that it has fresh matcher modules. These pass between the two.
import type { Report } from '../../results.js';
import type { TestNamesBySuite } from '../last-failures.js';
import type { Invocation } from '../parse.js';

export interface RunRequest {
  invocation: Invocation;
  files: string[];
  named?: TestNamesBySuite;
}

export interface Dependencies {
  suite: string;
  /** Files that the suite was read from. */
  inputs: string[];
  /** Where its server's code, and what its matchers import, are likely to be. */
  folders: string[];
}

export interface RunOutcome {
  code: number;
  dependencies: Dependencies[];
  /** With only the failed tests. */
  report?: Report;
  /** Paths, with the times at which the run last changed them. */
  written: Record<string, number | undefined>;
}

/** The only argument of such a process. */
export const WATCHED_RUN = '--run-for-watcher';
