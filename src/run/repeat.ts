import { compareWithBaseline, DEFAULT_MARGIN_PERCENT, FEWEST_SAMPLES } from '../budget/baseline.js';
import type { Budget, Limits } from '../budget/budget.js';
import { judge, measureTimes, weigh } from '../budget/judge.js';
import { whyUnmeasurable } from '../budget/memory.js';
import { ascending, summarise } from '../budget/statistics.js';
import type { Exchange } from '../connection/model.js';
import type { Failure, Performance } from '../results.js';
import type { SuiteContext } from './context.js';

export interface Caller {
  send(): Promise<Exchange>;
  /** Whether the reply passes. */
  accept(exchange: Exchange): boolean | Promise<boolean>;
}

export interface Measured {
  failures: Failure[];
  performance?: Performance;
  /** Which call ended the repeats by failing. */
  stoppedAt?: string;
}

/** Makes the calls, and gives the number of the first that fails. */
async function makeCalls(
  count: number,
  concurrency: number,
  caller: Caller,
  keep: (exchange: Exchange) => void,
): Promise<number | undefined> {
  // Judging one reply while others are pending would add to their time, so replies are judged a batch at a time.
  const batchSize = concurrency === 1 ? 1 : Math.max(1000, 10 * concurrency);
  for (let done = 0; done < count; ) {
    const batch: Exchange[] = [];
    let left = Math.min(batchSize, count - done);
    const work = async () => {
      while (left-- > 0) {
        const exchange = await caller.send();
        batch.push(exchange);
        if (exchange.fault) left = 0;
      }
    };
    await Promise.all(Array.from({ length: Math.min(concurrency, left) }, work));
    for (const exchange of batch) {
      done++;
      if (!(await caller.accept(exchange))) return done;
      keep(exchange);
    }
  }
  return undefined;
}

/** Makes a test's calls as its budget says, and holds them to it. */
export async function measure(
  name: string,
  budget: Budget,
  caller: Caller,
  { suite, server, options, warn }: SuiteContext,
): Promise<Measured> {
  const { limits, warmup, iterations, concurrency } = budget;
  const failedWarmup = await makeCalls(warmup, concurrency, caller, () => {});
  if (failedWarmup) return { failures: [], stoppedAt: `warm-up call ${failedWarmup} of ${warmup}` };

  const durations: number[] = [];
  const measured: Limits = {};
  const endSpan = limits.maxMemory === undefined ? undefined : await server.markMemory();
  const failedCall = await makeCalls(iterations, concurrency, caller, (exchange) => {
    durations.push(exchange.durationMs);
    if (!exchange.fault) weigh('result' in exchange.reply ? exchange.reply.result : exchange.reply, limits, measured);
  });
  measured.maxMemory = await endSpan?.();
  if (failedCall)
    return { failures: [], stoppedAt: iterations > 1 ? `call ${failedCall} of ${iterations}` : undefined };

  const sorted = ascending(durations);
  const judgements = [
    judge(
      limits,
      { ...measured, ...measureTimes(sorted) },
      iterations,
      options.budgetScale ?? 1,
      whyUnmeasurable(server.spec),
    ),
  ];
  const { baseline, saveBaseline, baselineMargin = DEFAULT_MARGIN_PERCENT } = options;
  const revision = server.spec.protocolVersion;
  if (iterations > 1) {
    if (baseline)
      judgements.push(
        compareWithBaseline(baseline.get(baseline.keyOf(suite.file, name, revision)), sorted, baselineMargin),
      );
    // Samples that failed would make the next run pass.
    if (judgements.every(({ failures }) => failures.length === 0))
      saveBaseline?.set(saveBaseline.keyOf(suite.file, name, revision), durations);
    if (saveBaseline && iterations < FEWEST_SAMPLES)
      warn(`${JSON.stringify(name)}: a baseline needs at least ${FEWEST_SAMPLES} iterations.`);
  }
  for (const warning of judgements.flatMap(({ warnings }) => warnings)) warn(`${JSON.stringify(name)}: ${warning}`);
  const performance = {
    budgets: judgements.flatMap(({ budgets }) => budgets),
    timing: iterations > 1 ? summarise(sorted) : undefined,
  };
  return { failures: judgements.flatMap(({ failures }) => failures), performance };
}
