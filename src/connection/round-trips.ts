// Replies that are not yet the result: a task to poll, or questions to answer first.

import { pause } from '../deadline.js';
import { preview } from '../json/preview.js';
import { child, isObject, type Json, type JsonObject, objectOr, omit, setField } from '../json/value.js';
import { type Exchange, type Fault, type Reply, type Request, resultOf } from './model.js';
import { startTimeLimit, type TimeLimit, timedOut } from './rpc.js';

const MOST_ROUND_TRIPS = 100;
const QUICKEST_POLL_MS = 20;
const SLOWEST_POLL_MS = 100;
const LAST_POLL_MS = 250;
const CANCELS_WITHIN_MS = 1000;

/** What the further requests of one call need of the connection. */
export interface CallContext {
  timeLimit: TimeLimit;
  signal?: AbortSignal;
  send(request: Request, timeLimit?: TimeLimit): Promise<Exchange>;
  answer(request: Request): Promise<Reply>;
}

async function answerAll(
  questions: Json | undefined,
  context: CallContext,
): Promise<{ answers: JsonObject; fault?: Fault }> {
  const answers: JsonObject = {};
  for (const [key, question] of Object.entries(objectOr(questions))) {
    const method = String(child(question, 'method'));
    const reply = await context.answer({ method, params: child(question, 'params') });
    if ('error' in reply)
      return { answers, fault: { message: `The call cannot go on: its ${method} request has no answer.` } };
    setField(answers, key, reply.result);
  }
  return { answers };
}

/** Sends the request again with the client's answers, for as long as the server says `input_required`. */
export async function completeInput(request: Request, context: CallContext): Promise<Exchange> {
  let exchange = await context.send(request);
  let { durationMs } = exchange;
  for (let trips = 1; ; trips++) {
    const { resultType, inputRequests, requestState } = resultOf(exchange) ?? {};
    if (resultType !== 'input_required') return { ...exchange, durationMs };
    if (trips > MOST_ROUND_TRIPS) {
      return {
        fault: {
          message: `The server still said input_required after ${MOST_ROUND_TRIPS} round trips, which is the limit.`,
        },
        durationMs,
      };
    }
    const { answers, fault } = await answerAll(inputRequests, context);
    if (fault) return { fault, durationMs };
    const more = { inputResponses: inputRequests && answers, requestState } as JsonObject;
    exchange = await context.send({ method: request.method, params: { ...objectOr(request.params), ...more } });
    durationMs += exchange.durationMs;
  }
}

function namedInterval({ pollIntervalMs, pollInterval }: JsonObject): number | undefined {
  const interval = Number(pollIntervalMs ?? pollInterval);
  return interval > 0 ? interval : undefined;
}

/** How long to wait before the next poll, given the interval that the server named. All in milliseconds. */
export function pollDelay(named: number | undefined, elapsed: number, left: number): number {
  // Left to us, the wait is a quarter of the time so far, so that it adds little to a short task's duration.
  const wanted = named ?? Math.min(SLOWEST_POLL_MS, Math.max(QUICKEST_POLL_MS, elapsed / 4));
  // One poll is brought forward to just before the timeout, so that a finished task is not reported as late.
  const untilLastPoll = left - LAST_POLL_MS;
  return Math.min(wanted, untilLastPoll > QUICKEST_POLL_MS ? untilLastPoll : left);
}

/** Polls until `finish` gives the outcome. The duration is the whole time that the task took. */
async function poll(
  task: JsonObject,
  elapsedMs: number,
  context: CallContext,
  finish: (task: JsonObject) => Promise<Exchange | undefined>,
): Promise<Exchange> {
  const started = performance.now() - elapsedMs;
  const elapsed = () => performance.now() - started;
  const left = () => context.timeLimit.deadline - performance.now();
  const params = { taskId: task.taskId ?? null };
  let state = task;
  let interval = namedInterval(task);
  const wait = () => pause(pollDelay(interval, elapsed(), left()), context.signal);
  if (interval !== undefined && task.status === 'working' && left() > LAST_POLL_MS) await wait();
  while (left() > 0) {
    const polled = await context.send({ method: 'tasks/get', params });
    state = resultOf(polled) ?? state;
    interval = namedInterval(state) ?? interval;
    const outcome = resultOf(polled) ? await finish(state) : polled;
    if (!outcome) await wait();
    else if (!outcome.fault || left() > 0) return { ...outcome, durationMs: elapsed() };
  }
  await context.send({ method: 'tasks/cancel', params }, startTimeLimit(CANCELS_WITHIN_MS));
  const fault = timedOut(`the task, which was ${preview(state.statusMessage ?? state.status)}`, context.timeLimit);
  return { fault, durationMs: elapsed() };
}

/** A task of the 2025-11-25 revision. Its questions come as requests while `tasks/result` is pending. */
export function awaitTask(task: JsonObject, elapsedMs: number, context: CallContext): Promise<Exchange> {
  const fetchResult = () => context.send({ method: 'tasks/result', params: { taskId: task.taskId ?? null } });
  return poll(task, elapsedMs, context, async ({ status }) => (status === 'working' ? undefined : fetchResult()));
}

function outcomeOfEndedTask(task: JsonObject): Exchange {
  const { status, result, error } = task;
  if (status === 'completed' && isObject(result)) return { reply: { result }, message: task, durationMs: 0 };
  if (isObject(error)) return { reply: { error }, message: task, durationMs: 0 };
  return { fault: { message: `The task ended with no result: ${preview(task, 200)}` }, durationMs: 0 };
}

/** A task of the extension to the stateless revision, which carries its questions and its outcome. */
export function awaitStatelessTask(task: JsonObject, elapsedMs: number, context: CallContext): Promise<Exchange> {
  const answered = new Set<string>();
  /** Gives nothing when the answers were taken, so that polling goes on. */
  async function answerNewQuestions({ inputRequests, taskId = null }: JsonObject): Promise<Exchange | undefined> {
    const questions = omit(objectOr(inputRequests), (key) => answered.has(key));
    const { answers, fault } = await answerAll(questions, context);
    if (fault) return { fault, durationMs: 0 };
    for (const key of Object.keys(answers)) answered.add(key);
    const updated = await context.send({ method: 'tasks/update', params: { taskId, inputResponses: answers } });
    return resultOf(updated) ? undefined : updated;
  }
  return poll(task, elapsedMs, context, async (state) => {
    if (state.status === 'working') return undefined;
    return state.status === 'input_required' ? answerNewQuestions(state) : outcomeOfEndedTask(state);
  });
}
