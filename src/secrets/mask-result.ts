import type { Json } from '../json/value.js';
import type { Failure, TestResult } from '../results.js';
import type { Secrets } from './secrets.js';

const maskerOf =
  (secrets: Secrets) =>
  <Value extends Json | undefined>(value: Value) =>
    value === undefined ? value : secrets.maskNumbers(secrets.maskValue(value, secrets.maskShown));

export function maskFailure({ path, message, expected, received, diff, mend }: Failure, secrets: Secrets): Failure {
  const mask = maskerOf(secrets);
  return {
    path: mask(path),
    message: mask(message),
    expected: mask(expected),
    received: mask(received),
    diff: mask(diff),
    mend: mask(mend),
  };
}

/** The result with no secret in any text that came from a suite or a server. */
export function maskResult(result: TestResult, secrets: Secrets): TestResult {
  result.name = secrets.mask(result.name);
  if (result.note) result.note = secrets.mask(result.note);
  for (const strength of [result.strength, result.requestStrength])
    for (const miss of strength?.missed ?? []) miss.path = secrets.mask(miss.path);
  if (result.status === 'passed') return result;
  const quoted = result.failures.flatMap(({ expected, received }) => [expected, received]);
  const all = secrets.including([result.request, result.reply, result.stderr, ...quoted].map((each) => each ?? null));
  const mask = maskerOf(all);
  return {
    ...result,
    failures: result.failures.map((failure) => maskFailure(failure, all)),
    snapshotChanges: result.snapshotChanges?.map((change) => ({
      ...change,
      examples: change.examples.map((example) => ({ ...example, test: result.name })),
    })),
    skipReason: mask(result.skipReason),
    request: mask(result.request),
    reply: mask(result.reply),
    stderr: mask(result.stderr),
  };
}
