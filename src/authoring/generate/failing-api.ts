// Calls each tool that uses an API once more while that API answers 500, to see what the tool makes of it.
import type { Views } from '../../expect/views.js';
import { sourceOfValue } from '../../files/source.js';
import { arrayOr, descend, type JsonObject, objectOr } from '../../json/value.js';
import { someOf } from '../../text/words.js';
import type { UpstreamChecks } from '../../world/upstreams/spec.js';
import type { ObservedCall } from '../writer/suite-writer.js';
import { callKeysOf, type Draft } from './drafts.js';
import { argumentsIn, requestCount, type Step } from './replay.js';
import { Trial, type TrialOutcome, type TrialSettings } from './trial.js';

const STATUS = 500;
const BODY = { message: 'Internal Server Error' };
/** Requests sent at once must all arrive before the first one fails, or the rest would fall into the next test. */
const GATHERING_MS = 200;
/** A call that takes this much longer than its successful twin is waiting between retries. */
const SLOW_MS = 500;
/** For all slow calls and restarts together. */
const SPARE_MS = 10_000;

interface FailedCall {
  first: TrialOutcome;
  second?: TrialOutcome;
  delay?: number;
}

export interface FailingApi {
  calls: Map<Step, FailedCall>;
  /** The tools that ended the server or gave a malformed reply. */
  crashed: string[];
  /** The tools that have no such test, because it was slow or disturbed later calls. */
  untested: string[];
}

const upstreamsOf = ({ sent }: TrialOutcome) => [...(sent?.keys() ?? [])];

function failingRoutes(upstreams: string[], delay: number | undefined): UpstreamChecks {
  const location = { source: sourceOfValue('generated', {}), path: [0] };
  const action = { status: STATUS, headers: {}, json: BODY, delay };
  return new Map(upstreams.map((name) => [name, { routes: [{ location, action, times: Infinity }] }]));
}

class FailingRun {
  readonly result: FailingApi = { calls: new Map(), crashed: [], untested: [] };
  readonly #replies = new Map<Draft, Views>();
  /** The calls that a new server needs in order to be where the old one was. */
  readonly #changing: Step[] = [];
  #trial?: Trial;
  #spare = SPARE_MS;
  /** The step whose failing call was the last thing that the server saw. */
  #suspect?: Step;

  constructor(private readonly settings: TrialSettings) {}

  get hasTime(): boolean {
    return this.#spare > 0 && !this.settings.options.signal?.aborted;
  }

  /** `known` is what the step did on a server whose API never failed. */
  async play(step: Step, known: TrialOutcome, isWanted: boolean): Promise<void> {
    const [outcome, duration] = await this.#call(step);
    const hasSteadyCount = requestCount(known) === requestCount(step.outcome);
    const isDisturbed = outcome.skip !== undefined || (hasSteadyCount && requestCount(outcome) !== requestCount(known));
    const suspect = this.#suspect;
    this.#suspect = undefined;
    if (isDisturbed && suspect) {
      this.result.calls.delete(suspect);
      await this.close();
      return this.play(step, known, isWanted);
    }
    if (step.draft.role === 'prepares' || (step.draft.role !== 'reads' && requestCount(outcome) === 0))
      this.#changing.push(step);
    if (isWanted && !isDisturbed) await this.#fail(step, outcome, duration);
  }

  async close(): Promise<void> {
    await this.#trial?.close();
    this.#trial = undefined;
  }

