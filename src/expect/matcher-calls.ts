import { giveUpAt, OutOfTime } from '../deadline.js';
import { formatPath } from '../json/path.js';
import { preview } from '../json/preview.js';
import { toJson } from '../json/stringify.js';
import { asText } from '../json/template.js';
import { arrayOr, isObject, isString, type Json, type JsonObject, mapLeaves } from '../json/value.js';
import { installAdvice } from '../matchers/missing-package.js';
import type { MatchResult, RegisteredMatcher } from '../matchers/types.js';
import { messageOf } from '../problem.js';
import type { Matching } from './matching.js';
import type { Mismatch } from './tree.js';

type Outcome = { returned: unknown } | { thrown: unknown } | 'pending';

interface MatcherUse {
  name: string;
  matcher: RegisteredMatcher;
  options: JsonObject;
  source: Json;
}

interface MatcherEnvironment {
  /** From `setup`, by matcher name. */
  matcherOptions?: Record<string, object | undefined>;
  signal?: AbortSignal;
  match(value: unknown, expectation: unknown): MatchResult | Promise<MatchResult>;
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown>)?.then === 'function';

function toMismatch(
  { name, source }: MatcherUse,
  value: Json,
  returned: Record<string, unknown>,
): Omit<Mismatch, 'path'> {
  const [expected, received] = [toJson(returned.expected), toJson(returned.received)];
  const said = returned.message === undefined ? `${preview(value)} does not match` : messageOf(returned.message).trim();
  const errors = toJson(returned.errors);
  const lines = (errors === undefined || Array.isArray(errors) ? arrayOr(errors) : [errors]).slice(0, 20);
  const details = lines.map((line) => (isString(line) ? line : preview(line, 300)));
  // With no diff, nothing else would show the value.
  const shown = received === undefined ? value : received;
  const isShown = expected !== undefined || [preview(shown), asText(shown)].some((text) => said.includes(text));
  if (!isShown) details.push(`Received: ${preview(shown, 300)}`);
  return {
    message: `${name}: ${said}`,
    expected: expected === undefined ? source : expected,
    received: shown,
    isIncomparable: returned.wrongKind === true,
    mend: details.join('\n') || undefined,
  };
}

/**
 * The calls to matchers during one check. Matching itself is synchronous: a matcher that returns a promise counts as
 * a mismatch for now, and the walk is made again when it has settled. No matcher is called twice for one place.
 */
export class MatcherCalls {
  readonly #environment: MatcherEnvironment;
  readonly #outcomes = new Map<MatcherUse, Map<string, Outcome>>();
  #waiting: Promise<void>[] = [];
  #stop?: AbortController;

  constructor(environment: MatcherEnvironment) {
    this.#environment = environment;
  }

  get isWaiting(): boolean {
    return this.#waiting.length > 0;
  }

  async settle(): Promise<void> {
    await Promise.all(this.#waiting.splice(0));
  }

  check(use: MatcherUse, value: Json, matching: Matching): void {
    const outcome = this.#outcomeOf(use, value, matching);
    const subject = `The matcher "${use.name}"`;
    if (outcome === 'pending') matching.report({ message: `${subject} has not answered yet` });
    else if ('thrown' in outcome) {
      if (outcome.thrown instanceof OutOfTime)
        matching.cannotCheck(
          `${subject} did not finish within the test's timeout.`,
          'Fix the matcher, or raise "timeout".',
        );
      else
        matching.cannotCheck(
          `${subject} threw: ${messageOf(outcome.thrown)}`,
          installAdvice(messageOf(outcome.thrown)),
        );
    } else {
      const returned: unknown =
        typeof outcome.returned === 'boolean' ? { matches: outcome.returned } : outcome.returned;
      if (!isObject(returned) || typeof returned.matches !== 'boolean') {
        matching.cannotCheck(
          `${subject} returned ${preview(toJson(returned))}.`,
          'A matcher returns a boolean, or { matches: boolean, message }.',
        );
      } else if (!returned.matches) matching.report(toMismatch(use, value, returned));
    }
  }

  #outcomeOf(use: MatcherUse, value: Json, matching: Matching): Outcome {
    const outcomes = this.#outcomes.get(use) ?? new Map<string, Outcome>();
    this.#outcomes.set(use, outcomes);
    const place = JSON.stringify(matching.path);
    const known = outcomes.get(place);
    if (known) return known;
    try {
      const returned = this.#call(use, value, matching);
      outcomes.set(place, isThenable(returned) ? 'pending' : { returned: readOnce(returned) });
      if (isThenable(returned))
        this.#waiting.push(this.#await(returned, matching.deadline, (outcome) => outcomes.set(place, outcome)));
    } catch (thrown) {
      outcomes.set(place, { thrown });
    }
    return outcomes.get(place) as Outcome;
  }

  async #await(promise: PromiseLike<unknown>, deadline: number, keep: (outcome: Outcome) => void): Promise<void> {
    try {
      const returned = await giveUpAt(deadline, promise, this.#environment.signal);
      // A matcher that blocks the thread can finish late without the timer having fired.
      if (performance.now() > deadline) throw new OutOfTime();
      keep({ returned: readOnce(returned) });
    } catch (thrown) {
      if (thrown instanceof OutOfTime) this.#stop?.abort();
      keep({ thrown });
    }
  }

  /** The matcher gets copies, so that it cannot change what other checks see. */
  #call({ name, matcher, options }: MatcherUse, value: Json, matching: Matching): unknown {
    const { matcherOptions, match } = this.#environment;
    this.#stop ??= new AbortController();
    matching.currentCheck = `The matcher "${name}"`;
    const merged = { ...copy(matcher.options), ...matcherOptions?.[name], ...copy(options) };
    let result: JsonObject | undefined;
    return matcher.run(copy(value), merged, {
      path: formatPath(matching.path),
      get result() {
        result ??= copy(matching.views?.result ?? {});
        return result;
      },
      signal: this.#stop.signal,
      match,
    });
  }
}

/** Copies a matcher's result at once, so that a getter that throws is reported as the matcher's error. */
const readOnce = (returned: unknown) => (isObject(returned) ? { matches: returned.matches, ...returned } : returned);

const copy = <Value extends Json>(value: Value) => mapLeaves(value, (leaf) => leaf) as Value;
