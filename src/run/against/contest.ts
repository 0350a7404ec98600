// One repeated test on both servers: its own calls in pairs, and then as many more pairs as the verdict needs.
import { intervalOf } from '../../budget/against-words.js';
import { AGAINST_MARGIN_PERCENT } from '../../budget/baseline.js';
import type { Budget } from '../../budget/budget.js';
import { addPairsUntilClear, FEWEST_PAIRS, MOST_ROUNDS, type Pair, type PairedTimes } from '../../budget/paired.js';
import type { BothSides, Failure, TestResult } from '../../results.js';
import { toolNameOf } from '../../suite/calls.js';
import type { SendBatch } from '../batch.js';
import type { Compared, Driver, SuiteContext } from '../context.js';
import { type Calls, failsItsTest, repeatCall } from '../repeat.js';
import { Pairing } from './pairing.js';
import type { CurrentTest, Side } from './side.js';
import { toCompared } from './verdict.js';

export const OTHER_DID_NOT_START = 'the other server did not start';

export const notCompared = (reason: string): Compared => ({ failures: [], warnings: [], notCompared: reason });

function whyNotLent({ skipReason, failures }: TestResult, { server }: Side): string {
  return server.failure ? OTHER_DID_NOT_START : `on the other server, ${skipReason ?? failures[0]?.message}`;
}

/** Which calls a further round makes. */
interface Round {
  first: number;
  warmup: number;
  pairs: number;
}

export class Contest implements Driver {
  readonly #budget: Budget;
  #sides: BothSides<Side>;
  /** The pairs of the test's own calls. Unset when a reply of this server has failed the test. */
  #first?: Pairing;
  /** The number of the next call to the processes in use. */
  #next = 1;
  /** Of a wrong reply in a further round. */
  #failures: Failure[] = [];
  #isRestarted = false;
  /** Why the latest round could not be made, if so. */
  #whyStopped?: string;

  constructor(
    private readonly subject: CurrentTest,
    private readonly context: SuiteContext,
    sides: BothSides<Side>,
    private readonly readyNewSides: () => Promise<BothSides<Side> | undefined>,
  ) {
    this.#budget = subject.test.budget as Budget;
    this.#sides = sides;
  }

  makeCalls = async (here: SendBatch): Promise<Calls> => {
    const { other } = this.#sides;
    const { warmup, iterations } = this.#budget;
    other.beginTest(this.subject);
    const pairing = this.#newPairing();
    let calls: Calls | undefined;
    const unready = await other.lend(this.subject, warmup + iterations, async (send) => {
      pairing.refusal = this.#whyToolIsNew();
      const inPairs = pairing.sender({ here, other: send }, warmup);
      const shown: SendBatch = (first, count) => {
        this.#show(`call ${first} of ${warmup + iterations}`);
        return inPairs(first, count);
      };
      calls = await repeatCall(this.subject.test, shown, this.context.server);
    });
    if (unready) pairing.refusal = whyNotLent(unready, other);
    calls ??= await repeatCall(this.subject.test, here, this.context.server);
    this.#first = calls.repeats?.verdict.failures.length ? undefined : pairing;
    this.#next = warmup + iterations + 1;
    return calls;
  };

