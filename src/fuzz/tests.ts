// The errors that a fuzz run found, as tests that fail until the server is fixed.

import { callWorldOf } from '../authoring/writer/pieces.js';
import { SuiteWriter } from '../authoring/writer/suite-writer.js';
import { fill } from '../json/template.js';
import type { JsonObject } from '../json/value.js';
import type { Stage } from '../run/stage.js';
import { worldVariables } from '../run/stage.js';
import type { Secrets } from '../secrets/secrets.js';
import type { Finding, FindingId } from './model.js';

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
const callFor = ({ tool, arguments: args, omitsArguments }: Finding, stage: Stage): JsonObject =>
  omitsArguments
    ? { method: 'tools/call', params: { name: tool } }
    : { tool, arguments: fill(args, worldVariables(stage)) };

/** The shape of a raw request's result is not checked, so that test would pass before the fix. */
const canBeTested = ({ id, level, confirmed, omitsArguments }: Finding) =>
  level === 'error' && confirmed && !(omitsArguments && id === 'malformed-reply');

export function testsFor(findings: Finding[], stage: Stage, secrets: Secrets, timeout: number): SuiteWriter {
  const writer = new SuiteWriter({ secrets, world: callWorldOf(stage), variables: stage.variables });
  for (const finding of findings.filter(canBeTested))
    writer.add({
      name: `${finding.tool} ${PROMISES[finding.id]}`,
      call: callFor(finding, stage),
      keys: keysFor(finding, timeout),
    });
  return writer;
}