  async #fail(step: Step, success: TrialOutcome, usual: number): Promise<void> {
    const delay = requestCount(success) > 1 ? GATHERING_MS : undefined;
    const checks = failingRoutes(upstreamsOf(success), delay);
    const [first, duration] = await this.#call(step, checks);
    const isSlow = duration > usual + (delay ?? 0) + SLOW_MS;
    if (isSlow) this.#spare -= duration;
    const cause = first.skip?.cause;
    if (cause === 'broken') this.result.crashed.push(String(step.draft.subject));
    // A server that is still retrying would send its requests into later calls.
    if (!first.views || cause === 'broken') return this.close();
    // With no request, the tool has answered from its cache.
    if (requestCount(first) === 0 || cause === 'unmatched' || cause === 'question') return;
    const [second] = isSlow ? [] : await this.#call(step, checks);
    if (second && (!second.views || second.views.errorKind !== first.views.errorKind)) return this.close();
    this.result.calls.set(step, { first, second, delay: requestCount(first) > 1 ? delay : undefined });
    this.#suspect = step;
  }

  async #call(step: Step, checks?: UpstreamChecks): Promise<[TrialOutcome, duration: number]> {
    const trial = await this.#open();
    const start = performance.now();
    const outcome = await trial.call(step.draft, argumentsIn(trial, step, this.#replies), checks);
    if (!checks && outcome.views && !outcome.skip) this.#replies.set(step.draft, outcome.views);
    return [outcome, performance.now() - start];
  }

  async #open(): Promise<Trial> {
    if (this.#trial?.connection.isOpen) return this.#trial;
    await this.#trial?.close();
    const start = performance.now();
    const trial = await Trial.start(this.settings);
    this.#trial = trial;
    for (const step of this.#changing) {
      const { views } = await trial.call(step.draft, argumentsIn(trial, step, this.#replies));
      if (views) this.#replies.set(step.draft, views);
    }
    if (this.#replies.size > 0) this.#spare -= performance.now() - start;
    return trial;
  }
}

/** Plays the steps on a new server, in the order of the suite. `outcomes` are those of their replay. */
export async function tryFailingApi(
  steps: Step[],
  outcomes: Map<Step, TrialOutcome>,
  settings: TrialSettings,
): Promise<FailingApi> {
  const known = (step: Step) => outcomes.get(step) ?? step.outcome;
  const working = steps.filter((step) => step.missing === undefined && !step.outcome.skip && !known(step).skip);
  const senders = working.filter((step) => step.draft.tool && requestCount(known(step)) > 0);
  const wanted = senders.filter((step) => senders.find(({ draft }) => draft.subject === step.draft.subject) === step);
  const run = new FailingRun(settings);
  if (wanted.length === 0) return run.result;
  try {
    for (const step of working) {
      if (!run.hasTime) break;
      if (step.draft.subject !== undefined) await run.play(step, known(step), wanted.includes(step));
    }
  } finally {
    await run.close();
  }
  const { calls, crashed } = run.result;
  const untested = wanted.filter((step) => !calls.has(step)).map(({ draft }) => String(draft.subject));
  return { calls, crashed, untested: untested.filter((tool) => !crashed.includes(tool)) };
}

/** The test that follows this step's own, if it has one. */
export function failingCallOf(step: Step, failing: FailingApi | undefined): ObservedCall | undefined {
  const call = failing?.calls.get(step);
  if (!call) return undefined;
  const { first, second, delay } = call;
  const response = { status: STATUS, json: BODY, ...(delay && { delay: `${delay}ms` }) };
  return {
    name: `${step.draft.subject} ${first.views?.errorKind ? 'fails' : 'reports success'} when the API fails`,
    call: callKeysOf(step.draft, step.args),
    views: first.views,
    again: second?.views,
    world: first.world,
    callWorld: step.outcome.world,
    routes: Object.fromEntries(upstreamsOf(first).map((name) => [name, [{ response }]])),
  };
}

export const hasFailingApi = ({ upstreams }: JsonObject): boolean =>
  Object.values(objectOr(upstreams)).some((checks) =>
    arrayOr(objectOr(checks).routes).some((route) => descend(route, 'response', 'status') === STATUS),
  );

const toolsThatHideErrors = (tests: JsonObject[]): string[] =>
  tests.filter((test) => hasFailingApi(test) && !test.expectError).map(({ tool }) => String(tool));

interface Written {
  tests: JsonObject[];
  failing?: FailingApi;
}

type Findings = Record<'reportedSuccess' | 'crashed' | 'untested', string[]>;

/** The names of the tools, or nothing when there is none to name. */
export function failingApiFindings({ tests, failing }: Written): Findings | undefined {
  const { crashed = [], untested = [] } = failing ?? {};
  const findings = { reportedSuccess: toolsThatHideErrors(tests), crashed, untested };
  return Object.values(findings).some(({ length }) => length > 0) ? findings : undefined;
}

/** For the closing count. */
export function describeFailingApi(written: Written): string[] {
  const findings = failingApiFindings(written);
  if (!findings) return [];
  const groups: [tools: string[], what: string, advice: string][] = [
    [
      findings.reportedSuccess,
      `reported success while the API answered ${STATUS}`,
      'A client cannot tell that such a call failed. If that is a bug, have the tool set isError, and correct its test.',
    ],
    [
      findings.crashed,
      `crashed or gave a bad reply while the API answered ${STATUS}`,
      'Have the tool catch the error.',
    ],
    [
      findings.untested,
      'got no test with a failing API',
      'Such a call was slow, sent no request, or disturbed the next one. If the server retries, turn that off for tests.',
    ],
  ];
  return groups.flatMap(([tools, what, advice]) =>
    tools.length === 0 ? [] : [`  ${tools.length} ${what}: ${someOf(tools, 8)}`, `    ${advice}`],
  );
}
