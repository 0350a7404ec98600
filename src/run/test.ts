import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Connection } from '../connection/connection.js';
import { pause } from '../deadline.js';
import type { SourceLocation } from '../files/source.js';
import { abridge } from '../json/preview.js';
import { toJson } from '../json/stringify.js';
import { InputError } from '../problem.js';
import type { Failure, TestResult } from '../results.js';
import { unmetCondition } from '../snapshot/spec.js';
import { requestOf } from '../suite/calls.js';
import type { Call, Plan, Test } from '../suite/model.js';
import { round } from '../text/quantity.js';
import { Attempt } from './attempt.js';
import type { SuiteContext } from './context.js';

const MOST_KEPT = 4000;
const MOST_STDERR_LINES = 20;

export const skipped = (name: string, skipReason: string): TestResult => ({
  name,
  status: 'skipped',
  durationMs: 0,
  failures: [],
  skipReason: skipReason || undefined,
});

export function failed(
  name: string,
  location: SourceLocation,
  failures: Failure[],
  more?: Partial<TestResult>,
): TestResult {
  return {
    name,
    status: 'failed',
    durationMs: 0,
    line: location.source.locate(location.path, 'key')?.line,
    failures,
    ...more,
  };
}

export const blocked = ({ name, location }: Test, cause: string): TestResult =>
  failed(name, location, [{ message: `Not run: ${cause}.` }], { errored: true, blocked: true });

const lastLines = (stderr: string) => stderr.trimEnd().split(/\r?\n/).slice(-MOST_STDERR_LINES).join('\n') || undefined;

const shownRequest = (call: Call) => abridge(toJson(requestOf(call)) ?? null, MOST_KEPT);

function reasonToSkip({ skip, needs, snapshot, plan, budget }: Test, { variables }: SuiteContext): string | undefined {
  if (skip !== undefined) return skip;
  for (const [name, capturer] of needs ?? []) {
    if (!variables.has(name)) return `it needs {{${name}}}, which ${JSON.stringify(capturer.name)} did not capture`;
  }
  const hasOtherCheck =
    plan.expect || plan.expectError || plan.stderr || plan.notifications || plan.client || plan.captures || budget;
  return snapshot && !hasOtherCheck ? unmetCondition(snapshot) : undefined;
}

function planNow(test: Test, { variables }: SuiteContext): Plan | Failure[] {
  try {
    return test.replan?.(variables) ?? test.plan;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.problems.map(({ message, mend }) => ({ message: `With its variables put in: ${message}`, mend }));
  }
}

async function runAttempts(test: Test, plan: Plan, connection: Connection, context: SuiteContext): Promise<TestResult> {
  const { name, retry } = test;
  const { signal } = context.options;
  const log = connection.stderr;
  // stderr is another pipe than stdout, so the end of the last test's log may not have been read yet.
  if (log?.isInUse) await nextTurn();
  log?.mark();
  const started = performance.now();
  for (let attempts = 1; ; attempts++) {
    const attempt = new Attempt(test, plan, connection, context, attempts >= (retry?.attempts ?? 1));
    await attempt.run();
    const { failures, exchange } = attempt;
    const { fault } = exchange ?? {};
    if (fault?.unanswered || context.server.timeoutsInARow > 0)
      await context.server.noteOutcome(fault?.unanswered !== undefined);
    // A crash, a malformed reply and an unscripted question are never polled away.
    const mayImprove =
      connection.isOpen &&
      !attempt.hasMisspoken &&
      !attempt.isMalformed &&
      (!fault || fault.unanswered || fault.status || fault.isUnreachable);
    if (failures.length > 0 && retry && attempts < retry.attempts && mayImprove) {
      await pause(retry.delay, signal);
      for (const capture of plan.captures ?? []) context.variables.delete(capture.name);
      continue;
    }
    const result: TestResult = {
      name,
      status: 'passed',
      durationMs: round(attempts > 1 ? performance.now() - started : attempt.durationMs, 3),
      failures,
    };
    if (retry) result.attempts = attempts;
    if (attempt.performance) result.performance = attempt.performance;
    if (attempt.note) result.note = attempt.note;
    if (failures.length === 0) return result;
    await log?.settle();
    return failed(name, test.location, failures, {
      ...result,
      status: 'failed',
      errored: exchange?.fault && true,
      snapshotDiffers: attempt.snapshotDiffers,
      request: shownRequest(plan.call),
      reply: exchange && !exchange.fault ? abridge(exchange.reply, MOST_KEPT) : undefined,
      // What made a server crash may have been logged before this test.
      stderr: log && lastLines(connection.isOpen ? log.sinceMark : log.recent),
    });
  }
}

async function startAndRun(test: Test, plan: Plan, context: SuiteContext): Promise<TestResult> {
  const connection = await context.server.open(test.name);
  if (connection) return runAttempts(test, plan, connection, context);
  const { fault, stderr = '' } = context.server.failure ?? {};
  return failed(test.name, test.location, fault ? [fault] : [], { errored: true, stderr: lastLines(stderr) });
}

export function runTest(test: Test, context: SuiteContext): TestResult | Promise<TestResult> {
  const { server, variables } = context;
  if (server.failure && test.skip === undefined) return blocked(test, 'the server did not start');
  const reason = reasonToSkip(test, context);
  const plan = reason === undefined ? planNow(test, context) : [];
  // An older value under the same name must not stand in for one that this test fails to capture.
  for (const { name } of test.plan.captures ?? []) variables.delete(name);
  if (reason !== undefined) return skipped(test.name, reason);
  if (Array.isArray(plan)) return failed(test.name, test.location, plan);
  return server.ready ? runAttempts(test, plan, server.ready, context) : startAndRun(test, plan, context);
}
