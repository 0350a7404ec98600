// Tries a suite's skipped tests again. The file is written once, after the suite has passed with the new tests.

import { displayPath, encode, readText } from '../../files/read.js';
import type { Source } from '../../files/source.js';
import { writeAtomically } from '../../files/write.js';
import { type JsonObject, omit } from '../../json/value.js';
import { InputError } from '../../problem.js';
import type { TestResult } from '../../results.js';
import { run } from '../../run/run.js';
import { type LoadOptions, loadSuites } from '../../suite/load.js';
import type { Suite } from '../../suite/model.js';
import { addInPlace, configOfServer } from '../fake/additions.js';
import type { FakeApis } from '../fake/fake-apis.js';
import { withoutKeys } from '../fake/variables/variables.js';
import type { Generated } from '../generate/finish.js';
import { type Generating, generateTests } from '../generate/generate.js';
import { loosenFailed, MOST_RUNS } from '../generate/loosen.js';
import { ReplyFiles } from '../generate/reply-files.js';
import { editedSource } from './edited-source.js';
import { layoutsOf, ownerOf } from './layouts.js';
import type { OwnSkip } from './own-skips.js';
import { retrySteps, type Triage } from './steps.js';
import type { Slot } from './test-list.js';

export interface Retrying extends Generating {
  suite: Suite;
  skips: OwnSkip[];
  loadOptions: LoadOptions;
}

export interface Retried {
  suite: Suite;
  triage: Triage;
  /** The tests that now stand for the retried ones. */
  generated: Generated;
  isWritten: boolean;
  /** The tests that failed, for which the file was left as it was. */
  failed: TestResult[];
  /** The skipped tests whose calls work now, but which are still in the file. */
  unplaced: string[];
}

interface Trying {
  slots: Slot[];
  failed: TestResult[];
}

const addedIn = (slots: Slot[]) => slots.flatMap(({ added }) => added);

const mapAdded = (slots: Slot[], change: (test: JsonObject) => JsonObject) =>
  slots.map((slot) => ({ ...slot, added: slot.added.map(change) }));

/** Nothing is written but the snapshots of the tests in `update`. Gives the tests that failed. */
async function runQuietly(
  source: Source,
  { options, loadOptions, fakeApis }: Retrying,
  update?: string[],
): Promise<TestResult[]> {
  const { secrets, signal } = options;
  const [loaded] = (await loadSuites([source], loadOptions)) as [Suite];
  const suite = fakeApis ? withoutKeys(loaded) : loaded;
  const quiet = { secrets, signal, update, ci: true, emit() {}, updateCommand: () => '' };
  const report = await run({ suites: [{ suite, tests: suite.tests }] }, quiet);
  return report.suites.flatMap(({ tests }) => tests).filter(({ status }) => status === 'failed');
}

async function tryOut(slots: Slot[], generated: Generated, retrying: Retrying): Promise<Trying> {
  // New reasons alone cannot change how the suite runs.
  if (addedIn(slots).every(({ skip }) => skip)) return { slots, failed: [] };
  // The new snapshots wait until the file is written, so that a try leaves nothing behind.
  const trial = mapAdded(slots, (test) => omit(test, (key) => key === 'snapshot'));
  return { slots, failed: await runQuietly(editedSource(retrying.suite, trial, generated), retrying) };
}

const breaksOldTest = ({ slots, failed }: Trying) =>
  failed.some((result) => !addedIn(slots).some(({ name }) => name === result.name));

/** The first layout that passes. Failing that, the best one, with looser checks in its new tests. */
async function settle(layouts: Slot[][], generated: Generated, retrying: Retrying): Promise<Trying> {
  const { signal } = retrying.options;
  const tried: Trying[] = [];
  for (const slots of layouts) {
    const trying = await tryOut(slots, generated, retrying);
    if (trying.failed.length === 0 || signal?.aborted) return trying;
    tried.push(trying);
  }
  tried.sort((a, b) => Number(breaksOldTest(a)) - Number(breaksOldTest(b)) || a.failed.length - b.failed.length);
  let best = tried[0] as Trying;
  for (let runs = 1; runs <= MOST_RUNS && best.failed.length > 0 && !breaksOldTest(best) && !signal?.aborted; runs++) {
    loosenFailed({ ...generated, tests: addedIn(best.slots) }, best.failed, runs === MOST_RUNS);
    best = await tryOut(best.slots, generated, retrying);
  }
  return best;
}

function refuseChanged(file: string, text: string | undefined): void {
  if (readText(file).text === text) return;
  throw new InputError({
    file: displayPath(file),
    message: 'Something else wrote this file while they were being tried. Run the command again.',
  });
}

/** Says whether there was anything to write. */
async function replaceFile(slots: Slot[], generated: Generated, retrying: Retrying): Promise<boolean> {
  const { suite, options } = retrying;
  const { file, content } = suite.limits.location.source;
  const replyFiles = new ReplyFiles(file);
  const tests = replyFiles.inFiles(options.secrets.maskValue(addedIn(slots)));
  if (tests.length === 0) return false;
  const edited = editedSource(
    suite,
    mapAdded(slots, () => tests.shift() as JsonObject),
    generated,
  );
  refuseChanged(file, content?.text);
  replyFiles.save();
  writeAtomically(file, encode(edited.content));
  const withSnapshots = addedIn(slots).flatMap(({ name, snapshot, skip }) => (snapshot && !skip ? String(name) : []));
  if (withSnapshots.length > 0) await runQuietly(edited, retrying, withSnapshots);
  return true;
}

/** Writes the made-up hosts and variables where the server is described, and gives the suite as it then reads. */
async function withFakesAdded({ suite, options, loadOptions }: Retrying, fakeApis: FakeApis): Promise<Suite> {
  const { file, value, content } = suite.limits.location.source;
  refuseChanged(file, content?.text);
  addInPlace(configOfServer(value, file, loadOptions.config) ?? file, fakeApis, options.secrets);
  return (await loadSuites([file], loadOptions))[0] as Suite;
}

/** Writes nothing when interrupted. Throws a ServerFailure or an InputError. */
export async function retrySkips(retrying: Retrying): Promise<Retried> {
  const { suite, skips, options, fakeApis } = retrying;
  let triage!: Triage;
  const generated = await generateTests(
    retrying,
    async () => {},
    async (trial) => {
      const found = await retrySteps(trial, retrying, suite, skips);
      triage = found.triage;
      return found.steps;
    },
  );
  const unwritten = {
    suite,
    triage,
    generated: { ...generated, tests: [] },
    isWritten: false,
    failed: [],
    unplaced: [],
  };
  if (triage.retried.length === 0 || options.signal?.aborted) return unwritten;

  const current = fakeApis ? { ...retrying, suite: await withFakesAdded(retrying, fakeApis) } : retrying;
  const layouts = layoutsOf(generated.tests, current.suite, triage);
  const { slots, failed } = await settle(layouts, generated, current);
  if (options.signal?.aborted) return unwritten;
  const works = (name: string) => generated.tests.some((test) => test.name === name && !test.skip);
  if (failed.length > 0)
    return { ...unwritten, failed, unplaced: triage.retried.map(({ name }) => name).filter(works) };
  const isWritten = await replaceFile(slots, generated, current);
  const unchanged = triage.retried.filter(({ index }) => slots[index]?.isKept).map(({ written }) => written);
  const isRetried = (test: JsonObject) => triage.retried.some(({ name }) => name === ownerOf(test));
  const tests = [...addedIn(slots).filter(isRetried), ...unchanged];
  return { ...unwritten, generated: { ...generated, tests }, isWritten };
}
