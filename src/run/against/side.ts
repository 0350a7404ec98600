// A server that takes part in a comparison. Nothing that it does is reported, or stored in a snapshot or a recording.
import type { Budget } from '../../budget/budget.js';
import type { ServerSpec } from '../../connection/model.js';
import type { Json } from '../../json/value.js';
import type { TestResult } from '../../results.js';
import type { Plan, Test } from '../../suite/model.js';
import type { SendBatch, Sent } from '../batch.js';
import type { Driver, SuiteContext } from '../context.js';
import { ServerHandle } from '../server-handle.js';
import type { SetupOutcome } from '../setup.js';
import { openRecording, openStage, type Stage } from '../stage.js';
import { runTest } from '../test.js';

/** A test or step that this checkout's server has been through. */
export interface PastTest {
  test: Test;
  label: string;
  hasPassed: boolean;
}

/** The test that is running. `index` is the place that it will have in the history. */
export interface CurrentTest extends Omit<PastTest, 'hasPassed'> {
  index: number;
}

const NO_CALL = { fault: { message: 'No call was made.' }, durationMs: 0 };

/** What makes the call stays, so that both servers do the same work. That includes asking for notifications. */
const withoutChecks = (plan: Plan): Plan => ({
  ...plan,
  expect: undefined,
  stderr: undefined,
  world: plan.world && { upstreams: plan.world.upstreams },
});

function unjudged(test: Test): Test {
  const { plan, replan } = test;
  return {
    ...test,
    plan: withoutChecks(plan),
    replan: replan && ((variables) => withoutChecks(replan(variables))),
    validateOutput: false,
    partners: test.partners?.map(unjudged),
  };
}

export class Side {
  readonly #context: SuiteContext;
  /** The other server's replies may differ, so they are held to no expectation. */
  readonly #isThisVersion: boolean;
  /** How much of the history it has been through. */
  #done = 0;
  /** Each round of a test starts from the variables that the test found. */
  #variablesAtStart: ReadonlyMap<string, Json>;

  constructor(context: SuiteContext, isThisVersion: boolean) {
    const options = { ...context.options, baseline: undefined, saveBaseline: undefined, strayErrors: undefined };
    const quiet = { coverage: undefined, strength: undefined, warn: () => {} };
    this.#context = { ...context, ...quiet, options, variables: new Map(context.variables) };
    this.#isThisVersion = isThisVersion;
    this.#variablesAtStart = new Map(context.variables);
  }

  /** A new server in a world of its own. Without `move`, it is this checkout's. Throws a WorldFailure or an InputError. */
  static async open(like: SuiteContext, setup: SetupOutcome, move?: (stage: Stage) => ServerSpec): Promise<Side> {
    const { suite } = like;
    const options = { ...like.options, keepsWorkspace: false, recordsUpstreams: false };
    const stage = await openStage(suite, setup, await openRecording(suite, options), options);
    try {
      const spec = { ...(move?.(stage) ?? stage.server), protocolVersion: like.server.spec.protocolVersion };
      const server = new ServerHandle(spec, [suite], options);
      return new Side({ ...like, stage, server, variables: new Map(stage.variables) }, !move);
    } catch (error) {
      await stage.close();
      throw error;
    }
  }

  get server(): ServerHandle {
    return this.#context.server;
  }

  get stage(): Stage {
    return this.#context.stage;
  }

  /** Runs what it has missed. Tells whether all that passed on this checkout's first server passed here too. */
  async catchUp(history: PastTest[]): Promise<boolean> {
    let isAlike = true;
    while (this.#done < history.length && !this.#context.options.signal?.aborted) {
      const { test, label, hasPassed } = history[this.#done++] as PastTest;
      // Without a workspace, a command would act on the same files a second time.
      if (test.plan.call.kind === 'run' && !this.stage.world?.workspace) continue;
      // A test that tries again needs its checks, to know how long to wait.
      const { status } = await this.#run(this.#isThisVersion || test.retry ? test : unjudged(test), label);
      isAlike &&= status === 'passed' || !hasPassed;
    }
    return isAlike;
  }

  /** Makes the test the one that `lend` serves. It then counts as run. */
  beginTest({ index }: CurrentTest): void {
    if (this.#done > index) return;
    this.#done = index + 1;
    this.#variablesAtStart = new Map(this.#context.variables);
  }

  /**
   * Gets the server ready for `count` calls of the test, and has `use` make them. Gives nothing, or else the result of a
   * test that could not get that far.
   */
  async lend(
    { test, label }: CurrentTest,
    count: number,
    use: (send: SendBatch) => Promise<void>,
  ): Promise<TestResult | undefined> {
    let isUsed = false;
    const makeCalls: Driver['makeCalls'] = async (send) => {
      let last: Sent | undefined;
      isUsed = true;
      await use(async (...range) => {
        const batch = await send(...range);
        last = batch.sent.at(-1);
        return batch;
      });
      return { exchange: last?.exchange ?? NO_CALL, durationMs: 0 };
    };
    const budget = { ...(test.budget as Budget), warmup: 0, iterations: count };
    const lent = { ...(this.#isThisVersion ? test : unjudged(test)), budget, retry: undefined };
    this.#context.variables = new Map(this.#variablesAtStart);
    const result = await this.#run(lent, label, { makeCalls });
    return isUsed ? undefined : result;
  }

  async close(): Promise<void> {
    await this.server.close();
    await this.stage.close();
  }

  #run(test: Test, label: string, driver?: Driver): Promise<TestResult> {
    const budget = test.budget && { ...test.budget, limits: {} };
    return runTest({ ...test, budget, snapshot: undefined }, { ...this.#context, driver }, label);
  }
}
