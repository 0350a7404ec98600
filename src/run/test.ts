// One test or step: skip it, or try it until it passes, and make its result.
import type { Connection } from '../connection/connection.js';
import { pause } from '../deadline.js';
import { abridge } from '../json/preview.js';
import { toJson } from '../json/stringify.js';
import type { TestResult } from '../results.js';
import { unmetCondition } from '../snapshot/spec.js';
import { requestOf } from '../suite/calls.js';
import { needsNoSession, type Plan, type Test } from '../suite/model.js';
import { round } from '../text/quantity.js';
import type { Watch } from '../world/model.js';
import type { Attempt } from './attempt.js';
import { fillPlan, numberedPlans, type PlanOfCall } from './call-plans.js';
import type { SuiteContext } from './context.js';
import { adviceFor } from './judge/http.js';
import { isWorthRetrying, judge, type TestVerdict } from './judge/judge.js';
import type { ReplyVerdict } from './judge/reply.js';
import { type Observation, observeCommand, observeSequence, observeServer } from './observe.js';
import { blocked, failed, lastLines, skipped, takeStrayErrors } from './test-result.js';

/** Of the request and of the reply that a failed test shows. */
const MOST_SHOWN = 4000;

function reasonToSkip({ skip, needs, snapshot, plan, budget }: Test, { variables }: SuiteContext): string | undefined {
  if (skip !== undefined) return skip;
  for (const [name, capturer] of needs ?? []) {
    if (!variables.has(name)) return `it needs {{${name}}}, which ${JSON.stringify(capturer.name)} did not capture`;
  }
  const hasOtherCheck =
    plan.expect ||
    plan.expectError ||
    plan.stderr ||
    plan.notifications ||
    plan.client ||
    plan.captures ||
    plan.world ||
    budget;
  return snapshot && !hasOtherCheck ? unmetCondition(snapshot) : undefined;
}

function noteUse({ plan, context }: Attempt, { views, isMalformed }: ReplyVerdict): void {
  if (!views) return;
  const isError = views.errorKind !== undefined || isMalformed === true;
  context.coverage?.note(plan.call, { isError, isExpected: plan.expectError !== undefined });
  context.strength?.note(plan.call, isError);
}

/** What an attempt adds to the run, whether or not another follows. */
function keepRecords(attempt: Attempt, { repeats, compared, together }: Observation, verdict: TestVerdict): void {
  const { test, context } = attempt;
  const { suite, server, options } = context;
  const { reply, performance } = verdict;
  for (const warning of verdict.warnings) context.warn(`${JSON.stringify(test.name)}: ${warning}`);
  if (together?.verdict) for (const part of together.verdict.parts) noteUse(part.member.attempt, part.verdict);
  else noteUse(attempt, reply);
  // Samples that failed would make the next run pass.
  if (repeats && performance?.timing && performance.budgets.every(({ held }) => held) && !compared?.failures.length) {
    const { saveBaseline } = options;
    saveBaseline?.set(saveBaseline.keyOf(suite.file, test.name, server.spec.protocolVersion), repeats.durations);
  }
}

/** The last attempt at a test. */
interface LastAttempt {
  attempt: Attempt;
  observation: Observation;
  verdict: TestVerdict;
  attempts: number;
  durationMs: number;
}

/** A test that is ready to run. It has no connection if it runs a command, or if it needs no session and was refused one. */
interface ReadyTest {
  test: Test;
  plan: Plan;
  planOfCall?: PlanOfCall;
  connection?: Connection;
  watch?: Watch;
  /** Of `test.partners`, each with its own caller's context. */
  partners?: (ReadyTest & { context: SuiteContext })[];
}

function observe(attempt: Attempt, connection: Connection | undefined): Promise<Observation> {
  const { call, sequence } = attempt.plan;
  if (call.kind === 'run') return observeCommand(attempt);
  if (!connection)
    return import('./without-session.js').then(({ observeWithoutSession }) => observeWithoutSession(attempt));
  return sequence ? observeSequence(sequence, attempt, connection) : observeServer(call, attempt, connection);
}

