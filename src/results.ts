// The JSON report, and the events that reporters are fed. Both are public: fields are added, never changed.
import type { Json } from './json/value.js';

export interface Failure {
  /** One line, such as "expected 30, got 31". */
  message: string;
  /** Where in the reply, such as `user.age`. */
  path?: string;
  /** Huge values are cut. */
  expected?: Json;
  received?: Json;
  /** An uncoloured jest-diff of this failure and of those just before it. */
  diff?: string;
  /** What to do next. It may have several lines. */
  mend?: string;
}

export type Status = 'passed' | 'failed' | 'skipped';

/** The durations of a repeated call, in milliseconds. */
export interface Timing {
  count: number;
  min: number;
  p50: number;
  p90: number;
  p95: number;
  p99: number;
  max: number;
  /** How many calls fell in each of some equal steps from `min` to `max`. */
  histogram: number[];
  /** With `maxErrorRate`: how many other calls ended in an error or a timeout. They are in none of these figures. */
  errors?: number;
}

export interface BudgetResult {
  /** The key in the suite, such as `p95`, or `baseline`. */
  name: string;
  /** `errors` is a number of calls, for `maxErrorRate`. A limit in `calls/s` is a minimum. */
  unit: 'ms' | 'bytes' | 'tokens' | 'errors' | 'calls/s';
  /** After `--budget-scale`. */
  limit: number;
  /** Absent when it could not be measured. */
  measured?: number;
  held: boolean;
  tokenizer?: string;
}

/** One thing about this server, and the same about the one that `--against` names. */
export interface BothSides<Value> {
  here: Value;
  other: Value;
}

/** How the times of a test compare with those of the other server. Above 1, this server is the slower. */
export interface Against {
  verdict: 'slower' | 'notSlower' | 'undecided';
  /** The median, over the pairs, of this server's time divided by the other's. */
  ratio: number;
  /** The ends of the ratio's 99% confidence interval. */
  low: number;
  high: number;
  pairs: number;
  /** The largest ratio that is allowed, such as 1.1. */
  limit: number;
  medianMs: BothSides<number>;
  /** Of one reply, as compact JSON. */
  bytes: BothSides<number>;
  tokens: BothSides<number>;
}

export interface Performance {
  budgets: BudgetResult[];
  timing?: Timing;
  against?: Against;
  /** Why `--against` has no figures for this test. */
  notCompared?: string;
}

/** How many small changes to its reply, or to its requests, would have failed a test. */
export interface TestStrength {
  noticed: number;
  total: number;
  missed: { path: string; change: string }[];
}

export interface ToolStrength {
  name: string;
  /** A call to it succeeded. */
  called: boolean;
  /** Such as `limit`, `filter.tag` or `rows[*].note`. Of an argument that was never sent, no fields are listed. */
  unsentArguments: string[];
}

export interface ServerStrength {
  server: string;
  tools: ToolStrength[];
  /** Why tools may be missing. */
  listingFault?: string;
}

export interface RequestStrength {
  percent: number;
}

export interface Strength {
  /** The changes to replies that tests noticed, as a share of all. */
  percent: number;
  threshold?: number;
  /** The same for the requests that upstreams got. Absent when there were none. */
  requests?: RequestStrength;
  /** Those that have tools. Absent after a merge with a report that lacks them. */
  servers?: ServerStrength[];
  /** Tests were left out of the run, so the threshold does not ask for a successful call to a tool. */
  filtered?: true;
}

/** One way in which a change showed. The values are short previews, and one is absent where there was none. */
export interface ChangeExample {
  before?: string;
  after?: string;
  /** How many places changed in just this way. */
  places: number;
  /** The first test that had it. */
  test: string;
}

/** A path in snapshots, and what happened there. */
export interface SnapshotChange {
  /** As `--accept` takes it: `rows[*].weight`, or for lines of text a path and a short id, such as `text#3fa9c1`. */
  path: string;
  change: 'added' | 'removed' | 'changed';
  places: number;
  snapshots: number;
  /** The most common way first. Any others are rare ones that stand out from it. */
  examples: ChangeExample[];
}

export interface TestResult {
  name: string;
  status: Status;
  durationMs: number;
  /** On failed tests, and on those that `--strength` found weak. */
  line?: number;
  failures: Failure[];
  /** The test failed with no reply to judge: a timeout, a crash, a malformed reply, a server that did not start. */
  errored?: true;
  /** It did not run, because of the failure of a step or test before it, which tells why. */
  blocked?: true;
  /** One of the failures is a snapshot that an update would settle. */
  snapshotDiffers?: true;
  /** How its stored snapshot differs. */
  snapshotChanges?: SnapshotChange[];
  skipReason?: string;
  /** What a reader should know of a test that ran, such as that its snapshot was left out. */
  note?: string;
  /** The verdict on this step of a Markdown spec rests on the agent of `qa --agent`, and on no check of ours. */
  judgedBy?: 'agent';
  /** On a failed test: the caller that it, or the step that failed it, ran as. */
  caller?: string;
  /** On tests with `retry`. */
  attempts?: number;
  performance?: Performance;
  strength?: TestStrength;
  requestStrength?: TestStrength;
  /** With `--strength`: it passed on a reply with nothing in it. */
  emptyReply?: true;
  /** On failed tests: what was sent, what came back, and the server's stderr during the test, each cut when huge. */
  request?: Json;
  reply?: Json;
  stderr?: string;
}

