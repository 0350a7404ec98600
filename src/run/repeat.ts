// The calls of a test with a budget. Each reply is judged as it comes, so that the first wrong one ends them.
import type { Budget, Limits } from '../budget/budget.js';
import { type Errors, weigh } from '../budget/judge.js';
import type { Exchange } from '../connection/model.js';
import type { Test } from '../suite/model.js';
import { plural } from '../text/words.js';
import type { SendBatch, Sent } from './batch.js';
import type { ReplyVerdict } from './judge/reply.js';
import type { ServerHandle } from './server-handle.js';

export interface Repeats {
  /** Of the call whose reply stands for all of them. */
  number: number;
  /** Of that reply, with the warnings of all of them. */
  verdict: ReplyVerdict;
  /** Which call failed, when there were several. */
  stoppedAt?: string;
  /** Of each call after the warm-up. */
  durations: number[];
  /** The largest size, token count and rise in memory, and the calls in a second. */
  amounts: Limits;
  /** Those that `maxErrorRate` counts. They have no part in the durations and amounts. */
  errors: Errors;
}

export interface Calls {
  /** Of a repeated call, the last reply that passed, or the first that failed. */
  exchange: Exchange;
  durationMs: number;
  repeats?: Repeats;
}

interface Stretch {
  first: number;
  count: number;
  /** Tells whether the calls go on. */
  take(sent: Sent): Promise<boolean>;
}

/** Makes the calls until `take` refuses a reply. Gives the time for which calls were pending. */
async function makeCalls({ first, count, take }: Stretch, concurrency: number, send: SendBatch): Promise<number> {
  // Judging one reply while others are pending would add to their time, so replies are judged a batch at a time.
  const batchSize = concurrency === 1 ? 1 : Math.max(1000, 10 * concurrency);
  let elapsedMs = 0;
  for (let done = 0; done < count; ) {
    const batch = await send(first + done, Math.min(batchSize, count - done));
    elapsedMs += batch.elapsedMs;
    done += batch.sent.length;
    for (const sent of batch.sent) if (!(await take(sent))) return elapsedMs;
  }
  return elapsedMs;
}

/** What `maxErrorRate` allows. A crash, a malformed reply and a wrong result are never allowed. */
export const isErrorOrTimeout = ({ isUnexpectedError, fault }: ReplyVerdict) =>
  Boolean(isUnexpectedError || fault?.unanswered || fault?.status);

export const failsItsTest = (verdict: ReplyVerdict, { allowedErrors }: Budget): boolean =>
  verdict.failures.length > 0 && !(allowedErrors !== undefined && isErrorOrTimeout(verdict));

interface Judged {
  number: number;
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
  elapsedMs = 0;
  /** The reply that ended the calls. */
  wrong?: Judged;
  lastPassed?: Judged;
  lastError?: Judged;

  constructor(private readonly budget: Budget) {}

  addWarmup = async (sent: Sent): Promise<boolean> => {
    await this.#judge(sent);
    return !this.wrong;
  };

  addMeasured = async (sent: Sent): Promise<boolean> => {
    const { exchange } = sent;
    const judged = await this.#judge(sent);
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
    for (const each of judged.verdict.exchanges ?? [exchange]) {
      if (!each.fault) weigh('result' in each.reply ? each.reply.result : each.reply, this.budget.limits, this.amounts);
    }
    return true;
  };

  async #judge({ number, exchange, judge }: Sent): Promise<Judged> {
    const judged = { number, exchange, verdict: await judge(exchange) };
    this.summedMs += exchange.durationMs;
    for (const warning of judged.verdict.warnings) this.warnings.add(warning);
    if (failsItsTest(judged.verdict, this.budget)) this.wrong = judged;
    return judged;
  }
}

/** On stdio each caller has a process of its own. The one that rises most counts. */
async function markMemory(servers: ServerHandle[]): Promise<() => Promise<number | undefined>> {
  const ends = await Promise.all(servers.map((server) => server.markMemory()));
  return async () => {
    const rises = await Promise.all(ends.map((end) => end()));
    return rises.every((rise) => rise !== undefined) ? Math.max(...rises) : undefined;
  };
}

/** Makes all the calls. */
async function callAll(budget: Budget, send: SendBatch, servers: ServerHandle[], tally: Tally): Promise<void> {
  const { limits, warmup, iterations, concurrency } = budget;
  tally.elapsedMs = await makeCalls({ first: 1, count: warmup, take: tally.addWarmup }, concurrency, send);
  if (tally.wrong) return;

  const endMemorySpan = limits.maxMemory === undefined ? undefined : await markMemory(servers);
  const ms = await makeCalls({ first: warmup + 1, count: iterations, take: tally.addMeasured }, concurrency, send);
  tally.elapsedMs += ms;
  tally.amounts.maxMemory = await endMemorySpan?.();
  tally.amounts.minThroughput = (1000 * tally.durations.length) / ms;
}

/** Which call stands for a failure. */
function whereStopped({ wrong, lastPassed, errors }: Tally, { warmup, iterations }: Budget): string | undefined {
  if (wrong && wrong.number <= warmup) return `warm-up call ${wrong.number} of ${warmup}`;
  if (wrong) return iterations > 1 ? `call ${wrong.number - warmup} of ${iterations}` : undefined;
  if (lastPassed) return undefined;
  return `the last of ${plural(errors.count, 'call')}, which all ended in an error or a timeout`;
}

export async function repeatCall(test: Test, send: SendBatch, server: ServerHandle): Promise<Calls> {
  const budget = test.budget as Budget;
  const servers = [test, ...(test.partners ?? [])].map(({ caller }) => server.as(caller));
  const tally = new Tally(budget);
  await callAll(budget, send, servers, tally);
  const { number, exchange, verdict } = (tally.wrong ?? tally.lastPassed ?? tally.lastError) as Judged;
  const { warnings, durations, amounts, errors, summedMs, elapsedMs } = tally;
  const stoppedAt = whereStopped(tally, budget);
  return {
    exchange,
    durationMs: budget.concurrency > 1 ? elapsedMs : summedMs,
    repeats: { number, verdict: { ...verdict, warnings: [...warnings] }, stoppedAt, durations, amounts, errors },
  };
}
