import type { Json } from '../json/value.js';
import type { Failure, Performance, SnapshotCounts, TestResult } from '../results.js';
import type { Orphans } from '../snapshot/orphans.js';
import type { SnapshotStore } from '../snapshot/store.js';
import type { Suite, Test } from '../suite/model.js';
import type { SendBatch } from './batch.js';
import type { CoverageRecord, CoverageRecords } from './coverage.js';
import type { RunOptions } from './options.js';
import type { Calls } from './repeat.js';
import type { ServerHandle } from './server-handle.js';
import type { Stage } from './stage.js';
import type { ToolUse, ToolUses } from './strength/tool-use.js';

/** What all the suites of a run share. */
export interface RunState {
  options: RunOptions;
  snapshotCounts: SnapshotCounts;
  coverage?: CoverageRecords;
  strength?: ToolUses;
  /** Set when whole folders are run. */
  orphans?: Orphans;
  /** Why no further test starts. */
  stopReason(): string | undefined;
}

/** What `--against` found for one test. */
export interface Compared extends Pick<Performance, 'against' | 'notCompared'> {
  failures: Failure[];
  warnings: string[];
}

/** Makes the calls of a test with a budget in its own way. */
export interface Driver {
  makeCalls?(send: SendBatch): Promise<Calls>;
  /** Runs once all else has been observed, so that its calls are in none of the test's other checks. */
  compare?(): Promise<Compared | undefined>;
}

/** What the tests that run on one server share. */
export interface SuiteContext {
  suite: Suite;
  server: ServerHandle;
  options: RunOptions;
  stage: Stage;
  /** Those of the stage, and what has been captured since. */
  variables: Map<string, Json>;
  matcherOptions?: Record<string, object | undefined>;
  snapshots: SnapshotStore;
  /** Absent for steps, which do not count. */
  coverage?: CoverageRecord;
  /** Set with `--strength`, but not for steps. */
  strength?: ToolUse;
  warn(message: string): void;
  /** With `--against`, it runs each test on the other server too. */
  runOnBoth?(test: Test, context: SuiteContext, label: string): Promise<TestResult>;
  driver?: Driver;
}
