// A run of suite files from the command line. The run and qa commands and watch mode share it.

import { existsSync } from 'node:fs';
import { Baseline } from '../budget/baseline.js';
import { isFolder } from '../files/identity.js';
import type { Report } from '../results.js';
import { isCi, type RunOptions } from '../run/options.js';
import { run } from '../run/run.js';
import { type Criteria, refuseUnrelatedBaseline, select } from '../run/select.js';
import { againstErrors } from '../run/totals.js';
import type { Acceptance } from '../snapshot/acceptance.js';
import type { PendingSnapshot } from '../snapshot/pending.js';
import { type LoadOptions, loadSuites, suiteFiles } from '../suite/load.js';
import { hasSpecName } from '../suite/markdown/names.js';
import { DEFAULT_TIMEOUT, type Suite, stepsOf } from '../suite/model.js';
import { PROGRAM } from '../text/program.js';
import { commandLine } from '../text/shell.js';
import { nearest } from '../text/suggest.js';
import { COMMANDS, type Flags } from './flags.js';
import { addInputs, processesOf, scriptsOf } from './inputs.js';
import { rememberFailures, type TestNamesBySuite } from './last-failures.js';
import { type Invocation, usageError } from './parse.js';
import { printSelection } from './print-selection.js';
import { startReporting } from './reporting.js';
import { commandOf, updateCommand } from './run-command.js';
import { loadOptionsOf, timeoutOf } from './server-flags.js';
import { debugLine, EXIT, type Session } from './session.js';

/** From bin/code-cache.js, which prefers the code cache of a process that ran tests. */
declare const NOTE_TEST_RUN: (() => void) | undefined;

function readShard(text: string): Criteria['shard'] {
  const [index = 0, count = 0] = /^(\d{1,4})\/(\d{1,4})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < 1 || index > count)
    throw usageError(`--shard must be an index from 1 and a count, not "${text}".`, 'Write it as --shard 2/4.');
  return { index, count };
}

function criteriaOf({ flags }: Invocation, named?: TestNamesBySuite): Criteria {
  const { filter, tag, shard, updateSnapshots, ci } = flags;
  if (flags.baselineMargin !== undefined && !flags.baseline && flags.against === undefined)
    throw usageError('--baseline-margin does nothing without --baseline or --against.');
  const update = updateSnapshots?.includes(true) || (updateSnapshots as string[] | undefined);
  return {
    filter,
    tags: tag?.flatMap((each) => each.split(',')),
    shard: shard === undefined ? undefined : readShard(shard),
    named,
    ci: ci ?? isCi(),
    update,
  };
}

export function filesOf({ args, flags }: Invocation): string[] {
  const [first = ''] = args;
  const near = /^[a-z]+$/.test(first) && !existsSync(first) ? nearest(first, Object.keys(COMMANDS)) : undefined;
  if (near && near !== 'run') throw usageError(`"${first}" is no command and no file.`, `Did you mean "${near}"?`);
  const spec = args.find(hasSpecName);
  if (spec) throw usageError(`${spec} is a Markdown spec.`, `Run it with: ${PROGRAM} ${commandLine(['qa', spec])}`);
  return suiteFiles(args, flags.config);
}

/** Applies the --timeout of a run. That of qa is the agent's. */
function overrideTimeouts(suites: Suite[], invocation: Invocation): void {
  if (invocation.command === 'qa' || invocation.flags.timeout === undefined) return;
  const timeout = timeoutOf(invocation, DEFAULT_TIMEOUT);
  for (const suite of suites) {
    suite.server = { ...suite.server, startupTimeout: timeout };
    for (const test of [...stepsOf(suite), ...suite.tests]) test.timeout = timeout;
    for (const { server } of suite.tests) if (server) server.spec = { ...server.spec, startupTimeout: timeout };
  }
}

export interface RunResult {
  code: number;
  suites: Suite[];
  report?: Report;
  /** With --watch: the snapshots that its review may store. */
  pending?: PendingSnapshot[];
}

/** That --against has nothing to compare, or --accept nothing to take, is known only after the run. */
function exitCodeOf({ success, interrupted, errors, suites, against }: Report, acceptance?: Acceptance): number {
  if (success) return EXIT.passed;
  const hasComparedNothing = againstErrors(suites, against).some((error) => errors.includes(error));
  return hasComparedNothing || (acceptance?.unmatched.length && !interrupted) ? EXIT.badInput : EXIT.failed;
}

