// Tests with a server of their own: the suite as such a test sees it, and their place among the other tests.
import type { TestResult } from '../results.js';
import type { OwnServer, Suite, Test } from '../suite/model.js';
import { WorldFailure } from '../world/model.js';
import type { Report, SuiteRun } from './lifecycle.js';
import { Sequencer } from './sequencer.js';
import { ServerHandle } from './server-handle.js';
import { openStage } from './stage.js';

/** Leaves out the steps that cannot run: calls to a server that must not start, and what needs another test's capture. */
function suiteOf(test: Test, { spec, mustRefuse }: OwnServer, suite: Suite): Suite {
  const canRun = (step: Test): boolean =>
    !suite.tests.includes(step) &&
    (!mustRefuse || step.plan.call.kind === 'run') &&
    [...(step.needs?.values() ?? [])].every((capturer) => capturer === test || canRun(capturer));
  return {
    ...suite,
    server: spec,
    isIsolated: true,
    beforeAll: suite.beforeAll.filter(canRun),
    beforeEach: suite.beforeEach.filter(canRun),
    afterEach: suite.afterEach.filter(canRun),
    afterAll: suite.afterAll.filter(canRun),
  };
}

/** A run for this test alone, so that a server that does not start stops no other. */
export function runOf(test: Test, own: OwnServer, run: SuiteRun): SuiteRun {
  const { suite, setup, state } = run;
  const env = Object.fromEntries(Object.entries(setup.env).filter(([name]) => !own.envNames.includes(name)));
  return {
    ...run,
    suite: suiteOf(test, own, suite),
    // Both would start the server to ask what it offers.
    state: own.mustRefuse ? { ...state, coverage: undefined, strength: undefined } : state,
    setup: { ...setup, env },
    revision: own.revision ?? run.revision,
    countsAs: own.isAnother ? undefined : suite.server,
    obstacle: setup.failure && run.obstacle,
    measured: undefined,
  };
}

/**
 * Tests with a server of their own wait until the suite's has stopped, since both may want the same port or files.
 * All are reported in the suite's order.
 */
export async function runInTwoParts(
  run: SuiteRun,
  runShared: (tests: Test[], report: Report) => Promise<void>,
  runAlone: (test: Test, report: Report) => Promise<void>,
): Promise<void> {
  const { tests, recorder, state } = run;
  const sequencer = new Sequencer<Test | 'end', TestResult>([...tests, 'end'], recorder.add);
  const shared = tests.filter(({ server }) => !server);
  let next = 0;
  await runShared(shared, (result) => {
    const test = shared[next];
    sequencer.add(test ?? 'end', result);
    // The whole run hears of a failure only when its turn to be reported comes.
    if (result.status === 'failed' && state.options.bail) run.hasBailed = true;
    if (test?.name !== result.name) return;
    sequencer.finish(test);
    next++;
  });
  run.hasBailed = false;
  for (const test of tests.filter(({ server }) => server)) {
    await runAlone(test, (result) => sequencer.add(test, result));
    sequencer.finish(test);
  }
}

/** A test's server may hide tools, so coverage asks the suite's own for its lists, even when no test has used it. */
export async function takeSuiteInventory({ suite, setup, recording, revision, state }: SuiteRun): Promise<void> {
  if (!suite.server.process && !suite.server.http) return;
  const options = { ...state.options, keepsWorkspace: false };
  const stage = await openStage(suite, setup, recording, options).catch((error) => {
    if (!(error instanceof WorldFailure)) throw error;
  });
  if (!stage) return;
  const server = new ServerHandle({ ...stage.server, protocolVersion: revision }, [suite], options);
  try {
    // It may need what each test gives it. Then the tests' servers are all that there is to cover.
    const connection = await server.open('coverage');
    if (connection) await state.coverage?.of(suite.server).takeInventory(connection);
  } finally {
    await server.close();
    await stage.close();
  }
}
