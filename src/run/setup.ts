// A suite's `setup` module, and the teardown that it returns.
import { giveUpAt, OutOfTime } from '../deadline.js';
import { toJson } from '../json/stringify.js';
import { type JsonObject, objectOr } from '../json/value.js';
import type { SetupResult } from '../matchers/types.js';
import { messageOf } from '../problem.js';
import type { Failure } from '../results.js';
import type { Surroundings } from '../suite/model.js';
import { didYouMean } from '../text/suggest.js';
import type { RunOptions } from './options.js';

const LONGEST_MS = 120_000;
const KEYS = ['matcherOptions', 'variables', 'env', 'teardown'];

export interface SetupOutcome {
  failure?: Failure;
  matcherOptions?: SetupResult['matcherOptions'];
  variables: JsonObject;
  env: Record<string, string>;
  teardown(): Promise<Failure | undefined>;
}

export const NO_SETUP: SetupOutcome = { variables: {}, env: {}, teardown: async () => undefined };

async function callUsersCode(
  name: string,
  work: () => unknown,
  signal?: AbortSignal,
): Promise<{ value?: unknown; failure?: Failure }> {
  try {
    return { value: await giveUpAt(performance.now() + LONGEST_MS, Promise.resolve().then(work), signal) };
  } catch (error) {
    const cause =
      error instanceof OutOfTime ? `did not finish within ${LONGEST_MS / 1000} s.` : `threw: ${messageOf(error)}`;
    return { failure: { message: `${name} ${cause}` } };
  }
}

function toResult(returned: unknown): SetupResult {
  if (typeof returned === 'function') return { teardown: returned as () => unknown };
  return typeof returned === 'object' && returned !== null ? returned : {};
}

function checkResult(result: SetupResult, { matchers }: Surroundings): Failure | undefined {
  const key = Object.keys(result).find((each) => !KEYS.includes(each));
  if (key !== undefined)
    return {
      message: `setup returned the unknown key "${key}".`,
      mend: didYouMean(key, KEYS) ?? `It may return ${KEYS.join(', ')}.`,
    };
  const name = Object.keys(result.matcherOptions ?? {}).find((each) => !matchers.has(each));
  if (name === undefined) return undefined;
  return {
    message: `setup returned options for the unknown matcher "${name}".`,
    mend: didYouMean(name, matchers.keys()),
  };
}

export async function runSetup(
  suite: Surroundings,
  { signal, secrets }: Pick<RunOptions, 'signal' | 'secrets'>,
): Promise<SetupOutcome> {
  if (!suite.setup) return NO_SETUP;
  const { value, failure } = await callUsersCode('setup', suite.setup.run, signal);
  const result = toResult(value);
  const env = Object.fromEntries(Object.entries(result.env ?? {}).map(([name, each]) => [name, String(each)]));
  secrets.addNamed(env);
  return {
    failure: failure ?? checkResult(result, suite),
    matcherOptions: result.matcherOptions,
    variables: objectOr(toJson(result.variables)),
    env,
    teardown: async () => result.teardown && (await callUsersCode('teardown', () => result.teardown?.())).failure,
  };
}
