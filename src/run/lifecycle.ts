// A suite's life: setup, then for each revision a world and a server with steps and tests, then teardown.
import type { Limits } from '../budget/budget.js';
import type { ServerSpec } from '../connection/model.js';
import type { RunEvent, TestResult } from '../results.js';
import { SnapshotStore } from '../snapshot/store.js';
import { isComparable, stepsOf, type Test } from '../suite/model.js';
import { round } from '../text/quantity.js';
import { WorldFailure } from '../world/model.js';
import type { Recording } from '../world/upstreams/recording.js';
import type { RunState, SuiteContext } from './context.js';
import { judgeSuiteBudgets } from './judge/budget.js';
import { Recorder } from './recorder.js';
import { Scenes } from './scenes.js';
import { runJobs, toTestJobs } from './schedule.js';
import type { Selected } from './select.js';
import { Sequencer } from './sequencer.js';
import { ServerPool } from './server-pool.js';
import { NO_SETUP, runSetup, type SetupOutcome } from './setup.js';
import { openRecording, openStage, type Stage } from './stage.js';
import { runSteps, runWithSteps } from './steps.js';
import { endSuite } from './suite-end.js';
import { runTest } from './test.js';
import { blocked, failed, lastLines, skipped, topOf } from './test-result.js';

/** One suite on one revision. */
export interface SuiteRun extends Selected {
  state: RunState;
  setup: SetupOutcome;
  snapshots: SnapshotStore;
  recording?: Recording;
  /** Set with `recording`. */
  scenes?: Scenes;
  revision: string | undefined;
  recorder: Recorder;
  /** What has failed for the whole suite, so that no further test can run. */
  obstacle?: string;
  /** The server that `--against` names did not start. */
  hasOtherFailed?: boolean;
  /** A test has failed under --bail, and waits for its turn to be reported. */
  hasBailed?: boolean;
  /** For coverage and strength, when the server is this one with a test's changes. */
  countsAs?: ServerSpec;
  /** The highest figures of its servers. Set once tests have run to their end. */
  measured?: Limits;
}

export type Report = (result: TestResult) => void;

function reasonToSkip(test: Test, { passedOver, state, hasBailed }: SuiteRun, obstacle?: string): string | undefined {
  if (test.skip !== undefined) return test.skip;
  if (passedOver?.has(test)) return 'another test has "only"';
  // The failure that blocks this test may be the one that set off --bail, and is the better explanation.
  return obstacle && !state.options.signal?.aborted
    ? undefined
    : (state.stopReason() ?? (hasBailed ? '--bail' : undefined));
}

/** For tests that cannot run, or need not. */
function reportNotRun(tests: Test[], run: SuiteRun, report: Report, obstacle = run.obstacle): void {
  for (const test of tests) {
    const skip = reasonToSkip(test, run, obstacle);
    report(skip === undefined ? blocked(test, String(obstacle)) : skipped(test.name, skip));
  }
}

async function runTests(tests: Test[], context: SuiteContext, run: SuiteRun, report: Report): Promise<void> {
  const hasSteps = run.suite.beforeEach.length + run.suite.afterEach.length > 0;
  for (const test of tests) {
    const skip = reasonToSkip(test, run);
    if (skip !== undefined) {
      report(await runTest({ ...test, skip }, context));
      continue;
    }
    const result = await (hasSteps ? runWithSteps : runTest)(test, context);
    run.scenes?.note(test, result.status);
    report(result);
  }
}

function keepHighest(run: SuiteRun, figures: Limits): void {
  const measured = run.measured ?? {};
  for (const name of ['maxStartup', 'maxRss'] as const) {
    if (figures[name] !== undefined) measured[name] = Math.max(figures[name], measured[name] ?? 0);
  }
  run.measured = measured;
}

/** Each caller may be offered other tools. */
async function noteWhatIsOffered({ suite, server, coverage, strength }: SuiteContext): Promise<void> {
  const clients = suite.callers ? await (await import('./callers.js')).allowedToList(server.clients) : [server];
  for (const client of clients) {
    if (coverage) await coverage.takeInventory(await client.open('coverage'), Boolean(client.failure?.refusal?.status));
    await strength?.listTools(client.ready);
  }
}

