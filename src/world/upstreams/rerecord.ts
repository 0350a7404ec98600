// Decides what --record-upstreams replaces, and what it keeps.
import { stringifySorted } from '../../json/stringify.js';
import type { RecordingOutcome } from '../../results.js';
import type { Exchanges, Recorded } from './recording-file.js';
import type { Scene } from './takes.js';

interface Rerecording {
  stored: Recorded;
  scenes: Scene[];
  /** The new exchanges of each run of a test or step, or of the time outside tests. */
  runsOf(label?: string): Exchanges[];
  /** Whether a real service left one of its requests unanswered. */
  lacksAnswer(label: string): boolean;
  keyOf(label: string): string;
}

/**
 * A test may run several times, as once for each protocol revision. A later run adds only the requests that the
 * earlier ones did not make.
 */
function merge(runs: Exchanges[]): Exchanges {
  const merged: Exchanges = new Map();
  for (const [upstream, exchanges] of runs.flatMap((run) => [...run])) {
    const earlier = merged.get(upstream) ?? [];
    const known = new Set(earlier.map(({ request }) => stringifySorted(request)));
    merged.set(upstream, [...earlier, ...exchanges.filter(({ request }) => !known.has(stringifySorted(request)))]);
  }
  return merged;
}

const statusesIn = (runs: Exchanges[]): number[] =>
  runs.flatMap((run) => [...run.values()].flat()).map(({ response }) => response.status);

const newErrorIn = (fresh: number[], old: number[]) => fresh.find((status) => status >= 400 && !old.includes(status));

const wentWrong = ({ ending }: Scene) => ending === 'failed' || ending === 'unfinished';

/** `fresh` and `old` are the statuses of its exchanges. */
function whyNotSaved(scene: Scene, fresh: number[], old: number[], { scenes, lacksAnswer }: Rerecording) {
  if (scene.ending === 'unfinished') return 'it did not run to its end';
  const error = newErrorIn(fresh, old);
  if (scene.ending === 'failed') {
    if (error) return `it failed, and the service answered ${error}`;
    // With nothing to lose, whole and good answers are saved, so that the test can be fixed without the service.
    return old.length > 0 || fresh.length === 0 || scene.labels.some(lacksAnswer) ? 'it failed' : undefined;
  }
  // What failed the others, such as an expired key, also meets a test that checks too little to notice it.
  if (old.length === 0 || !scenes.some(({ ending }) => ending === 'failed')) return undefined;
  if (error) return `the service answered ${error}, in a run with failures`;
  return fresh.length === 0 ? 'it sent nothing, in a run with failures' : undefined;
}

/** The tests that keep their exchanges may need the old ones from outside tests, so only a whole run drops those. */
function outsideTestsOf({ stored, scenes, runsOf }: Rerecording): Exchanges {
  const [fresh, old] = [runsOf(undefined), [stored.outsideTests]];
  if (scenes.every(({ ending }) => ending === 'passed')) return merge(fresh);
  const isInDoubt = scenes.some(wentWrong) || newErrorIn(statusesIn(fresh), statusesIn(old)) !== undefined;
  return merge(isInDoubt ? [...old, ...fresh] : [...fresh, ...old]);
}

interface Decision extends Scene {
  isSaved: boolean;
  /** Set when it ran and is not saved. */
  reason?: string;
  hasOld: boolean;
  hasFresh: boolean;
}

function decide(scene: Scene, run: Rerecording): Decision {
  const fresh = statusesIn(scene.labels.flatMap((label) => run.runsOf(label)));
  const old = statusesIn(scene.labels.flatMap((label) => run.stored.tests.get(run.keyOf(label)) ?? []));
  const hasRun = scene.ending !== 'not run';
  const reason = hasRun ? whyNotSaved(scene, fresh, old, run) : undefined;
  return { ...scene, isSaved: hasRun && !reason, reason, hasOld: old.length > 0, hasFresh: fresh.length > 0 };
}

function testsOf(decisions: Decision[], { stored, runsOf, keyOf }: Rerecording): Recorded['tests'] {
  const entries = decisions.flatMap(({ labels, isSaved }) =>
    labels.flatMap((label) => {
      const runs = isSaved ? runsOf(label) : [];
      const exchanges = runs.length > 0 ? merge(runs) : stored.tests.get(keyOf(label));
      return exchanges ? [[keyOf(label), exchanges] as const] : [];
    }),
  );
  return new Map(entries);
}

/** `content` is absent when the file is to stay as it is. */
export function rerecord(run: Rerecording): { content?: Recorded; outcome: Omit<RecordingOutcome, 'file'> } {
  const { stored, scenes, keyOf } = run;
  const decisions = scenes.map((scene) => decide(scene, run));
  const wentWell = !scenes.some(wentWrong) && decisions.some(({ isSaved }) => isSaved);
  const [tests, outsideTests] = [testsOf(decisions, run), outsideTestsOf(run)];
  const gone = [...stored.tests].filter(([key, exchanges]) => !tests.has(key) && exchanges.size > 0);
  // A test that failed may be one of these under a new name.
  if (!wentWell) for (const [key, exchanges] of gone) tests.set(key, exchanges);

  const told = decisions.filter(({ hasOld, hasFresh }) => hasOld || hasFresh);
  const outcome = {
    recorded: told.filter(({ isSaved }) => isSaved).map(({ name }) => keyOf(name)),
    unsaved: told.flatMap(({ name, reason, hasOld }) => (reason ? { name: keyOf(name), reason, keptOld: hasOld } : [])),
    dropped: wentWell ? gone.map(([key]) => key) : [],
  };
  const hasOtherNews = wentWell && gone.length + outsideTests.size + stored.outsideTests.size > 0;
  return { content: outcome.recorded.length > 0 || hasOtherNews ? { outsideTests, tests } : undefined, outcome };
}
