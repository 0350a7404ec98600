// The calls of a test with a budget. Each reply is judged as it comes, so that the first wrong one ends them.
import type { Budget, Limits } from '../budget/budget.js';
import { type Errors, weigh } from '../budget/judge.js';
import type { Exchange } from '../connection/model.js';
import { plural } from '../text/words.js';
import type { ReplyVerdict } from './judge/reply.js';
import type { ServerHandle } from './server-handle.js';

interface Caller {
  send(): Promise<Exchange>;
  judge(exchange: Exchange): Promise<ReplyVerdict>;
}

export interface Repeats {
  /** The last reply that passed, or the first that failed. */
  exchange: Exchange;
  /** Of that reply, with the warnings of all of them. */
  verdict: ReplyVerdict;
  /** Which call failed, when there were several. */
  stoppedAt?: string;
  durationMs: number;
  /** Of each call after the warm-up. */
  durations: number[];
  /** The largest size, token count and rise in memory. */
  amounts: Limits;
  /** Those that `maxErrorRate` counts. They have no part in the durations and amounts. */
  errors: Errors;
}

async function sendBatch(count: number, concurrency: number, { send }: Caller): Promise<Exchange[]> {
  const batch: Exchange[] = [];
  let left = count;
  const work = async () => {
    while (left-- > 0) {
      const exchange = await send();
      batch.push(exchange);
      if (exchange.fault) left = 0;
    }
  };
  await Promise.all(Array.from({ length: Math.min(concurrency, count) }, work));
  return batch;
}

/** Makes the calls until `goesOn` refuses a reply, and gives the number of that call. */
async function makeCalls(
  count: number,
  concurrency: number,
  caller: Caller,
  goesOn: (exchange: Exchange) => Promise<boolean>,
): Promise<number | undefined> {
  // Judging one reply while others are pending would add to their time, so replies are judged a batch at a time.
  const batchSize = concurrency === 1 ? 1 : Math.max(1000, 10 * concurrency);
  for (let done = 0; done < count; ) {
    for (const exchange of await sendBatch(Math.min(batchSize, count - done), concurrency, caller)) {
      done++;
      if (!(await goesOn(exchange))) return done;
    }
  }
  return undefined;
}

/** What `maxErrorRate` allows. A crash, a malformed reply and a wrong result are never allowed. */
const isErrorOrTimeout = ({ isUnexpectedError, fault }: ReplyVerdict) =>
  Boolean(isUnexpectedError || fault?.unanswered || fault?.status);

interface Judged {
  exchange: Exchange;
  verdict: ReplyVerdict;
}

/** What the replies so far add up to. */
class Tally {
  readonly warnings = new Set<string>();
  readonly durations: number[] = [];
  readonly amounts: Limits = {};
  readonly errors: Errors = { count: 0 };
  summedMs = 0;
  /** The reply that ended the calls. */
  wrong?: Judged;
  lastPassed?: Judged;
  lastError?: Judged;

  constructor(
    private readonly budget: Budget,
    private readonly caller: Caller,
  ) {}

  /** Tells whether the calls go on. */
  addWarmup = async (exchange: Exchange): Promise<boolean> => {
    await this.#judge(exchange);
    return !this.wrong;
  };

  /** Tells whether the calls go on. */
  addMeasured = async (exchange: Exchange): Promise<boolean> => {
    const judged = await this.#judge(exchange);
    if (this.wrong) return false;
    const [failure] = judged.verdict.failures;
    if (failure) {
      this.lastError = judged;
      this.errors.first ??= failure;
      // Once the budget is lost, a full count is not worth waiting for more timeouts.
      return ++this.errors.count <= Number(this.budget.allowedErrors) || !exchange.fault?.unanswered;
    }
    this.lastPassed = judged;
    this.durations.push(exchange.durationMs);
    if (!exchange.fault)
      weigh('result' in exchange.reply ? exchange.reply.result : exchange.reply, this.budget.limits, this.amounts);
    return true;
  };

  async #judge(exchange: Exchange): Promise<Judged> {
    const verdict = await this.caller.judge(exchange);
    this.summedMs += exchange.durationMs;
    for (const warning of verdict.warnings) this.warnings.add(warning);
    const isAllowed = this.budget.allowedErrors !== undefined && isErrorOrTimeout(verdict);
    if (verdict.failures.length > 0 && !isAllowed) this.wrong = { exchange, verdict };
    return { exchange, verdict };
  }
}

/** Makes all the calls, and says which one stands for a failure. */
async function callAll(
  budget: Budget,
  caller: Caller,
  server: ServerHandle,
  tally: Tally,
): Promise<string | undefined> {
  const { limits, warmup, iterations, concurrency } = budget;
  const lastWarmup = await makeCalls(warmup, concurrency, caller, tally.addWarmup);
  if (tally.wrong) return `warm-up call ${lastWarmup} of ${warmup}`;

  const endMemorySpan = limits.maxMemory === undefined ? undefined : await server.markMemory();
  const lastCall = await makeCalls(iterations, concurrency, caller, tally.addMeasured);
  tally.amounts.maxMemory = await endMemorySpan?.();
  if (tally.wrong) return iterations > 1 ? `call ${lastCall} of ${iterations}` : undefined;
  if (tally.lastPassed) return undefined;
  return `the last of ${plural(tally.errors.count, 'call')}, which all ended in an error or a timeout`;
}

export async function repeatCall(budget: Budget, caller: Caller, server: ServerHandle): Promise<Repeats> {
  const started = performance.now();
  const tally = new Tally(budget, caller);
  const stoppedAt = await callAll(budget, caller, server, tally);
  const { exchange, verdict } = (tally.wrong ?? tally.lastPassed ?? tally.lastError) as Judged;
  const { warnings, durations, amounts, errors, summedMs } = tally;
  return {
    exchange,
    verdict: { ...verdict, warnings: [...warnings] },
    stoppedAt,
    durationMs: budget.concurrency > 1 ? performance.now() - started : summedMs,
    durations,
    amounts,
    errors,
  };
}
