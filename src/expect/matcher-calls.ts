import { giveUpAt, OutOfTime } from '../deadline.js';
import { formatPath } from '../json/path.js';
import { preview } from '../json/preview.js';
import { toJson } from '../json/stringify.js';
import { asText } from '../json/template.js';
import { arrayOr, descend, isString, type Json, type JsonObject } from '../json/value.js';
import { type Answer, callMatcher, copy } from '../matchers/call.js';
import { installAdvice } from '../matchers/missing-package.js';
import { wrongOptions } from '../matchers/options.js';
import type { Issue } from '../matchers/standard-schema.js';
import { thrownAt } from '../matchers/thrown-at.js';
import type { MatcherResult, MatchResult, RegisteredMatcher } from '../matchers/types.js';
import { messageOf } from '../problem.js';
import type { MatchContext } from './evaluate.js';
import type { Matching } from './matching.js';
import type { Mismatch } from './tree.js';

type MatcherOutcome = Answer | { kind: 'thrown'; thrown: unknown } | { kind: 'pending' };

interface MatcherUse {
  name: string;
  matcher: RegisteredMatcher;
  options: JsonObject;
  args?: Json[];
  source: Json;
  /** The same use of the schema that the matcher hides. */
  ofHidden?: MatcherUse;
}

interface MatcherEnvironment extends MatchContext {
  match(value: unknown, expectation: unknown): MatchResult | Promise<MatchResult>;
}

function toMismatch({ name, source }: MatcherUse, value: Json, returned: MatcherResult): Omit<Mismatch, 'path'> {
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

function reportIssue({ name, source }: MatcherUse, value: Json, issue: Issue, matching: Matching): void {
  const received = descend(value, ...issue.path);
  const shown = received === undefined ? undefined : preview(received, 300);
  matching.report({
    path: [...matching.path, ...issue.path],
    message: `${name}: ${issue.message}`,
    expected: source,
    received,
    mend: shown === undefined || issue.message.includes(shown) ? undefined : `Received: ${shown}`,
  });
}

function reportThrow({ name, matcher }: MatcherUse, thrown: unknown, matching: Matching): void {
  const subject = `The matcher "${name}"`;
  if (thrown instanceof OutOfTime) {
    matching.cannotCheck(
      `${subject} did not finish within the test's timeout.`,
      'Fix the matcher, or raise "timeout".',
    );
    return;
  }
  const place = matcher.isBuiltIn ? undefined : thrownAt(thrown, matcher.file);
  const said = `${subject} threw: ${messageOf(thrown)}`;
  matching.cannotCheck(place ? `${said}\nat ${place}` : said, installAdvice(messageOf(thrown)));
}

/** The matcher's own line would otherwise be too far down the stack to be kept. */
const throwingFromCaller =
  (match: MatcherEnvironment['match']): MatcherEnvironment['match'] =>
  (value, expectation) => {
    try {
      return match(value, expectation);
    } catch (error) {
      if (error instanceof Error) Error.captureStackTrace(error);
      throw error;
    }
  };

/**
 * The calls to matchers during one check. Matching itself is synchronous: a matcher that returns a promise counts as
 * a mismatch for now, and the walk is made again when it has settled. Its answer for each place is kept.
 */
export class MatcherCalls {
  readonly #environment: MatcherEnvironment;
  readonly #outcomes = new Map<MatcherUse, Map<string, MatcherOutcome>>();
  readonly #withRightOptions = new Set<MatcherUse>();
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
    if (outcome.kind === 'result') this.#askHiddenSchema(use, outcome.result.matches, value, matching);
    if (outcome.kind === 'pending') matching.report({ message: `${subject} has not answered yet` });
    else if (outcome.kind === 'thrown') reportThrow(use, outcome.thrown, matching);
    else if (outcome.kind === 'misuse') matching.cannotCheck(`${subject} ${outcome.message}`, outcome.advice);
    else if (outcome.kind === 'issues') for (const issue of outcome.issues) reportIssue(use, value, issue, matching);
    else if (outcome.kind === 'objection') matching.objections?.push(outcome.message ?? '');
    else if (!outcome.result.matches) matching.report(toMismatch(use, value, outcome.result));
  }

  /** While the two agree, it does not matter which of them the test means. */
  #askHiddenSchema({ matcher, ofHidden }: MatcherUse, matches: boolean, value: Json, matching: Matching): void {
    const { warn } = this.#environment;
    if (!ofHidden || !matcher.hidden || !warn) return;
    const outcome = this.#outcomeOf(ofHidden, value, matching);
    if (outcome.kind === 'issues' && (outcome.issues.length === 0) !== matches) warn(matcher.hidden.warning);
  }

  #outcomeOf(use: MatcherUse, value: Json, matching: Matching): MatcherOutcome {
    const outcomes = this.#outcomes.get(use) ?? new Map<string, MatcherOutcome>();
    this.#outcomes.set(use, outcomes);
    const place = JSON.stringify(matching.path);
    const known = outcomes.get(place);
    if (known) return known;
    try {
      const answer = this.#call(use, value, matching);
      outcomes.set(place, answer instanceof Promise ? { kind: 'pending' } : answer);
      if (answer instanceof Promise)
        this.#waiting.push(this.#await(answer, matching.deadline, (outcome) => outcomes.set(place, outcome)));
    } catch (thrown) {
      outcomes.set(place, { kind: 'thrown', thrown });
    }
    return outcomes.get(place) as MatcherOutcome;
  }

  async #await(promise: Promise<Answer>, deadline: number, keep: (outcome: MatcherOutcome) => void): Promise<void> {
    try {
      const answer = await giveUpAt(deadline, promise, this.#environment.signal);
      // A matcher that blocks the thread can finish late without the timer having fired.
      if (performance.now() > deadline) throw new OutOfTime();
      keep(answer);
    } catch (thrown) {
      if (thrown instanceof OutOfTime) this.#stop?.abort();
      keep({ kind: 'thrown', thrown });
    }
  }

  #call(use: MatcherUse, value: Json, matching: Matching): Answer | Promise<Answer> {
    const { name, matcher, args } = use;
    const { matcherOptions, match } = this.#environment;
    this.#stop ??= new AbortController();
    matching.currentCheck = `The matcher "${name}"`;
    const own = { ...matcherOptions?.[name], ...copy(use.options) };
    const options = { ...copy(matcher.options), ...own };
    const [wrong] = args || this.#withRightOptions.has(use) ? [] : wrongOptions(matcher.run, options);
    if (wrong) {
      const [key = ''] = wrong.path;
      // A matcher that was handed to the API has no file, and no setup.
      const isFromSetup = (matcher.file || matcher.isBuiltIn) && key in own && !(key in use.options);
      const advice = [wrong.advice, isFromSetup && 'It comes from the "matcherOptions" of setup.'].filter(Boolean);
      return { kind: 'misuse', message: wrong.message, advice: advice.join(' ') || undefined };
    }
    this.#withRightOptions.add(use);
    let result: JsonObject | undefined;
    const context = {
      path: formatPath(matching.path),
      get result() {
        result ??= copy(matching.views?.result ?? {});
        return result;
      },
      signal: this.#stop.signal,
      match: throwingFromCaller(match),
    };
    const [hasOwnOptions, isNot] = [Object.keys(own).length > 0, matching.objections !== undefined];
    return callMatcher(matcher.run, { value, options, hasOwnOptions, args, isNot, context });
  }
}
