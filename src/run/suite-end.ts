// What follows a suite's last test, once for all of its revisions.
import { InputError } from '../problem.js';
import type { SuiteRun } from './lifecycle.js';
import { judgeProse } from './prose.js';
import { failed, takeStrayErrors, topOf } from './test-result.js';

async function tearDown({ suite, setup, state, recorder }: SuiteRun): Promise<void> {
  const failure = await setup.teardown();
  if (failure) recorder.add(failed('teardown', suite.setup?.location ?? topOf(suite), [failure], { errored: true }));
  const strays = takeStrayErrors(state.options);
  if (strays.length > 0) recorder.add(failed('uncaught error', topOf(suite), strays, { errored: true }));
}

/** Writes the inline snapshots, and lists or removes the files that no test owns. */
function finishSnapshots({ suite, snapshots, state, recorder }: SuiteRun): void {
  try {
    snapshots.flush();
    const isInFile = topOf(suite).source.content !== undefined;
    if (!isInFile || state.stopReason()) return;
    // A skipped test counts too: it may have been renamed, and then an obsolete file is its only snapshot.
    const lacksSnapshots = suite.tests.some(({ snapshot }) => snapshot && snapshots.isMissing(snapshot));
    const orphans = state.orphans?.after(suite.snapshots, lacksSnapshots) ?? [];
    const { obsolete, kept } = snapshots.sweep(orphans, state.options.update === true && !lacksSnapshots);
    if (kept.length > 0) recorder.result.keptSnapshots = kept;
    if (obsolete.length > 0) recorder.result.obsoleteSnapshots = obsolete;
    // Without a filter, only a test that lacks its snapshot, here or in an earlier suite, makes -u keep a file.
    if (obsolete.length > 0 && state.options.update === true && (lacksSnapshots || !state.options.isFiltered))
      recorder.result.obsoleteHeldBack = true;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    recorder.add(failed('writing snapshots', topOf(suite), [{ message: error.message }], { errored: true }));
  }
}

/** Saves what was recorded, or warns of the writes that a replay let pass. */
function finishRecording({ suite, recording, scenes, recorder }: SuiteRun): void {
  const replayed = suite.world?.upstreams.filter(({ url }) => url).map(({ name }) => name) ?? [];
  if (!recording || !scenes || replayed.length === 0) return;
  try {
    if (recording.records) recorder.result.recording = recording.save(scenes.list());
    else for (const warning of recording.warnings(scenes.list(), replayed)) recorder.warn(warning);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    recorder.add(failed('writing the recording', topOf(suite), [{ message: error.message }], { errored: true }));
  }
}

export async function endSuite(run: SuiteRun): Promise<void> {
  await tearDown(run);
  finishSnapshots(run);
  finishRecording(run);
  // The agent's server has a setup of its own, which could want the same port or database.
  await judgeProse(run);
}
