// How the tests and steps of a suite ended, over all its revisions. A recording of upstreams goes by it.
import type { Status } from '../results.js';
import type { Suite, Test } from '../suite/model.js';
import type { Ending, Scene } from '../world/upstreams/takes.js';
import { labelsAround, labelsIn } from './steps.js';

type Subject = Test | 'beforeAll' | 'afterAll';

const repeats = ({ retry, budget }: Test) => retry !== undefined || budget !== undefined;

export class Scenes {
  readonly #endings = new Map<Subject, Ending[]>();

  constructor(
    private readonly suite: Suite,
    private readonly signal: AbortSignal | undefined,
  ) {}

  note(subject: Subject, status: Status): void {
    const ending = status === 'skipped' ? 'not run' : status;
    this.#endings.set(subject, [...(this.#endings.get(subject) ?? []), this.signal?.aborted ? 'unfinished' : ending]);
  }

  /** In the order of the suite. */
  list(): Scene[] {
    const { suite } = this;
    const hasRevisions = suite.revisions.length > 1;
    const ofSteps = (list: 'beforeAll' | 'afterAll'): Scene => ({
      name: list,
      labels: labelsIn(suite, list),
      ending: this.#endingOf(list),
      repeats:
        hasRevisions || suite.isIsolated || suite.tests.some(({ server }) => server) || suite[list].some(repeats),
    });
    const ofTest = (test: Test): Scene => ({
      name: test.name,
      labels: labelsAround(suite, test),
      ending: this.#endingOf(test),
      repeats: hasRevisions || [...suite.beforeEach, test, ...suite.afterEach].some(repeats),
    });
    const all = [ofSteps('beforeAll'), ...suite.tests.map(ofTest), ofSteps('afterAll')];
    return all.filter(({ labels }) => labels.length > 0);
  }

  #endingOf(subject: Subject): Ending {
    const endings = this.#endings.get(subject) ?? [];
    if (endings.includes('failed')) return 'failed';
    if (endings.every((each) => each === 'not run')) return 'not run';
    const isWhole = endings.length >= this.suite.revisions.length && endings.every((each) => each === 'passed');
    return isWhole ? 'passed' : 'unfinished';
  }
}
