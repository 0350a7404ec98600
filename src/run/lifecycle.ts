// A suite's life, from top to bottom: setup, then for each revision a server with its steps and tests, then teardown.
import { InputError } from '../problem.js';
import type { RunEvent } from '../results.js';
import { orphansBeside } from '../snapshot/folder.js';
import { SnapshotStore } from '../snapshot/store.js';
import type { Suite, Test } from '../suite/model.js';
import { round } from '../text/quantity.js';
import type { RunState, SuiteContext } from './context.js';
import { judgeSuiteBudgets } from './judge/budget.js';
import { Recorder } from './recorder.js';
import type { Selected } from './select.js';
import type { ServerPool } from './server-pool.js';
import { NO_SETUP, runSetup, type SetupOutcome } from './setup.js';
import { runTest } from './test.js';
import { blocked, failed, takeStrayErrors } from './test-result.js';

/** One suite on one revision. */
interface SuiteRun extends Selected {
  state: RunState;
  setup: SetupOutcome;
  snapshots: SnapshotStore;
  servers: ServerPool;
  revision: string | undefined;
  recorder: Recorder;
}

/** A step is reported only when it fails. */
async function runStep(list: string, step: Test, context: SuiteContext, recorder: Recorder): Promise<boolean> {
  const result = await runTest(step, context);
  if (result.status === 'failed') recorder.add({ ...result, name: `${list}: ${step.name}` });
  if (result.status === 'skipped' && step.skip === undefined)
    recorder.warn(`The step ${JSON.stringify(step.name)} of ${list} was skipped: ${result.skipReason}.`);
  return result.status !== 'failed';
}

/** Stops at the first step that fails, and says which it was. */
async function runBeforeAll(context: SuiteContext, recorder: Recorder): Promise<string | undefined> {
  for (const step of context.suite.beforeAll) {
    if (!(await runStep('beforeAll', step, context, recorder)))
      return `the step ${JSON.stringify(step.name)} of beforeAll failed`;
  }
  return undefined;
}

function reasonToSkip(test: Test, { passedOver, state }: SuiteRun, obstacle?: string): string | undefined {
  if (test.skip !== undefined) return test.skip;
  if (passedOver?.has(test)) return 'another test has "only"';
  // The failure that blocks this test may be the one that set off --bail, and is the better explanation.
  return obstacle && !state.options.signal?.aborted ? undefined : state.stopReason();
}

/** `obstacle` is what has failed before the tests, so that they cannot run. */
async function runTests(tests: Test[], context: SuiteContext, run: SuiteRun, obstacle?: string): Promise<void> {
  for (const test of tests) {
    const skip = reasonToSkip(test, run, obstacle);
    if (skip !== undefined) run.recorder.add(await runTest({ ...test, skip }, context));
    else if (obstacle) run.recorder.add(blocked(test, obstacle));
    else run.recorder.add(await runTest(test, context));
  }
}

async function runStepsAndTests(tests: Test[], context: SuiteContext, run: SuiteRun): Promise<void> {
  const { suite, server } = context;
  const { state, setup, recorder } = run;
  const coverage = state.coverage?.of(suite.server);
  const hasWork = !state.stopReason() && tests.some(({ skip }) => skip === undefined);
  if (setup.failure && suite.setup && !state.stopReason())
    recorder.add(failed('setup', suite.setup.location, [setup.failure], { errored: true }));
  if (setup.failure || !hasWork) return runTests(tests, context, run, setup.failure && 'setup failed');

  const obstacle = await runBeforeAll(context, recorder);
  await runTests(tests, { ...context, coverage }, run, obstacle);
  if (state.options.signal?.aborted) return;

  if (coverage) await coverage.takeInventory(await server.open('coverage'));
  for (const step of server.failure ? [] : suite.afterAll) await runStep('afterAll', step, context, recorder);
  const measured = { maxStartup: server.startupMs, maxRss: await server.peakMemory() };
  for (const result of judgeSuiteBudgets(context, measured)) recorder.add(result);
  recorder.result.startupMs = server.startupMs && round(server.startupMs, 1);
}

/** The life of one server. It is started by the first test or step that needs it. */
async function runOnServer(tests: Test[], run: SuiteRun): Promise<void> {
  const { suite, state, setup, snapshots, servers, revision, recorder } = run;
  const server = servers.take(suite, revision, setup.env);
  server.warn = recorder.warn;
  const context: SuiteContext = {
    suite,
    server,
    options: state.options,
    variables: new Map([...suite.variables, ...Object.entries(setup.variables)]),
    matcherOptions: setup.matcherOptions,
    snapshots,
    warn: recorder.warn,
  };
  try {
    await runStepsAndTests(tests, context, run);
  } finally {
    await servers.release(suite, server);
  }
}

const topOf = (suite: Suite) => ({ source: suite.limits.location.source, path: [] });

async function tearDown({ suite, setup, state, recorder }: SuiteRun): Promise<void> {
  const failure = await setup.teardown();
  if (failure) recorder.add(failed('teardown', suite.setup?.location ?? topOf(suite), [failure], { errored: true }));
  const strays = takeStrayErrors(state.options);
  if (strays.length > 0) recorder.add(failed('uncaught error', topOf(suite), strays, { errored: true }));
}

/** Writes the inline snapshots, and lists or removes the files that no test owns. */
function finishSnapshots({ suite, snapshots, state, recorder }: SuiteRun): void {
  const { options, sweptFiles } = state;
  try {
    snapshots.flush();
    const beside = options.sweepsOrphans ? orphansBeside(suite.snapshots.folder, suite.file) : [];
    const orphans = beside.filter((file) => !sweptFiles.has(file));
    for (const file of orphans) sweptFiles.add(file);
    const isInFile = topOf(suite).source.content !== undefined;
    const obsolete = isInFile && !state.stopReason() ? snapshots.sweep(orphans, options.update === true) : [];
    if (obsolete.length > 0) recorder.result.obsoleteSnapshots = obsolete;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    recorder.add(failed('writing snapshots', topOf(suite), [{ message: error.message }], { errored: true }));
  }
}

export async function runSuite(
  selected: Selected,
  state: RunState,
  servers: ServerPool,
  emit: (event: RunEvent) => void,
): Promise<void> {
  const { suite, tests } = selected;
  const { options } = state;
  const specs = [...suite.beforeAll, ...suite.tests, ...suite.afterAll].flatMap(({ snapshot }) => snapshot ?? []);
  const snapshots = new SnapshotStore(suite.snapshots, specs, state.snapshotCounts);
  const setup = state.stopReason() ? NO_SETUP : await runSetup(suite, options);

  for (const [index, revision] of suite.revisions.entries()) {
    const recorder = new Recorder(suite, revision, options, emit);
    const run: SuiteRun = { ...selected, state, setup, snapshots, servers, revision, recorder };
    await runOnServer(tests, run);
    if (index === suite.revisions.length - 1) {
      await tearDown(run);
      finishSnapshots(run);
    }
    recorder.finish();
  }
}
