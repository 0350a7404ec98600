// Starts and calls under --fake-apis. Each is repeated until the server accepts the made-up replies.

import { ServerFailure } from '../../connection/model.js';
import type { JsonObject } from '../../json/value.js';
import type { CallableServer } from '../../run/call-alone.js';
import type { Surroundings } from '../../suite/model.js';
import type { FakeApis } from '../fake/fake-apis.js';
import { noteCall, startWithVariables } from '../fake/variables/asking.js';
import type { Draft } from './drafts.js';
import type { TrialOutcome } from './trial.js';

export const withFakes = (fakeApis: FakeApis, surroundings: Surroundings): Surroundings => ({
  ...fakeApis.around(surroundings),
  disguise: (spec, http) => fakeApis.variables.disguise(spec, http, fakeApis.isLearning),
});

/** Throws a ServerFailure. */
export const startWithFakes = (fakeApis: FakeApis, start: () => Promise<CallableServer>): Promise<CallableServer> =>
  startWithVariables(fakeApis, () => startWithReplies(fakeApis, start));

async function startWithReplies(fakeApis: FakeApis, start: () => Promise<CallableServer>): Promise<CallableServer> {
  let running: CallableServer | undefined;
  const outcome = await fakeApis.start<CallableServer | ServerFailure>(async () => {
    await running?.close();
    try {
      running = await start();
      return { outcome: running, isFinal: false };
    } catch (error) {
      if (!(error instanceof ServerFailure)) throw error;
      return { outcome: error, error: error.stderr, isFinal: false };
    }
  });
  if (outcome instanceof ServerFailure) throw outcome;
  return outcome;
}

function errorOf({ skip, views, failures = [] }: TrialOutcome): string | undefined {
  const places = failures.flatMap(({ path, message }) => (path ? `${path}: ${message}` : []));
  return skip && (places.join('\n') || views?.text || skip.text);
}

export function callWithFakes(
  fakeApis: FakeApis,
  { name, subject }: Draft,
  args: JsonObject,
  { connection }: CallableServer,
  call: () => Promise<TrialOutcome>,
): Promise<TrialOutcome> {
  // What a server asks while it is being listed is most likely left over from its start.
  if (subject === undefined) return call();
  return fakeApis.call(name, args, async () => {
    const outcome = await call();
    const { skip } = outcome;
    const error = errorOf(outcome);
    noteCall(fakeApis, outcome.sent, error);
    return { outcome, error, isFinal: !connection.isOpen || skip?.cause === 'timeout' };
  });
}
