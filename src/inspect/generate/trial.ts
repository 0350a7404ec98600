// Tries drafts on a server, and turns what it answered into finished tests.
import type { Connection } from '../../connection/connection.js';
import { differences } from '../../expect/evaluate.js';
import type { Views } from '../../expect/views.js';
import { cut } from '../../json/preview.js';
import { child, isString, type JsonObject } from '../../json/value.js';
import { judgeReply } from '../../run/judge/reply.js';
import type { Secrets } from '../../secrets.js';
import { storedForm } from '../../snapshot/unfold.js';
import { excludeFor } from '../../snapshot/volatile.js';
import { promptCall, resourceCall, sendCall, toolCall } from '../../suite/calls.js';
import type { ServerCall } from '../../suite/model.js';
import type { Draft } from './drafts.js';
import { expectationFor } from './expectation.js';

/** The reply, or why the test must be skipped. */
export type Outcome = Views | string;

function callOf({ test, kind, subject }: Draft): ServerCall {
  if (subject === undefined) return { kind: 'list', list: kind };
  if (kind === 'tools') return toolCall(subject, test.arguments ?? {});
  return kind === 'prompts' ? promptCall(subject, test.arguments ?? {}) : resourceCall(test.resource ?? '');
}

export async function tryDraft(
  draft: Draft,
  connection: Connection,
  timeout: number,
  wasAsked: () => boolean,
): Promise<Outcome> {
  const call = callOf(draft);
  const exchange = await sendCall(call, connection, draft.tool, { timeout });
  if (wasAsked()) return 'The server asks the client a question. Script the answer in "client".';
  const { test, tool } = draft;
  const matchContext = () => ({ deadline: performance.now() + timeout, matchers: new Map() });
  const { failures, views, isMalformed } = await judgeReply(
    exchange,
    { revision: connection.opening.protocolVersion, tool },
    { plan: { call, expectError: 'unjudged' }, validateOutput: true, matchContext },
  );
  const [first] = failures;
  if (!views) return String(first?.message);
  if (isMalformed) return `The official client refuses this result: ${first?.path} ${first?.message}.`;
  if (test.expectError) return views.errorKind ? views : 'The server accepted the call without this argument.';
  if (!views.errorKind) return failures.at(-1)?.message ?? views;
  const said = child(views.error, 'message');
  return `The server refused the made-up ${test.resource ? 'URI' : 'arguments'}: ${cut(String(said).replace(/\s+/g, ' '), 200)}`;
}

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

export function finishTest(
  draft: Draft,
  first: Outcome | undefined,
  second: Outcome | undefined,
  secrets: Secrets,
): JsonObject {
  const { test } = draft;
  if (first === undefined) return test;
  if (isString(first) || isString(second))
    return {
      ...test,
      skip: secrets.maskShown(isString(first) ? first : `It worked once, but not a second time. ${second}`),
    };
  if (test.expectError) return test;
  if (draft.subject === undefined) return { ...test, ...listChecks(draft, first, second ?? first) };
  const expect = expectationFor(first, second ?? first, secrets);
  return expect === undefined ? test : { ...test, expect };
}