export interface SuiteHeading {
  name: string;
  /** From the current folder, with forward slashes. */
  file: string;
  /** Set when the suite pins a revision. A list of revisions gives one entry for each. */
  protocolVersion?: string;
}

export interface KeptWorkspace {
  path: string;
  /** Set when each test has its own. */
  test?: string;
}

export interface UnsavedTest {
  name: string;
  /** Such as "it failed". */
  reason: string;
  /** It had exchanges from an earlier recording, and still has them. */
  keptOld: boolean;
}

/** What `--record-upstreams` did. The steps of a whole suite are named "beforeAll" and "afterAll". */
export interface RecordingOutcome {
  file: string;
  recorded: string[];
  unsaved: UnsavedTest[];
  /** No longer in the suite. */
  dropped: string[];
}

export interface SuiteResult extends SuiteHeading {
  durationMs: number;
  /** From spawn to ready. */
  startupMs?: number;
  warnings: string[];
  /** Files of snapshots that no test owns. */
  obsoleteSnapshots?: string[];
  /** `-u` kept them, because a test that has no snapshot yet may need one of them. */
  obsoleteHeldBack?: true;
  /** Folders with such files that were left alone, because a script may use them. */
  keptSnapshots?: KeptSnapshots[];
  /** With `--keep-workspace`. */
  keptWorkspaces?: KeptWorkspace[];
  recording?: RecordingOutcome;
  /** With `--against`: each server's command and folder, or its URL. */
  servers?: BothSides<string>;
  tests: TestResult[];
}

export interface KeptSnapshots {
  folder: string;
  /** It calls `runSuite` with an object. */
  script: string;
}

export interface Summary {
  total: number;
  passed: number;
  failed: number;
  skipped: number;
  durationMs: number;
}

export interface SnapshotCounts {
  matched: number;
  written: number;
  updated: number;
  removed: number;
  obsolete: number;
}

export interface ItemCoverage {
  /** A name, a URI or a URI template. */
  name: string;
  /** A call to it succeeded. */
  called: boolean;
  /** Tests called it, and got nothing but errors. */
  errorsOnly?: true;
}

export interface ToolCoverage extends ItemCoverage {
  unsentArguments: string[];
  errorTested: boolean;
}

export interface ServerCoverage {
  server: string;
  tools: ToolCoverage[];
  resources: ItemCoverage[];
  prompts: ItemCoverage[];
}

export interface Coverage {
  /** Tools, resources and prompts with a successful call, as a share of all of them. */
  percent: number;
  threshold?: number;
  servers: ServerCoverage[];
}

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
  /** Stands for the list of suites that was split, so that shards of different runs are not merged. */
  fingerprint: string;
  /** It ran with `--strict`, which then holds for what only `merge` can see. */
  strict?: true;
}

/** The command line of a run, in parts that are quoted for a shell, with its secrets masked. */
export interface RunCommand {
  /** Such as `npx mcp-jest`. */
  program: string;
  /** Files, folders and globs. Empty when the run named none. */
  suites: string[];
  /** Those that chose the server and the tests, apart from `--shard`. */
  flags: string;
  /** What followed `--`. */
  server?: string;
}

export interface Report {
  version: 1;
  /** Whether the command exits with 0. */
  success: boolean;
  /** ISO 8601. */
  startedAt: string;
  summary: Summary;
  snapshots: SnapshotCounts;
  /** The changes of all the snapshots that differ, the rarest first. Absent when there are none. */
  snapshotChanges?: SnapshotChange[];
  /** With `snapshotChanges`: how to run the same tests again. */
  command?: RunCommand;
  /** Why the run failed apart from its tests, such as coverage below the threshold. */
  errors: string[];
  interrupted?: true;
  budgetScale?: number;
  /** The folder or URL that `--against` named. */
  against?: string;
  shard?: Shard;
  coverage?: Coverage;
  strength?: Strength;
  suites: SuiteResult[];
}

/** Suites come one after another in a stable order, even when they ran side by side. Only `progress` is live. */
export type RunEvent =
  | { type: 'run-start'; total: number }
  | { type: 'suite-start'; suite: SuiteHeading }
  | { type: 'test-end'; suite: SuiteHeading; test: TestResult }
  | { type: 'suite-end'; suite: SuiteResult }
  | { type: 'progress'; done: number; failed: number }
  | { type: 'run-end'; report: Report };