function observeAll(attempt: Attempt, { connection, partners }: ReadyTest): Promise<Observation> {
  if (!partners && !attempt.test.budget?.sessionPerCall) return observe(attempt, connection);
  const others = (partners ?? []).map(({ test, plan, planOfCall, context, connection }) => ({
    attempt: { test: { ...test, budget: attempt.test.budget }, plan, planOfCall, context, isLast: attempt.isLast },
    connection,
  }));
  return import('./together.js').then(({ observeTogether }) =>
    observeTogether([{ attempt, connection }, ...others], observe),
  );
}

async function tryUntilPassed(ready: ReadyTest, context: SuiteContext): Promise<LastAttempt> {
  const { test, plan, planOfCall, connection, watch } = ready;
  const { attempts: most = 1, delay = 0 } = test.retry ?? {};
  const { signal } = context.options;
  const started = performance.now();
  for (let attempts = 1; ; attempts++) {
    const attempt: Attempt = { test, plan, planOfCall, context, isLast: attempts >= most };
    const observation = await observeAll(attempt, ready);
    if (watch) observation.world = await watch.look();
    if (context.driver?.compare) observation.compared = await context.driver.compare();
    const verdict = await judge(observation, attempt);
    keepRecords(attempt, observation, verdict);
    if (connection && verdict.reply.fault?.unanswered) await context.server.noteTimeout();
    else context.server.noteAnswer();

    const isCutOff = signal?.aborted || connection?.isOpen === false;
    if (verdict.failures.length === 0 || attempt.isLast || isCutOff || !isWorthRetrying(observation, verdict)) {
      const durationMs = attempts > 1 ? performance.now() - started : observation.durationMs;
      return { attempt, observation, verdict, attempts, durationMs };
    }
    await pause(delay, signal);
  }
}

async function stderrOfTest({ stderr, isOpen }: Connection): Promise<string | undefined> {
  await stderr?.settle();
  // What made a server crash may have been logged before this test.
  return stderr && lastLines(isOpen ? stderr.sinceMark : stderr.recent);
}

function offerForReview({ snapshot }: TestVerdict, { options: { onSnapshotDiffers } }: SuiteContext): void {
  if (onSnapshotDiffers) for (const pending of snapshot?.pending?.() ?? []) onSnapshotDiffers(pending);
}

async function runPlan(ready: ReadyTest, context: SuiteContext): Promise<TestResult> {
  const { test, connection, watch } = ready;
  await connection?.stderr?.mark();
  const { attempt, observation, verdict, attempts, durationMs } = await tryUntilPassed(ready, context);
  watch?.end?.();
  const { failures, reply } = verdict;
  for (const [name, value] of verdict.captured ?? []) context.variables.set(name, value);

  const result: TestResult = { name: test.name, status: 'passed', durationMs: round(durationMs, 3), failures };
  if (test.retry) result.attempts = attempts;
  if (verdict.performance) result.performance = verdict.performance;
  if (verdict.note) result.note = verdict.note;
  if (failures.length === 0 && context.strength && reply.views) {
    const { measureStrength } = await import('./strength/strength.js');
    Object.assign(result, await measureStrength(observation, reply.views, attempt));
  }
  if (failures.length === 0) return result;

  offerForReview(verdict, context);
  const { exchange, call = attempt.plan.call, together } = observation;
  const shown = together ? together.connection : connection;
  return failed(test.name, test.location, failures, {
    ...result,
    status: 'failed',
    errored: reply.fault && true,
    snapshotDiffers: verdict.snapshot?.differs,
    snapshotChanges: verdict.snapshot?.changes,
    request: abridge(toJson(requestOf(call)) ?? null, MOST_SHOWN),
    reply: reply.fault || exchange.fault ? undefined : abridge(exchange.reply, MOST_SHOWN),
    stderr: shown && (await stderrOfTest(shown)),
    ...(test.partners?.length && { caller: together?.caller }),
  });
}

function failedToStart({ name, location, plan }: Test, { server }: SuiteContext): TestResult {
  const { fault, refusal, stderr = '' } = server.failure ?? {};
  const failures = fault ? [{ message: fault.message, mend: adviceFor({ ...refusal, ...fault }, plan) }] : [];
  return failed(name, location, failures, { errored: true, stderr: lastLines(stderr) });
}