async function runStepsAndTests(tests: Test[], context: SuiteContext, run: SuiteRun, report: Report): Promise<void> {
  const { server, options } = context;
  const [failedStep] = await runSteps('beforeAll', context);
  run.scenes?.note('beforeAll', failedStep ? 'failed' : 'passed');
  if (failedStep) {
    report({ ...failedStep, name: `beforeAll: ${failedStep.name}` });
    reportNotRun(tests, run, report, `the step ${JSON.stringify(failedStep.name)} of beforeAll failed`);
  } else await runTests(tests, context, run, report);
  if (options.signal?.aborted) return;

  if (context.coverage || context.strength) await noteWhatIsOffered(context);
  const failedSteps = await runSteps('afterAll', context);
  run.scenes?.note('afterAll', failedSteps.length > 0 ? 'failed' : 'passed');
  for (const step of failedSteps) report({ ...step, name: `afterAll: ${step.name}` });
  keepHighest(run, { maxStartup: server.startupMs, maxRss: await server.peakMemory() });
  if (server.failure) run.obstacle = 'the server did not start';
}

/** The life of one server. It is started by the first test or step that needs it. */
async function runOnServer(
  tests: Test[],
  stage: Stage,
  servers: ServerPool,
  run: SuiteRun,
  report: Report,
): Promise<void> {
  const { suite, state, setup, snapshots, revision, recorder } = run;
  const server = servers.take(stage.server, revision);
  server.warn = recorder.warn;
  const context: SuiteContext = {
    suite,
    server,
    stage,
    options: state.options,
    variables: new Map(stage.variables),
    matcherOptions: setup.matcherOptions,
    snapshots,
    coverage:
      suite.server.process || suite.server.http || suite.server.inProcess
        ? state.coverage?.of(run.countsAs ?? suite.server)
        : undefined,
    strength: state.strength?.of(run.countsAs ?? suite.server),
    warn: recorder.warn,
  };
  const { against } = state.options;
  const willRun = (test: Test) => isComparable(test) && reasonToSkip(test, run) === undefined;
  if (!against || !tests.some(willRun)) return runStepsAndTests(tests, context, run, report);

  const { Comparison } = await import('./against/comparison.js');
  const comparison = await Comparison.open(context, setup, against.other);
  recorder.result.servers ??= comparison.servers;
  try {
    await runStepsAndTests(tests, { ...context, runOnBoth: comparison.runOnBoth }, run, report);
  } finally {
    await comparison.close();
  }
  const { failure } = comparison;
  // Isolated tests all meet the same failure.
  if (!failure || run.hasOtherFailed || state.options.signal?.aborted) return;
  run.hasOtherFailed = true;
  report(
    failed('the other server', topOf(suite), [failure.fault], { errored: true, stderr: lastLines(failure.stderr) }),
  );
}

async function tryToOpenStage(run: SuiteRun, report: Report): Promise<Stage | undefined> {
  const { suite, setup, recording, state } = run;
  try {
    return await openStage(suite, setup, recording, state.options);
  } catch (error) {
    if (!(error instanceof WorldFailure)) throw error;
    // Isolated tests that start side by side all meet the same failure.
    if (!run.obstacle && !state.options.signal?.aborted)
      report(failed('setting up', error.location ?? topOf(suite), [error.failure], { errored: true }));
    run.obstacle = 'setting up failed';
    return undefined;
  }
}

/** The life of one world, with the server in it. */
async function runInWorld(tests: Test[], servers: ServerPool, run: SuiteRun, report: Report): Promise<void> {
  const { suite, state, recorder } = run;
  const hasWork = !run.obstacle && tests.some((test) => reasonToSkip(test, run) === undefined);
  const stage = hasWork ? await tryToOpenStage(run, report) : undefined;
  try {
    if (stage) await runOnServer(tests, stage, servers, run, report);
    else reportNotRun(tests, run, report);
  } finally {
    await servers.release(suite, run.revision);
    const unmatched = (await stage?.close()) ?? [];
    if (unmatched.length > 0) report(failed('upstreams', topOf(suite), unmatched));
  }
  const path = state.options.keepsWorkspace ? stage?.world?.workspace?.path : undefined;
  if (path) recorder.keepWorkspace({ path, test: suite.isIsolated ? tests[0]?.name : undefined });
}

