// The other server beside one of this checkout's, from their start to their end. It goes through the same tests.
import { type Fault, ServerFailure } from '../../connection/model.js';
import { InputError } from '../../problem.js';
import type { BothSides, TestResult } from '../../results.js';
import { isRepeated, type Test } from '../../suite/model.js';
import { WorldFailure } from '../../world/model.js';
import type { SuiteContext } from '../context.js';
import type { SetupOutcome } from '../setup.js';
import type { Stage } from '../stage.js';
import { runTest } from '../test.js';
import { Contest, notCompared, OTHER_DID_NOT_START } from './contest.js';
import { adviceToBuild, type Other } from './other.js';
import { describeServer } from './other-server.js';
import { serverBeside } from './prepare.js';
import { type PastTest, Side } from './side.js';

function faultOf(error: unknown): Fault {
  if (error instanceof WorldFailure) return error.failure;
  const [problem] = error instanceof InputError ? error.problems : [];
  if (!problem) throw error;
  return { message: problem.message, mend: problem.mend };
}

function whyNotCompared({ plan, server }: Test, { suite, options }: SuiteContext): string | undefined {
  if (plan.call.kind === 'run') return 'it runs a command, and does not call the server';
  if (server?.spec.process && options.against?.other.kind === 'url')
    return 'it has its own "server", and the server at a URL cannot be given the same change';
  const reachesService = options.recordsUpstreams && suite.world?.upstreams.some(({ url }) => url);
  return reachesService ? 'with --record-upstreams, only this server waits for the real service' : undefined;
}

export class Comparison {
  readonly #history: PastTest[] = [];
  /** All that were opened, to be closed at the end. */
  readonly #sides: Side[] = [];
  #other?: Side;
  #fault?: Fault;
  /** New processes of both versions, which confirm a slowdown. They are started once, when first needed. */
  #newSides?: Promise<BothSides<Side> | undefined>;

  private constructor(
    private readonly context: SuiteContext,
    private readonly setup: SetupOutcome,
    private readonly place: Other,
  ) {}

  static async open(context: SuiteContext, setup: SetupOutcome, place: Other): Promise<Comparison> {
    const comparison = new Comparison(context, setup, place);
    try {
      comparison.#other = await comparison.#openSide('other');
    } catch (error) {
      comparison.#fault = faultOf(error);
    }
    return comparison;
  }

  get servers(): BothSides<string> | undefined {
    const describe = ({ server, stage }: Pick<SuiteContext, 'server' | 'stage'>) => {
      const text = describeServer(server.spec);
      return this.context.options.secrets.mask(stage.world?.hide(text) ?? text);
    };
    return this.#other && { here: describe(this.context), other: describe(this.#other) };
  }

  /** Why the other server did not start. */
  get failure(): ServerFailure | undefined {
    const { place, context } = this;
    // When no caller got in, the failure may be kept with the first of them. A refusal may be just what a test expects.
    const ofCaller = this.#other?.server.clients[0]?.failure;
    const ofStart = this.#other?.server.failure ?? (ofCaller?.refusal ? undefined : ofCaller);
    const { message, mend } = this.#fault ?? ofStart?.fault ?? {};
    if (message === undefined) return undefined;
    const advice = ofStart && place.kind === 'checkout' ? adviceToBuild(place) : undefined;
    const fault = {
      message: `In ${context.options.against?.name}, which --against names: ${message}`,
      mend: [mend, advice].filter(Boolean).join('\n') || undefined,
    };
    return new ServerFailure(fault, ofStart?.stderr);
  }

  runOnBoth = async (test: Test, context: SuiteContext, label: string): Promise<TestResult> => {
    const isTimed = isRepeated(test) && context.suite.tests.includes(test);
    const driver = isTimed ? this.#driverFor(test, context, label) : undefined;
    const result = await runTest(test, { ...context, driver }, label);
    context.options.showActivity?.();
    if (result.status === 'skipped' || context.server.failure) return result;
    this.#history.push({ test, label, hasPassed: result.status === 'passed' });
    await this.#other?.catchUp(this.#history);
    return result;
  };

  async close(): Promise<void> {
    const { afterEach, afterAll } = this.context.suite;
    try {
      // The steps may remove what a server has left outside its workspace.
      if (afterEach.length + afterAll.length > 0) for (const side of this.#sides) await side.catchUp(this.#history);
    } finally {
      await Promise.all(this.#sides.map((side) => side.close()));
    }
  }

  #driverFor(test: Test, context: SuiteContext, label: string): SuiteContext['driver'] {
    const reason = whyNotCompared(test, context);
    if (reason || !this.#other) return { compare: async () => notCompared(reason ?? OTHER_DID_NOT_START) };
    const sides = { here: new Side(context, true), other: this.#other };
    return new Contest({ test, label, index: this.#history.length }, context, sides, this.#readyNewSides);
  }

  async #openSide(which: keyof BothSides<Side>): Promise<Side> {
    const move = ({ server, world }: Stage) => serverBeside(server, this.place, world?.workspace?.path);
    const side = await Side.open(this.context, this.setup, which === 'other' ? move : undefined);
    this.#sides.push(side);
    return side;
  }

  async #openNewSides(): Promise<BothSides<Side> | undefined> {
    // What `setup` has made exists only once, so earlier tests cannot be run on it again.
    const canRebuild = !this.context.suite.setup || this.#history.length === 0;
    if (!canRebuild || this.place.kind === 'url') return undefined;
    try {
      return { here: await this.#openSide('here'), other: await this.#openSide('other') };
    } catch (error) {
      if (error instanceof WorldFailure) return undefined;
      throw error;
    }
  }

  /** Gives nothing when new processes cannot be brought to the state of the first ones. */
  readonly #readyNewSides = async (): Promise<BothSides<Side> | undefined> => {
    this.#newSides ??= this.#openNewSides();
    const sides = await this.#newSides;
    if (!sides) return undefined;
    const [isAlike] = await Promise.all([sides.here.catchUp(this.#history), sides.other.catchUp(this.#history)]);
    if (!isAlike) this.#newSides = Promise.resolve(undefined);
    return this.#newSides;
  };
}