  compare = async (): Promise<Compared | undefined> => {
    if (!this.#first) return undefined;
    const { pairs, replies, refusal } = this.#first;
    if (refusal) return notCompared(refusal);
    const firstSides = this.#sides;
    const { baselineMargin = AGAINST_MARGIN_PERCENT } = this.context.options;
    const source = { roundSize: this.#roundSize, nextRound: this.#nextRound, restart: this.#restart };
    const times = pairs.length > 0 ? await addPairsUntilClear(pairs, source, baselineMargin) : undefined;
    const [failures, isRestarted] = [this.#failures, this.#isRestarted];
    [this.#sides, this.#failures, this.#isRestarted] = [firstSides, [], false];
    if (failures.length > 0) return { failures, warnings: [] };
    if (this.context.options.signal?.aborted) return notCompared('the run was interrupted');
    if (!times || !replies || times.pairs < FEWEST_PAIRS)
      return notCompared(`fewer than ${FEWEST_PAIRS} pairs of calls succeeded on both servers`);
    return toCompared(times, replies, isRestarted, this.#whyStopped);
  };

  /** With `concurrency`, a pair is one batch of that many calls to each server. */
  get #roundSize(): number {
    const { iterations, concurrency } = this.#budget;
    return Math.min(iterations, Math.max(FEWEST_PAIRS, Math.ceil(iterations / concurrency)));
  }

  #newPairing(): Pairing {
    return new Pairing(this.#budget, this.subject.test.plan.expectError !== undefined);
  }

  #show(text: string): void {
    const { showActivity, secrets } = this.context.options;
    showActivity?.(`${text} in "${secrets.mask(this.subject.test.name)}"`);
  }

  /** The error for an unknown tool could pass for one that the test expects. */
  #whyToolIsNew(): string | undefined {
    const name = toolNameOf(this.subject.test.plan.call);
    if (name === undefined) return undefined;
    const lists = ({ server }: Side) =>
      server.as(this.subject.test.caller).ready?.tools.known(name)?.tool !== undefined;
    const isNew = lists(this.#sides.here) && !lists(this.#sides.other);
    return isNew ? `the other server has no tool ${JSON.stringify(name)}` : undefined;
  }

  readonly #nextRound = async (soFar: PairedTimes): Promise<Pair[] | undefined> => {
    const most = MOST_ROUNDS * this.#roundSize;
    const interval = soFar.pairs < FEWEST_PAIRS ? '' : ` (${intervalOf(soFar)})`;
    this.#show(`${soFar.pairs} of at most ${most} pairs${interval}`);
    const pairing = await this.#runRound({ first: this.#next, warmup: 0, pairs: this.#roundSize });
    // New processes that stopped answering have confirmed nothing.
    if (!pairing) this.#isRestarted = false;
    return pairing?.pairs;
  };

  readonly #restart = async (): Promise<boolean> => {
    this.#show('starting both servers again to confirm a slowdown');
    const sides = await this.readyNewSides();
    if (!sides) return false;
    const [firstSides, next] = [this.#sides, this.#next];
    this.#sides = sides;
    for (const side of [sides.here, sides.other]) side.beginTest(this.subject);
    // One pair shows whether they can answer at all. It also ends the warm-up, and is not counted.
    this.#isRestarted = (await this.#runRound({ first: 1, warmup: this.#budget.warmup, pairs: 1 })) !== undefined;
    if (this.#isRestarted) return true;
    [this.#sides, this.#next, this.#failures] = [firstSides, next, []];
    return false;
  };

  /** Gives nothing when either server could not answer. */
  async #runRound(round: Round): Promise<Pairing | undefined> {
    const { here, other } = this.#sides;
    const pairing = this.#newPairing();
    const count = round.warmup + round.pairs * this.#budget.concurrency;
    let isWhole = false;
    await here.lend(this.subject, count, async (sendHere) => {
      const unready = await other.lend(this.subject, count, async (sendOther) => {
        const send = pairing.sender({ here: sendHere, other: sendOther }, round.first - 1 + round.warmup);
        isWhole = await this.#sendAll(send, round, pairing);
      });
      if (unready) pairing.refusal = whyNotLent(unready, other);
    });
    this.#next = round.first + count;
    this.#whyStopped = isWhole ? undefined : (pairing.refusal ?? 'this server could not run the test again');
    return isWhole ? pairing : undefined;
  }

  async #sendAll(send: SendBatch, { first, warmup, pairs }: Round, pairing: Pairing): Promise<boolean> {
    const { concurrency } = this.#budget;
    const sizes = [...(warmup > 0 ? [warmup] : []), ...new Array<number>(pairs).fill(concurrency)];
    let number = first;
    for (const size of sizes) {
      for (const { exchange, judge, number: own } of (await send(number, size)).sent) {
        const verdict = await judge(exchange);
        if (!failsItsTest(verdict, this.#budget)) continue;
        const message = `That was call ${own}. --against repeats a call beyond its "iterations" until the comparison is clear.`;
        this.#failures = [...verdict.failures, { message }];
        return false;
      }
      if (pairing.refusal) return false;
      number += size;
    }
    return true;
  }
}
