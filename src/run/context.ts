import type { Json } from '../json/value.js';
import type { SnapshotStore } from '../snapshot/store.js';
import type { Suite } from '../suite/model.js';
import type { CoverageRecord } from './coverage.js';
import type { RunOptions } from './options.js';
import type { ServerHandle } from './server-handle.js';

/** What the tests of one suite share while it runs on one revision. */
export interface SuiteContext {
  suite: Suite;
  server: ServerHandle;
  options: RunOptions;
  variables: Map<string, Json>;
  matcherOptions?: Record<string, object | undefined>;
  snapshots: SnapshotStore;
  coverage?: CoverageRecord;
  warn(message: string): void;
}
