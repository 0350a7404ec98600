// Some servers allow themselves one call a second. Generating waits for those, and so do the tests that it writes.
import { pause } from '../../deadline.js';
import type { JsonObject } from '../../json/value.js';
import { hasSentRequest } from './replay.js';
import type { TrialOutcome } from './trial.js';

const WAIT_MS = 1100;
/** After this many, the limit is taken to last longer than we can wait. */
const MOST_WAITS_IN_VAIN = 2;

/** A call that has sent a request is not repeated, since its test would see that request twice. */
const wasTurnedAway = (outcome: TrialOutcome) => outcome.skip?.cause === 'limited' && !hasSentRequest(outcome);

export class RateLimit {
  #waitsInVain = 0;

  async respecting(call: () => Promise<TrialOutcome>, signal?: AbortSignal): Promise<TrialOutcome> {
    const first = await call();
    if (!wasTurnedAway(first) || this.#waitsInVain >= MOST_WAITS_IN_VAIN) return first;
    await pause(WAIT_MS, signal);
    const second = await call();
    if (!wasTurnedAway(second)) return { ...second, hasWaited: true };
    this.#waitsInVain++;
    return second;
  }
}

/** Once any call has had to wait, any tool's test may have to. */
export function withRetries(tests: JsonObject[], outcomes: TrialOutcome[]): JsonObject[] {
  if (!outcomes.some(({ hasWaited }) => hasWaited)) return tests;
  const retry = { attempts: 2, delay: `${WAIT_MS}ms` };
  return tests.map((test) => (test.tool === undefined || test.skip ? test : { ...test, retry }));
}
