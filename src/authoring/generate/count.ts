// The closing count: how many tools got a successful call, and why the rest did not.
import type { JsonObject } from '../../json/value.js';
import { plural, someOf } from '../../text/words.js';
import { describeFailingApi, hasFailingApi } from './failing-api.js';
import type { Generated } from './finish.js';
import { type Cause, causesFor, isServerFault } from './skips.js';

const MOST_QUOTED = 5;
/** The skips of these causes say more than the count does. */
const QUOTED: Cause[] = ['unflagged', 'unmatched'];

interface SkippedCall {
  tool: string;
  cause: Cause;
  message: string;
}

interface ToolCount {
  total: number;
  called: number;
  /** The names of the rest. */
  skipped: Partial<Record<Cause, string[]>>;
}

const ORDER = Object.keys(causesFor('')) as Cause[];

const callsIn = (tests: JsonObject[]) =>
  tests.filter((test) => test.tool !== undefined && !test.expectError && !hasFailingApi(test));

/** One for each tool that has a skipped test, with the cause that stands first in ORDER. */
function skippedCalls({ tests, causes }: Generated): SkippedCall[] {
  const all = callsIn(tests)
    .filter(({ skip }) => skip)
    // The writer skips a call itself when it holds a secret.
    .map(({ name, tool, skip }) => ({
      tool: String(tool),
      cause: causes.get(String(name)) ?? 'secret',
      message: String(skip),
    }))
    .sort((a, b) => ORDER.indexOf(a.cause) - ORDER.indexOf(b.cause));
  return all.filter((call) => all.find(({ tool }) => tool === call.tool) === call);
}

/** A tool is among them even if another call to it succeeded. */
export const serverFaults = (generated: Generated): SkippedCall[] =>
  skippedCalls(generated).filter(({ cause }) => isServerFault(cause));

export function countTools(generated: Generated): ToolCount {
  const calls = callsIn(generated.tests);
  const called = new Set(calls.filter(({ skip }) => !skip).map(({ tool }) => tool));
  const skipped: ToolCount['skipped'] = {};
  for (const { tool, cause } of skippedCalls(generated))
    if (!called.has(tool)) skipped[cause] = [...(skipped[cause] ?? []), tool];
  return { total: new Set(calls.map(({ tool }) => tool)).size, called: called.size, skipped };
}

function quote(calls: SkippedCall[]): string[] {
  const lines = calls.slice(0, MOST_QUOTED).map(({ tool, message }) => `    ${tool}: ${message}`);
  return calls.length > MOST_QUOTED ? [...lines, `    and ${calls.length - MOST_QUOTED} more`] : lines;
}

function describeFaults(faults: SkippedCall[], advice: string): string[] {
  if (faults.length === 0) return [];
  return [
    `  ✗ ${faults.length} FAILED through a fault of the server: ${someOf(faults.map(({ tool }) => tool))}`,
    ...quote(faults),
    `    ${advice}`,
  ];
}

/** `generate` is the command that tries again. `advice` takes the place of the usual advice for its causes. */
export function describeCount(
  generated: Generated,
  generate: string,
  advice: Partial<Record<Cause, string>>,
): string[] {
  const { total, called, skipped } = countTools(generated);
  if (total === 0) return [];
  const calls = skippedCalls(generated);
  const causes = causesFor(generate);
  const reasons = ORDER.flatMap((cause) => {
    const names = skipped[cause];
    if (!names || isServerFault(cause)) return [];
    const [what, usual] = causes[cause];
    const quoted = QUOTED.includes(cause) ? quote(calls.filter(({ tool }) => names.includes(tool))) : [];
    return [`  ${names.length} ${what}: ${someOf(names, 4)}`, ...quoted, `    ${advice[cause] ?? usual}`];
  });
  const faults = describeFaults(serverFaults(generated), causes.fault[1]);
  return [
    `Called ${called} of ${plural(total, 'tool')} successfully.`,
    ...faults,
    ...reasons,
    ...describeFailingApi(generated),
  ];
}
