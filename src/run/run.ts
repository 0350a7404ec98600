import { InputError, messageOf } from '../problem.js';
import type { Report, RunEvent, SuiteResult } from '../results.js';
import { Orphans } from '../snapshot/orphans.js';
import { round } from '../text/quantity.js';
import type { RunState } from './context.js';
import { CoverageRecords } from './coverage.js';
import { runSuite } from './lifecycle.js';
import type { RunOptions } from './options.js';
import { countUnjudged, inFileOrder, unjudgedErrors } from './prose.js';
import { runJobs, toJobs } from './schedule.js';
import { type Selection, sizeOf } from './select.js';
import { Sequencer } from './sequencer.js';
import { ServerPool } from './server-pool.js';
import {
  againstErrors,
  coverageErrors,
  strengthErrors,
  strictErrors,
  sumChanges,
  summarise,
  toCoverage,
  toStrength,
  warnIfAllSkipped,
} from './totals.js';

/** Gives the errors that kept --accept from writing. */
function writeAccepted({ snapshotCounts, options }: RunState): string[] {
  const { acceptance } = options;
  if (!acceptance) return [];
  let errors: string[];
  try {
    errors = options.signal?.aborted ? ['The run was interrupted, so --accept wrote nothing.'] : acceptance.finish();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    errors = [error.message];
  }
  if (errors.length > 0) Object.assign(snapshotCounts, { written: 0, updated: 0 });
  return errors.map(options.secrets.maskShown);
}

async function toReport(
  suites: SuiteResult[],
  { shard, suites: selected }: Selection,
  state: RunState,
  started: number,
): Promise<Report> {
  const { options, snapshotCounts } = state;
  const records = [...(state.coverage?.byServer ?? [])].sort(([a], [b]) => (a < b ? -1 : 1));
  const servers = await Promise.all(records.map(([server, record]) => record.summarise(options.secrets.mask(server))));
  const coverage = options.coverage && toCoverage(servers, options.coverage.threshold);
  const isFiltered = options.isFiltered || selected.some(({ passedOver }) => passedOver?.size) || state.stopReason();
  const strength =
    state.strength &&
    toStrength(suites, {
      threshold: options.strength?.threshold,
      servers: state.strength.summarise(options.secrets),
      filtered: isFiltered ? true : undefined,
    });
  const against = options.against?.name;
  const errors = [
    ...writeAccepted(state),
    ...records.flatMap(([, { fault }]) =>
      fault ? [options.secrets.maskShown(`Coverage cannot be measured: ${fault}`)] : [],
    ),
    // One shard sees only its own tests. The thresholds are checked when the reports are merged.
    ...(shard && shard.count > 1
      ? []
      : [
          ...coverageErrors(coverage),
          ...strengthErrors(strength),
          ...(options.signal?.aborted ? [] : againstErrors(suites, against)),
        ]),
    ...(options.strict ? [...strictErrors(suites), ...unjudgedErrors(suites)] : []),
  ];
  const durationMs = round(performance.now() - started, 1);
  const summary = summarise(suites, durationMs);
  const interrupted = options.signal?.aborted || undefined;
  return {
    version: 1,
    success: summary.failed === 0 && errors.length === 0 && !interrupted,
    startedAt: new Date(Date.now() - durationMs).toISOString(),
    summary,
    snapshots: snapshotCounts,
    snapshotChanges: sumChanges(suites),
    command: suites.some(({ tests }) => tests.some((test) => test.snapshotChanges)) ? options.command?.() : undefined,
    errors,
    interrupted,
    budgetScale: options.budgetScale,
    against,
    shard: shard && { ...shard, strict: options.strict || undefined },
    coverage,
    strength,
    suites,
  };
}

/** Runs the selected tests. It prints nothing: all that it has to say is in events and in the report. */
export async function run(selection: Selection, options: RunOptions): Promise<Report> {
  const { emit, bail, signal } = options;
  const started = performance.now();
  let [done, failed] = [0, 0];
  const state: RunState = {
    options,
    snapshotCounts: { matched: 0, written: 0, updated: 0, removed: 0, obsolete: 0 },
    coverage: options.coverage && new CoverageRecords(),
    strength: options.strength && new (await import('./strength/tool-use.js')).ToolUses(),
    orphans: options.sweepsOrphans
      ? new Orphans(selection.suites.length, options.update === true && !options.isFiltered)
      : undefined,
    stopReason() {
      if (signal?.aborted) return 'interrupted';
      return bail && failed > 0 ? '--bail' : undefined;
    },
  };
  const results: SuiteResult[] = [];
  const suiteCount = selection.suites.reduce((count, { suite }) => count + suite.revisions.length, 0);
  const sequencer = new Sequencer(selection.suites, (event: RunEvent) => {
    const isLastSuite = event.type === 'suite-end' && results.push(event.suite) === suiteCount;
    // The other shards may have tests that run, so this is left to `merge`.
    const isPart = Number(selection.shard?.count) > 1;
    if (isLastSuite && !isPart && !signal?.aborted && countUnjudged(results) === 0) warnIfAllSkipped(results);
    emit(event);
  });
  emit({
    type: 'run-start',
    total: selection.suites.reduce((total, each) => total + sizeOf(each), 0),
  });
  await runJobs(toJobs(selection.suites, options), options.jobs, async ({ members }) => {
    const servers = new ServerPool(
      members.map(({ suite }) => suite),
      options,
    );
    for (const member of members) {
      const enqueue = (event: RunEvent) => sequencer.add(member, event);
      const pass = member.suite.prose ? inFileOrder(member.suite, options.secrets, enqueue) : enqueue;
      const tell = (event: RunEvent) => {
        pass(event);
        if (event.type !== 'test-end') return;
        if (event.test.status === 'failed') failed++;
        emit({ type: 'progress', done: ++done, failed });
      };
      await runSuite(member, state, servers, tell);
      sequencer.finish(member);
    }
  });
  const report = await toReport(results, selection, state, started);
  try {
    if (!report.interrupted) options.saveBaseline?.save();
  } catch (error) {
    report.errors.push(messageOf(error));
    report.success = false;
  }
  emit({ type: 'run-end', report });
  return report;
}