/** A threshold switches its measure on. */
function measuresOf(flags: Flags): Pick<RunOptions, 'coverage' | 'strength'> {
  const measure = (isAsked?: boolean, threshold?: number) =>
    isAsked || threshold !== undefined ? { threshold } : undefined;
  return {
    coverage: measure(flags.coverage, flags.coverageThreshold),
    strength: measure(flags.strength, flags.strengthThreshold),
  };
}

/** Only a review needs the replies, so other runs keep none. Names are masked as they are in the report. */
function collectorFor(differing: PendingSnapshot[], { flags }: Invocation, { secrets }: Session) {
  if (!flags.review && !flags.watch) return undefined;
  return (snapshot: PendingSnapshot) => differing.push({ ...snapshot, test: secrets.mask(snapshot.test) });
}

async function conclude(
  code: number,
  report: Report,
  differing: PendingSnapshot[],
  { flags }: Invocation,
  session: Session,
): Promise<Pick<RunResult, 'code' | 'pending'>> {
  if (code !== EXIT.failed || report.interrupted) return { code };
  if (flags.watch) return { code, pending: (await import('./review/standing.js')).reviewable(differing, report) };
  if (!flags.review) return { code };
  return { code: await (await import('./review/command.js')).reviewRun(report, differing, session) };
}

/** Loads, selects, runs and reports. With `named`, only those tests. */
export async function runFiles(
  files: string[],
  invocation: Invocation,
  session: Session,
  named?: TestNamesBySuite,
  load: (files: string[], options: LoadOptions) => Promise<Suite[]> = loadSuites,
): Promise<RunResult> {
  // Specs stand apart from suites: they sweep no snapshots of others, and --failed does not rerun them.
  const isPlainRun = invocation.command !== 'qa';
  const { flags, args } = invocation;
  const { secrets, signal, strayErrors, output } = session;
  addInputs(files);
  const criteria = criteriaOf(invocation, named);
  // Reporting starts first, so that what a user's module prints as it loads cannot spoil a report on stdout.
  const reporting = await startReporting(invocation, output);
  const onSuite = (suite: Suite) => addInputs([...suite.inputs, ...processesOf(suite).flatMap(scriptsOf)]);
  const suites = await load(files, { ...loadOptionsOf(invocation, session), onSuite });
  reporting.refuseOverwriting();
  overrideTimeouts(suites, invocation);
  const selection = select(suites, criteria);
  if (flags.list || flags.syntaxOnly) return { code: printSelection(selection, invocation, session), suites };

  const baseline = flags.baseline === undefined ? undefined : new Baseline(flags.baseline, true);
  if (baseline) refuseUnrelatedBaseline(baseline, suites, criteria);
  const against =
    flags.against === undefined
      ? undefined
      : (await import('../run/against/prepare.js')).prepareAgainst(flags.against, suites, criteria, secrets);
  const { bail, strict, jobs, budgetScale, baselineMargin } = flags;
  const acceptance = flags.accept && new (await import('../snapshot/acceptance.js')).Acceptance(flags.accept);
  const differing: PendingSnapshot[] = [];
  const report = await run(selection, {
    ...{ secrets, signal, strayErrors, bail, strict, jobs, budgetScale, baselineMargin },
    emit: reporting.emit,
    keepsWorkspace: flags.keepWorkspace,
    recordsUpstreams: flags.recordUpstreams,
    ci: criteria.ci,
    update: criteria.update,
    acceptance,
    isReviewing: flags.review,
    onSnapshotDiffers: collectorFor(differing, invocation, session),
    sweepsOrphans: isPlainRun && args.every(isFolder) && !named && !flags.shard,
    isFiltered: Boolean(flags.filter || flags.tag || named),
    updateCommand: (suite, name) => updateCommand(invocation, suite, name),
    command: () => commandOf(PROGRAM, invocation, secrets, flags.watch && files),
    baseline,
    against,
    showActivity: reporting.showActivity,
    saveBaseline: flags.saveBaseline === undefined ? undefined : new Baseline(flags.saveBaseline, false),
    ...measuresOf(flags),
    debug: flags.debug && debugLine,
  });
  if (report.success && typeof NOTE_TEST_RUN === 'function') NOTE_TEST_RUN();
  if (isPlainRun)
    rememberFailures(
      report,
      (file) => suites.find((suite) => suite.file === file)?.tests.map(({ name }) => name) ?? [],
    );
  await reporting.finish();
  return {
    ...(await conclude(exitCodeOf(report, acceptance), report, differing, invocation, session)),
    suites,
    report,
  };
}
