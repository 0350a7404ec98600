// A tool's result against the outputSchema that the tool declares.
import { evaluate, type MatchContext, type Verdict } from '../../expect/evaluate.js';
import { listFailures } from '../../expect/failures.js';
import { compileSchema, type SchemaTest } from '../../expect/json-schema.js';
import { child, type Json, type JsonObject } from '../../json/value.js';
import { messageOf } from '../../problem.js';
import type { Failure } from '../../results.js';
import { TURN_OFF } from './result-shape.js';

const compiled = new WeakMap<JsonObject, SchemaTest | Failure>();

function compile(schema: Json): SchemaTest | Failure {
  try {
    return compileSchema(schema, 'usable');
  } catch (error) {
    return { message: `The tool's outputSchema does not compile: ${messageOf(error)}.`, mend: TURN_OFF };
  }
}

export function judgeOutputSchema(result: JsonObject, tool: JsonObject, matchContext: () => MatchContext): Failure[] {
  const schema = tool.outputSchema ?? undefined;
  // A task that was asked for by hand is not yet the tool's result.
  if (schema === undefined || child(result.task, 'taskId') !== undefined) return [];
  const test = compiled.get(tool) ?? compile(schema);
  compiled.set(tool, test);
  if (typeof test !== 'function') return [test];
  if (result.structuredContent === undefined)
    return [{ message: 'The tool declares an outputSchema, but its result has no structuredContent.', mend: TURN_OFF }];
  const root = { kind: 'group' as const, source: schema, checks: [{ source: schema, test }] };
  const { mismatches } = evaluate({ root, mayNotEnd: false }, result.structuredContent, matchContext()) as Verdict;
  if (mismatches.length === 0) return [];
  return [
    ...listFailures(mismatches, ['structuredContent']),
    { message: "The result does not meet the tool's own outputSchema.", mend: `Fix the server. ${TURN_OFF}` },
  ];
}