/** One test, in a world and on a server of its own. */
async function runAlone(test: Test, run: SuiteRun, report: Report): Promise<void> {
  const own = test.server ? (await import('./own-server.js')).runOf(test, test.server, run) : run;
  await runInWorld([test], new ServerPool([own.suite], run.state.options), own, report);
  if (own === run) return;
  run.hasOtherFailed ||= own.hasOtherFailed;
  // A refusal has no figures. That leaves the suite's budgets unmeasured only when no test starts a server.
  const counts = !test.server?.mustRefuse || run.suite.tests.every(({ server }) => server?.mustRefuse);
  if (own.measured && counts) keepHighest(run, own.measured);
}

/** Each test gets a world and a server of its own. They run side by side, and are reported in order. */
async function runIsolated(run: SuiteRun): Promise<void> {
  const { tests, state, recorder } = run;
  const sequencer = new Sequencer(tests, recorder.add);
  await runJobs(toTestJobs(run, state.options), state.options.jobs, async ({ test }) => {
    await runAlone(test, run, (result) => sequencer.add(test, result));
    sequencer.finish(test);
  });
}

async function runAllTests(run: SuiteRun, servers: ServerPool): Promise<void> {
  const { suite, tests, state, recorder } = run;
  const runShared = (shared: Test[], report: Report) => runInWorld(shared, servers, run, report);
  if (!tests.some(({ server }) => server)) return suite.isIsolated ? runIsolated(run) : runShared(tests, recorder.add);

  const { runInTwoParts, takeSuiteInventory } = await import('./own-server.js');
  if (suite.isIsolated) await runIsolated(run);
  else await runInTwoParts(run, runShared, (test, report) => runAlone(test, run, report));
  const isUnused = tests.every((test) => test.server || reasonToSkip(test, run) !== undefined);
  if (state.coverage && isUnused && !run.obstacle && !state.stopReason()) await takeSuiteInventory(run);
}

async function runOnRevision(run: SuiteRun, servers: ServerPool): Promise<void> {
  const { suite, state, setup, recorder } = run;
  if (setup.failure) run.obstacle = 'setup failed';
  if (setup.failure && suite.setup && !state.stopReason())
    recorder.add(failed('setup', suite.setup.location, [setup.failure], { errored: true }));

  await runAllTests(run, servers);

  if (!run.measured || state.options.signal?.aborted) return;
  for (const result of judgeSuiteBudgets(suite, run.measured, state.options)) recorder.add(result);
  recorder.result.startupMs = run.measured.maxStartup && round(run.measured.maxStartup, 1);
}

export async function runSuite(
  selected: Selected,
  state: RunState,
  servers: ServerPool,
  emit: (event: RunEvent) => void,
): Promise<void> {
  const { suite } = selected;
  const { options } = state;
  const specs = [...stepsOf(suite), ...suite.tests].flatMap(({ snapshot }) => snapshot ?? []);
  const snapshots = new SnapshotStore(suite.snapshots, specs, state.snapshotCounts, options.acceptance);
  const setup = state.stopReason() || selected.tests.length === 0 ? NO_SETUP : await runSetup(suite, options);
  const recording = await openRecording(suite, options);
  const scenes = recording && new Scenes(suite, options.signal);

  for (const [index, revision] of suite.revisions.entries()) {
    const recorder = new Recorder(suite, revision, options, emit);
    const run: SuiteRun = { ...selected, state, setup, snapshots, recording, scenes, revision, recorder };
    await runOnRevision(run, servers);
    if (index === suite.revisions.length - 1) await endSuite(run);
    recorder.finish();
  }
}
