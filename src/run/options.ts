import type { Baseline } from '../budget/baseline.js';
import type { RunCommand, RunEvent } from '../results.js';
import type { Secrets } from '../secrets/secrets.js';
import type { Acceptance } from '../snapshot/acceptance.js';
import type { PendingSnapshot } from '../snapshot/pending.js';
import type { Suite } from '../suite/model.js';
import type { ServiceMemory } from '../world/upstreams/service-memory.js';
import type { Other } from './against/other.js';

export interface RunOptions {
  secrets: Secrets;
  emit(event: RunEvent): void;
  /** Nothing is written unless `update` says so, and `only` is refused. */
  ci: boolean;
  /** All snapshots, or those with these test or snapshot names. */
  update?: true | string[];
  /** The snapshot changes to store, with `--accept`. */
  acceptance?: Acceptance;
  /** The user will be asked about the snapshots afterwards, so the run writes none. */
  isReviewing?: boolean;
  /** Is told of each snapshot that is all that failed its test, once for each revision. */
  onSnapshotDiffers?(snapshot: PendingSnapshot): void;
  /** Whole folders were run, so snapshots of suites that are gone are obsolete too. */
  sweepsOrphans?: boolean;
  /** A test that is left out may belong to a renamed suite, so the snapshots of those that are gone are only listed. */
  isFiltered?: boolean;
  updateCommand(suite: Suite, name: string): string;
  /** It is asked for at the end, when all the secrets are known. */
  command?(): RunCommand;
  bail?: boolean;
  strict?: boolean;
  jobs?: number;
  keepsWorkspace?: boolean;
  recordsUpstreams?: boolean;
  /** Records too, but spares the service what it has already answered. */
  serviceMemory?: ServiceMemory;
  budgetScale?: number;
  baseline?: Baseline;
  baselineMargin?: number;
  saveBaseline?: Baseline;
  /** `name` is what reports call the folder or URL. */
  against?: { name: string; other: Other };
  /** Says what a long test is doing, until it is called with nothing. */
  showActivity?(text?: string): void;
  coverage?: { threshold?: number };
  strength?: { threshold?: number };
  debug?(line: string): void;
  signal?: AbortSignal;
  /** What user code has thrown outside any check. The run takes them out, and fails on each. */
  strayErrors?: string[];
}

export const isCi = (): boolean => !['', '0', 'false'].includes((process.env.CI ?? '').toLowerCase());
