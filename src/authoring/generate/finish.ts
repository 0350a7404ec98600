// Hands the steps, and what their replay showed, to the writer of tests.
import { differences } from '../../expect/evaluate.js';
import type { Views } from '../../expect/views.js';
import { stringifyJson } from '../../json/stringify.js';
import type { Variables } from '../../json/template.js';
import { arrayOr, isObject, isString, type JsonObject, objectOr } from '../../json/value.js';
import type { Secrets } from '../../secrets/secrets.js';
import { storedForm } from '../../snapshot/unfold.js';
import { excludeFor } from '../../snapshot/volatile.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import { type Effects, type ObservedCall, SuiteWriter } from '../writer/suite-writer.js';
import { callKeysOf, type Draft } from './drafts.js';
import { type FailingApi, failingCallOf } from './failing-api.js';
import { withRetries } from './rate-limit.js';
import type { Replay, Step } from './replay.js';
import { type Cause, errorTextOf, type Skip, unsteady } from './skips.js';
import type { TrialOutcome } from './trial.js';

export interface Generated {
  serverName?: string;
  /** What a reader of the suite should know. */
  description?: string;
  /** Those that the tests need the suite to declare. */
  variables?: JsonObject;
  tests: JsonObject[];
  /** Why each skipped test is skipped, by its name. */
  causes: Map<string, Cause>;
  failing?: FailingApi;
}

interface Writing {
  serverName?: string;
  secrets: Secrets;
  variables: Variables;
  failing?: FailingApi;
}

const MADE_UP =
  'The API replies in these tests were made up by mcp-jest, to fit what the server reads. The real API may answer differently, so correct them where you know better.';

const hasMadeUpReplies = ({ outcome }: Step) => Object.values(outcome.routes ?? {}).some(({ length }) => length > 0);

function listChecks({ kind }: Draft, a: Views, b: Views): JsonObject {
  const changing = differences(storedForm(a), storedForm(b));
  if (changing.length === 0) return { snapshot: true };
  const isByField = changing.every(
    ({ path }) =>
      path.length > 2 && isString(path.at(-1)) && !(path.length === 3 && ['name', 'uri'].includes(String(path[2]))),
  );
  return isByField
    ? { snapshot: { exclude: [...new Set(changing.map(({ path }) => excludeFor(path)))] } }
    : { expect: { [kind]: { type: 'array' } } };
}

const effectsOf = ({ changedFiles, sent, routes }: TrialOutcome): Effects => ({ changedFiles, received: sent, routes });

function hidden({ views, world }: TrialOutcome): Views | undefined {
  return world ? views?.mapText(world.hide) : views;
}

/** The later reply shows more of what changes, unless other calls have altered more than its numbers. */
function mostTelling(again: Views | undefined, later: Views | undefined): Views | undefined {
  const shapeOf = ({ result }: Views) => stringifyJson(result).replace(/\d+(\.\d+)?/g, '0');
  return again && later && shapeOf(again) === shapeOf(later) ? later : again;
}

/** A test of a missing argument is worth having only if it can be held to one error. */
function missingChecks({ outcome }: Step, second: TrialOutcome): Partial<ObservedCall> | undefined {
  const [first, again] = [hidden(outcome), hidden(second)];
  const shapeOf = (views: Views) => errorTextOf(views).replace(/[\w-]*\d[\w-]*/g, '0');
  if (!first || !again?.errorKind || shapeOf(first) !== shapeOf(again)) return undefined;
  return { views: outcome.views, again: second.views, againWorld: second.world };
}

function successChecks(step: Step, second: TrialOutcome, later: Views | undefined): Partial<ObservedCall> {
  const { draft, outcome } = step;
  const [first, again] = [hidden(outcome), hidden(second)];
  if (draft.subject === undefined && first && again)
    return { keys: listChecks(draft, first, again), routes: outcome.routes };
  return {
    views: outcome.views,
    again: mostTelling(second.views, later),
    againWorld: second.world,
    ...effectsOf(outcome),
    againEffects: effectsOf(second),
  };
}

function skipOf({ outcome, missing }: Step, second: TrialOutcome): Skip | undefined {
  if (missing !== undefined) return undefined;
  return outcome.skip ?? (second.skip && unsteady(second.world?.hide(second.skip.text) ?? second.skip.text));
}

/** A skipped test keeps its made-up replies, which are a start for the person who mends it. */
function skipChecks({ cause, text }: Skip, { recipe, outcome }: Step): Partial<ObservedCall> | undefined {
  // A tool's second test is worth having only if it works every time.
  if (cause === 'unsteady' && recipe.isSecond) return undefined;
  return { keys: { skip: text }, routes: outcome.routes, received: outcome.sent };
}

function checksOf(step: Step, second: TrialOutcome, later: Views | undefined): Partial<ObservedCall> | undefined {
  return step.missing === undefined ? successChecks(step, second, later) : missingChecks(step, second);
}

/**
 * Those with routes or recordings of the user's, which would answer a new request without a word. Elsewhere such a request
 * matches no route and fails the test, so `received: []` would add nothing.
 */
function answeringUpstreams(steps: Step[]): string[] {
  const names = steps.flatMap(({ outcome: { skip, sent, routes } }) =>
    skip ? [] : [...(sent?.keys() ?? [])].filter((name) => !routes?.[name]?.length),
  );
  return [...new Set(names)];
}

export function writeTests(steps: Step[], { outcomes, later }: Replay, writing: Writing): Generated {
  const writer = new SuiteWriter({ ...writing, takesSnapshots: true });
  const unasked = answeringUpstreams(steps).map((name): [string, SeenRequest[]] => [name, []]);
  const skips: (Skip | undefined)[] = [];
  for (const step of steps) {
    const { draft, args, outcome, missing } = step;
    const second = outcomes.get(step) ?? outcome;
    const skip = skipOf(step, second);
    const checks = skip ? skipChecks(skip, step) : checksOf(step, second, later.get(step));
    if (!checks) continue;
    const name = missing === undefined ? draft.name : `${draft.subject} needs ${missing}`;
    const received = draft.tool && checks.received ? new Map([...unasked, ...checks.received]) : checks.received;
    writer.add({ name, call: callKeysOf(draft, args), world: outcome.world, ...checks, received });
    skips.push(skip);
    const failing = failingCallOf(step, writing.failing);
    if (!failing) continue;
    writer.add(failing);
    skips.push(undefined);
  }
  const suite = writer.suite({});
  const seen = [...steps.map(({ outcome }) => outcome), ...outcomes.values()];
  const tests = withRetries(arrayOr(suite.tests).filter(isObject), seen);
  const causes = new Map(skips.flatMap((skip, index) => (skip ? [[String(tests[index]?.name), skip.cause]] : [])));
  return {
    serverName: writing.serverName,
    description: steps.some(hasMadeUpReplies) ? MADE_UP : undefined,
    variables: suite.variables ? objectOr(suite.variables) : undefined,
    tests,
    causes,
    failing: writing.failing,
  };
}
