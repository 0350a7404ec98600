// The checks that every reply must pass: the kind of outcome, `expect`, and the tool's output schema.

import type { Connection } from '../connection/connection.js';
import { type Exchange, resultOf } from '../connection/model.js';
import type { ToolLookup } from '../connection/tool-catalog.js';
import { andThen, evaluate, type MatchContext, type Verdict } from '../expect/evaluate.js';
import { listFailures, toFailures } from '../expect/failures.js';
import { compileSchema, type SchemaTest } from '../expect/json-schema.js';
import type { Expectation } from '../expect/tree.js';
import type { Views } from '../expect/views.js';
import { abridge, preview } from '../json/preview.js';
import { child, type Json, type JsonObject } from '../json/value.js';
import { messageOf } from '../problem.js';
import type { Failure } from '../results.js';
import { toolNameOf } from '../suite/calls.js';
import type { Call, Plan } from '../suite/model.js';
import { didYouMean } from '../text/suggest.js';
import { someOf } from '../text/words.js';
import { TURN_OFF } from './judge-result.js';

const KIND_WORDS = { protocol: 'a JSON-RPC error', tool: 'a tool error (isError: true)', either: 'an error' };

/** An `isError` of "true" would otherwise count as success, so it is refused even with `validateOutput` off. */
export function refuseMalformedToolResult(exchange: Exchange, checksContent: boolean): Exchange {
  const { isError, content } = resultOf(exchange) ?? {};
  const refuse = (flaw: string) => ({
    fault: { message: `The reply is malformed: ${flaw}.` },
    durationMs: exchange.durationMs,
  });
  if (typeof (isError ?? false) !== 'boolean')
    return refuse(`"isError" must be true or false, not ${preview(isError)}`);
  if (checksContent && !Array.isArray(content ?? []))
    return refuse(`"content" must be an array, not ${preview(content)}`);
  return exchange;
}

function unlistedToolMend(call: Call, listed: ToolLookup | undefined, { tools }: Connection): string | undefined {
  const name = toolNameOf(call);
  if (name === undefined || listed?.tool || tools.names.length === 0) return undefined;
  return `The server lists no tool ${JSON.stringify(name)}. ${didYouMean(name, tools.names) ?? `It has: ${someOf(tools.names)}.`}`;
}

function judgeOutcome(
  { expectError, call }: Plan,
  views: Views,
  listed: ToolLookup | undefined,
  connection: Connection,
): Failure | undefined {
  const { errorKind } = views;
  if (expectError === 'unjudged' || expectError === errorKind || (expectError === 'either' && errorKind))
    return undefined;
  if (!errorKind)
    return {
      message: `expected ${KIND_WORDS[expectError ?? 'either']}, got a result: ${preview(views.gist, 200)}`,
    };
  const [code, said] = [child(views.error, 'code'), child(views.error, 'message')];
  const got = `${KIND_WORDS[errorKind]}${code === undefined ? '' : ` with code ${preview(code)}`}: ${preview(said ?? views.error, 500)}`;
  const received = abridge(views.error ?? null, 2000);
  if (expectError)
    return {
      message: `expected ${KIND_WORDS[expectError]}, got ${got}`,
      received,
      mend: '"expectError": true takes either kind.',
    };
  return {
    message: `The server answered with ${got}`,
    received,
    mend: unlistedToolMend(call, listed, connection) ?? 'If that is what should happen, add "expectError": true.',
  };
}

const outputTests = new WeakMap<JsonObject, SchemaTest | Failure>();

function outputTestOf(tool: JsonObject, schema: Json): SchemaTest | Failure {
  try {
    if (!outputTests.has(tool)) outputTests.set(tool, compileSchema(schema, 'usable'));
  } catch (error) {
    outputTests.set(tool, {
      message: `The tool's outputSchema does not compile: ${messageOf(error)}.`,
      mend: TURN_OFF,
    });
  }
  return outputTests.get(tool) as SchemaTest | Failure;
}

function judgeOutput(
  { tool, fault }: ToolLookup,
  views: Views,
  connection: Connection,
  matchContext: () => MatchContext,
): Failure[] {
  if (fault && 'tools' in connection.opening.capabilities) {
    return [
      {
        message: `The result cannot be checked against an outputSchema, because the tools could not be listed. ${fault.message}`,
        mend: TURN_OFF,
      },
    ];
  }
  const schema = tool?.outputSchema ?? undefined;
  // A task that was asked for by hand is not yet the tool's result.
  if (!tool || schema === undefined || child(views.result.task, 'taskId') !== undefined) return [];
  const test = outputTestOf(tool, schema);
  const value = views.result.structuredContent;
  if (typeof test !== 'function') return [test];
  if (value === undefined)
    return [{ message: 'The tool declares an outputSchema, but its result has no structuredContent.', mend: TURN_OFF }];
  const root = { kind: 'group' as const, source: schema, checks: [{ source: schema, test }] };
  const { mismatches } = evaluate({ root, mayNotEnd: false }, value, matchContext()) as Verdict;
  if (mismatches.length === 0) return [];
  return [
    ...listFailures(mismatches, ['structuredContent']),
    { message: "The result does not meet the tool's own outputSchema.", mend: `Fix the server. ${TURN_OFF}` },
  ];
}

/** The official client checks an error's structuredContent too, and then shows its own complaint instead of the error. */
export function hidesItsError(views: Views, { listed, connection, matchContext }: Judging): boolean {
  if (views.errorKind !== 'tool' || !listed?.tool || !views.result.structuredContent) return false;
  return judgeOutput(listed, views, connection, matchContext).length > 0;
}

export interface Judging {
  plan: Plan;
  expect?: Expectation;
  connection: Connection;
  listed?: ToolLookup;
  validateOutput: boolean;
  matchContext(): MatchContext;
}

export function judgeReply(
  views: Views,
  { plan, expect, connection, listed, validateOutput, matchContext }: Judging,
): Failure[] | Promise<Failure[]> {
  const wrongOutcome = judgeOutcome(plan, views, listed, connection);
  if (wrongOutcome) return [wrongOutcome];
  const ofSchema =
    listed && validateOutput && !views.errorKind ? judgeOutput(listed, views, connection, matchContext) : [];
  if (!expect) return ofSchema;
  // A whole response is matched as it is, with none of the allowances that the top of a result gets.
  const verdict =
    plan.call.kind === 'message'
      ? evaluate(expect, views.message, { ...matchContext(), views: undefined })
      : evaluate(expect, views, matchContext());
  return andThen(verdict, (settled) =>
    settled.mismatches.length === 0 ? ofSchema : [...toFailures(settled), ...ofSchema],
  );
}
