import { giveUpAt, OutOfTime } from '../deadline.js';
import { toJson } from '../json/stringify.js';
import { type JsonObject, objectOr } from '../json/value.js';
import type { SetupResult } from '../matchers/types.js';
import { messageOf } from '../problem.js';
import type { Failure } from '../results.js';
import type { Suite } from '../suite/model.js';
import { didYouMean } from '../text/suggest.js';

const LONGEST_MS = 120_000;
const KEYS = ['matcherOptions', 'variables', 'env', 'teardown'];

export interface Prepared {
  failure?: Failure;
  matcherOptions?: SetupResult['matcherOptions'];
  variables: JsonObject;
  env: Record<string, string>;
  teardown(): Promise<Failure | undefined>;
}

async function call<Result>(
  name: string,
  work: () => Result,
  signal?: AbortSignal,
): Promise<{ value?: Awaited<Result>; failure?: Failure }> {
  try {
    return { value: await giveUpAt(performance.now() + LONGEST_MS, Promise.resolve().then(work), signal) };
  } catch (error) {
    return {
      failure: {
        message:
          error instanceof OutOfTime
            ? `${name} did not finish within ${LONGEST_MS / 1000} s.`
            : `${name} threw: ${messageOf(error)}`,
      },
    };
  }
}

function checkResult(result: SetupResult, { matchers }: Suite): Failure | undefined {
  const key = Object.keys(result).find((each) => !KEYS.includes(each));
  if (key !== undefined)
    return {
      message: `setup returned the unknown key "${key}".`,
      mend: didYouMean(key, KEYS) ?? `It may return ${KEYS.join(', ')}.`,
    };
  const name = Object.keys(result.matcherOptions ?? {}).find((each) => !matchers.has(each));
  return name === undefined
    ? undefined
    : { message: `setup returned options for the unknown matcher "${name}".`, mend: didYouMean(name, matchers.keys()) };
}

export async function prepare(suite: Suite, signal?: AbortSignal): Promise<Prepared> {
  const { value, failure } = suite.setup ? await call('setup', suite.setup.run, signal) : {};
  const result: SetupResult =
    typeof value === 'function' ? { teardown: value } : typeof value === 'object' ? (value ?? {}) : {};
  return {
    failure: failure ?? checkResult(result, suite),
    matcherOptions: result.matcherOptions,
    variables: objectOr(toJson(result.variables)),
    env: Object.fromEntries(Object.entries(result.env ?? {}).map(([name, each]) => [name, String(each)])),
    teardown: async () => result.teardown && (await call('teardown', () => result.teardown?.())).failure,
  };
}
