// The calls of a test with a budget. Each reply is judged as it comes, so that the first wrong one ends them.
import type { Budget, Limits } from '../budget/budget.js';
import { weigh } from '../budget/judge.js';
import type { Exchange } from '../connection/model.js';
import type { ReplyVerdict } from './judge/reply.js';
import type { ServerHandle } from './server-handle.js';

export interface Caller {
  send(): Promise<Exchange>;
  judge(exchange: Exchange): Promise<ReplyVerdict>;
}

export interface Repeats {
  /** The last reply, or the first that failed. */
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

/** Makes the calls, and gives the number of the first that fails. */
async function makeCalls(
  count: number,
  concurrency: number,
  caller: Caller,
  keep?: (exchange: Exchange) => void,
): Promise<number | undefined> {
  // Judging one reply while others are pending would add to their time, so replies are judged a batch at a time.
  const batchSize = concurrency === 1 ? 1 : Math.max(1000, 10 * concurrency);
  for (let done = 0; done < count; ) {
    for (const exchange of await sendBatch(Math.min(batchSize, count - done), concurrency, caller)) {
      done++;
      if ((await caller.judge(exchange)).failures.length > 0) return done;
      keep?.(exchange);
    }
  }
  return undefined;
}

export async function repeatCall(budget: Budget, caller: Caller, server: ServerHandle): Promise<Repeats> {
  const { limits, warmup, iterations, concurrency } = budget;
  const started = performance.now();
  const warnings = new Set<string>();
  const durations: number[] = [];
  const amounts: Limits = {};
  let summedMs = 0;
  let last: { exchange: Exchange; verdict: ReplyVerdict };

  async function judge(exchange: Exchange): Promise<ReplyVerdict> {
    last = { exchange, verdict: await caller.judge(exchange) };
    summedMs += exchange.durationMs;
    for (const warning of last.verdict.warnings) warnings.add(warning);
    return last.verdict;
  }

  function keep(exchange: Exchange): void {
    durations.push(exchange.durationMs);
    if (!exchange.fault) weigh('result' in exchange.reply ? exchange.reply.result : exchange.reply, limits, amounts);
  }

  const finish = (stoppedAt?: string): Repeats => ({
    exchange: last.exchange,
    verdict: { ...last.verdict, warnings: [...warnings] },
    stoppedAt,
    durationMs: concurrency > 1 ? performance.now() - started : summedMs,
    durations,
    amounts,
  });

  const failedWarmup = await makeCalls(warmup, concurrency, { ...caller, judge });
  if (failedWarmup) return finish(`warm-up call ${failedWarmup} of ${warmup}`);

  const endMemorySpan = limits.maxMemory === undefined ? undefined : await server.markMemory();
  const failedCall = await makeCalls(iterations, concurrency, { ...caller, judge }, keep);
  amounts.maxMemory = await endMemorySpan?.();
  return finish(failedCall && iterations > 1 ? `call ${failedCall} of ${iterations}` : undefined);
}
