import { type Context, createContext, Script } from 'node:vm';
import { codeOf } from './problem.js';

const LONGEST_TIMER = 2 ** 31 - 1;

export class OutOfTime extends Error {}

/** The milliseconds left before a deadline on the `performance.now()` clock, as a timer accepts them. */
export const timeLeft = (deadline: number): number =>
  Math.min(Math.max(Math.ceil(deadline - performance.now()), 1), LONGEST_TIMER);

let guard: { script: Script; context: Context } | undefined;

/**
 * Runs synchronous work that may never end. Only vm's watchdog can interrupt a regex or a loop on this thread.
 * In a nested call, only the outer deadline applies.
 */
export function interruptAt<Result>(deadline: number, work: () => Result): Result {
  if (guard?.context.work) return work();
  guard ??= { script: new Script('work()'), context: createContext({}) };
  guard.context.work = work;
  try {
    return guard.script.runInContext(guard.context, { timeout: timeLeft(deadline), displayErrors: false });
  } catch (error) {
    throw codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? new OutOfTime() : error;
  } finally {
    guard.context.work = undefined;
  }
}

/** Settles as the promise does, or rejects with OutOfTime at the deadline or on the signal. */
export function giveUpAt<Result>(
  deadline: number,
  promise: PromiseLike<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const finish = (settle: () => void) => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
      settle();
    };
    const giveUp = () => finish(() => reject(new OutOfTime()));
    const timer = setTimeout(giveUp, signal?.aborted ? 0 : timeLeft(deadline));
    signal?.addEventListener('abort', giveUp);
    promise.then(
      (value) => finish(() => resolve(value)),
      (error) => finish(() => reject(error)),
    );
  });
}

/** Whether the promise was fulfilled within that many milliseconds. */
export const happensWithin = (ms: number, promise: PromiseLike<unknown>, signal?: AbortSignal): Promise<boolean> =>
  giveUpAt(performance.now() + ms, promise, signal).then(
    () => true,
    () => false,
  );

/** Waits, but not past the signal. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await happensWithin(ms, new Promise(() => {}), signal);
}