/** Whether a test that got no connection must fail for that. */
const isShutOut = (plan: Plan, { server }: SuiteContext) => !(needsNoSession(plan) && server.failure?.httpClient);

/** Connects the other callers of a list in `as`. Gives the test's result if one of them cannot take part. */
async function readyPartners(partners: Test[], name: string, first: SuiteContext) {
  const { contextAs } = await import('./callers.js');
  const ready: ReadyTest['partners'] = [];
  for (const test of partners) {
    const asCaller = (result: TestResult): TestResult => ({ ...result, name, caller: test.caller?.name });
    const context = await contextAs(test.caller, first);
    if ('message' in context) return asCaller(failed(name, test.location, [context]));
    const planOfCall = numberedPlans(test, context.variables);
    const plan = planOfCall?.(1) ?? fillPlan(test, context.variables);
    if (Array.isArray(plan)) return asCaller(failed(name, test.location, plan));
    const connection = await context.server.open(name);
    if (!connection && isShutOut(plan, context)) return asCaller(failedToStart(test, context));
    await connection?.stderr?.mark();
    ready.push({ test, plan, planOfCall, connection, context });
  }
  return ready;
}

async function connectAndRun(
  { test, plan, planOfCall }: ReadyTest,
  context: SuiteContext,
  label: string,
): Promise<TestResult> {
  const { server, stage } = context;
  const needsServer = plan.call.kind !== 'run';
  const connection = needsServer ? (server.ready ?? (await server.open(test.name))) : undefined;
  if (needsServer && !connection && isShutOut(plan, context)) return failedToStart(test, context);
  const partners = test.partners && (await readyPartners(test.partners, test.name, context));
  if (partners && !Array.isArray(partners)) return partners;
  const watch = stage.world && (await stage.world.watch(label, plan.world));
  return runPlan({ test, plan, planOfCall, connection, watch, partners }, context);
}

async function skipOrRun(test: Test, context: SuiteContext, label: string): Promise<TestResult> {
  const { server, variables } = context;
  const needsServer = test.plan.call.kind !== 'run';
  if (needsServer && server.failure && test.skip === undefined) return blocked(test, 'the server did not start');
  const skipReason = reasonToSkip(test, context);
  const planOfCall = numberedPlans(test, variables);
  const plan = skipReason === undefined ? (planOfCall?.(1) ?? fillPlan(test, variables)) : [];
  // An older value under the same name must not stand in for one that this test fails to capture.
  for (const { name } of test.plan.captures ?? []) variables.delete(name);
  if (skipReason !== undefined) return skipped(test.name, skipReason);
  if (Array.isArray(plan)) return failed(test.name, test.location, plan);
  if (test.server?.mustRefuse) return (await import('./refusal.js')).expectRefusal(test, plan, context);
  return connectAndRun({ test, plan, planOfCall }, context, label);
}

/** In a suite with callers, each test has the connection of its own caller, or else the plain one. */
async function runAsCaller(test: Test, context: SuiteContext, label: string): Promise<TestResult> {
  const { contextAs, maskCallers } = await import('./callers.js');
  const willCall =
    test.plan.call.kind !== 'run' && !test.server?.mustRefuse && reasonToSkip(test, context) === undefined;
  const own = willCall ? await contextAs(test.caller, context) : context;
  const result = 'message' in own ? failed(test.name, test.location, [own]) : await skipOrRun(test, own, label);
  maskCallers(context);
  return willCall && test.caller && result.status === 'failed' ? { caller: test.caller.name, ...result } : result;
}

/** `label` names it in a recording of upstreams. */
export async function runTest(test: Test, context: SuiteContext, label = test.name): Promise<TestResult> {
  const { options, runOnBoth } = context;
  if (runOnBoth) return runOnBoth(test, { ...context, runOnBoth: undefined }, label);
  const result = await (context.suite.callers ? runAsCaller : skipOrRun)(test, context, label);
  if (result.status === 'failed' && options.signal?.aborted) return skipped(test.name, 'interrupted');
  if (!options.strayErrors?.length) return result;
  const failures = [...takeStrayErrors(options), ...result.failures];
  return failed(test.name, test.location, failures, { durationMs: result.durationMs, errored: true });
}
