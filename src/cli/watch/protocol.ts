// Each run of --watch is a process of its own, so that it has fresh matcher modules. These pass between the two.
import { statSync } from 'node:fs';
import { writtenFiles } from '../../files/write.js';
import type { Report } from '../../results.js';
import type { PendingSnapshot } from '../../snapshot/pending.js';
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
  /** Without the tests that passed. */
  report?: Report;
  pending: PendingSnapshot[];
  /** Paths, with the times at which the run last changed them. */
  written: Record<string, number | undefined>;
}

/** What this process has written since the last call. */
export function takeWritten(): RunOutcome['written'] {
  const files = [...writtenFiles];
  writtenFiles.clear();
  return Object.fromEntries(files.map((file) => [file, statSync(file, { throwIfNoEntry: false })?.mtimeMs]));
}

/** The only argument of such a process. */
export const WATCHED_RUN = '--run-for-watcher';
