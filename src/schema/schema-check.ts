// The one judge of whether a made-up value meets its schema.
import { describeMismatch, evaluate, type Verdict } from '../expect/evaluate.js';
import { compileSchema } from '../expect/json-schema.js';
import type { Json } from '../json/value.js';

const CHECKS_WITHIN_MS = 1000;

/** Gives the rules that the value breaks, or nothing when that cannot be told, as with a pattern that never ends. */
export type SchemaCheck = (value: Json) => string[] | undefined;

/** Throws when the schema does not compile. */
export function schemaCheck(schema: Json): SchemaCheck {
  const test = compileSchema(schema, 'usable');
  const root = { kind: 'group' as const, source: schema, checks: [{ source: schema, test }] };
  return (value) => {
    const context = { deadline: performance.now() + CHECKS_WITHIN_MS, matchers: new Map() };
    const { mismatches, isBroken } = evaluate({ root, mayNotEnd: false }, value, context) as Verdict;
    if (isBroken) return undefined;
    return mismatches.map(describeMismatch);
  };
}
