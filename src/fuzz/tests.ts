// The errors that a fuzz run found, as tests that fail until the server is fixed.

import { callWorldOf } from '../authoring/writer/pieces.js';
import { SuiteWriter } from '../authoring/writer/suite-writer.js';
import { stringifyJson } from '../json/stringify.js';
import { fill } from '../json/template.js';
import { arrayOr, type JsonObject } from '../json/value.js';
import type { Stage } from '../run/stage.js';
import { worldVariables } from '../run/stage.js';
import type { Secrets } from '../secrets/secrets.js';
import type { Finding, FindingId, ToolCall } from './model.js';

const PROMISES: Partial<Record<FindingId, string>> = {
  crash: 'does not crash',
  hang: 'replies in time',
  'malformed-reply': 'sends a well-formed reply',
  'output-schema': 'meets its outputSchema',
  'internal-error': 'has no internal error',
  'secret-leak': 'leaks no secret',
};

const keysFor = ({ id, expect }: Finding, timeout: number): JsonObject => ({
  expectError: 'optional',
  ...(expect && { expect }),
  ...(id === 'hang' && { timeout }),
});

/** A test with `tool` always sends `arguments`, so a call without them is written as a raw request. */
const callFor = (
  { tool, arguments: args, omitsArguments }: ToolCall & Pick<Finding, 'omitsArguments'>,
  stage: Stage,
): JsonObject =>
  omitsArguments
    ? { method: 'tools/call', params: { name: tool } }
    : { tool, arguments: fill(args, worldVariables(stage)) };

/** The shape of a raw request's result is not checked, so that test would pass before the fix. */
const canBeTested = ({ id, level, confirmed, omitsArguments }: Finding) =>
  level === 'error' && confirmed && !(omitsArguments && id === 'malformed-reply');

interface Writing {
  stage: Stage;
  secrets: Secrets;
  timeout: number;
}

function suiteOf(findings: Finding[], { stage, secrets, timeout }: Writing): JsonObject {
  const writer = new SuiteWriter({ secrets, world: callWorldOf(stage), variables: stage.variables });
  const after = findings[0]?.after ?? [];
  // The fix may be to refuse the write.
  for (const call of after)
    writer.add({ name: `calls ${call.tool}`, call: callFor(call, stage), keys: { expectError: 'optional' } });
  for (const finding of findings)
    writer.add({
      name: `${finding.tool} ${PROMISES[finding.id]}`,
      call: callFor(finding, stage),
      keys: keysFor(finding, timeout),
    });
  // Each error was confirmed on a new server.
  const { tests, ...head } = writer.suite({ isolation: 'test' });
  const all = arrayOr(tests);
  return {
    ...head,
    ...(after.length > 0 && { beforeEach: all.slice(0, after.length) }),
    tests: all.slice(after.length),
  };
}

/** Steps run before every test of a suite, so the errors that need other calls first get suites of their own. */
export function suitesFor(findings: Finding[], writing: Writing): JsonObject[] {
  const groups = new Map<string, Finding[]>([['[]', []]]);
  for (const finding of findings.filter(canBeTested)) {
    const key = stringifyJson((finding.after ?? []).map((call) => ({ ...call })));
    groups.set(key, [...(groups.get(key) ?? []), finding]);
  }
  return [...groups.values()].filter((group) => group.length > 0).map((group) => suiteOf(group, writing));
}
