// A test whose caller was refused a session, and which needs none: it expects an HTTP status, or is a plain request.
import { timeoutFor } from '../connection/debugger.js';
import { sendPlain } from '../connection/http/plain-request.js';
import { type Exchange, type HttpClient, type PlainRequest, ServerFailure } from '../connection/model.js';
import { SideOutputLog } from '../connection/side-output.js';
import { sendCall } from '../suite/calls.js';
import type { Call, ServerCall } from '../suite/model.js';
import { type Attempt, matchContextOf } from './attempt.js';
import { withStatusAsReply } from './judge/http.js';
import { makeCall, type Observation } from './observe.js';
import type { ServerHandle } from './server-handle.js';

/** Each refused opening starts with no cookies, so those of a caller's plain requests are kept here. */
const cookiesOf = new WeakMap<ServerHandle, HttpClient['cookies']>();

function sendRequest(request: PlainRequest, { test, context: { server, options } }: Attempt): Promise<Exchange> {
  const client = server.failure?.httpClient as HttpClient;
  const cookies = cookiesOf.get(server) ?? client.cookies;
  cookiesOf.set(server, cookies);
  const limits = { timeout: timeoutFor(server.spec, test.timeout), maxReplySize: server.spec.maxReplySize };
  return sendPlain(request, { ...client, cookies }, { ...options, ...limits });
}

/** Each call asks for a session anew, so that a retry or a budget sees an answer of its own. */
async function openAndCall(call: ServerCall, { test, context }: Attempt): Promise<Exchange> {
  const started = performance.now();
  try {
    const connection = await context.server.connect();
    return await sendCall(call, connection, undefined, { timeout: test.timeout }).finally(connection.close);
  } catch (error) {
    if (!(error instanceof ServerFailure)) throw error;
    const { status, errorStatus } = error.refusal ?? {};
    return { fault: { ...error.fault, status, errorStatus }, durationMs: performance.now() - started };
  }
}

export async function observeWithoutSession(attempt: Attempt): Promise<Observation> {
  const { plan, context } = attempt;
  const { conversation, shared } = context.server;
  const server = { revision: '' };
  const send = async (call: Call) =>
    withStatusAsReply(
      await (call.kind === 'http' ? sendRequest(call.http, attempt) : openAndCall(call as ServerCall, attempt)),
      plan,
    );

  const stderr = plan.stderr && shared?.running?.server.stderr;
  const log = new SideOutputLog();
  await stderr?.settle();
  stderr?.listeners.add(log.addStderr);
  conversation.begin(plan.client, 1, () => matchContextOf(attempt), false);
  const made = await makeCall(attempt, server, send);
  await stderr?.settle();
  stderr?.listeners.delete(log.addStderr);
  return { ...made, server, conversation: conversation.end(), sideOutput: log.result(stderr !== undefined) };
}
