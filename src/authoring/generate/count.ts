// The closing count: how many tools got a successful call, and why the rest did not.
import { plural, someOf } from '../../text/words.js';
import type { Generated } from './finish.js';
import { CAUSES, type Cause } from './skips.js';

interface ToolCount {
  total: number;
  called: number;
  /** The names of the rest. */
  skipped: Partial<Record<Cause, string[]>>;
}

export function countTools({ tests, causes }: Generated): ToolCount {
  const calls = tests.filter(({ tool, expectError }) => tool !== undefined && !expectError);
  const skipped: ToolCount['skipped'] = {};
  for (const { name, tool } of calls.filter(({ skip }) => skip)) {
    // The writer skips a call itself when it holds a secret.
    const cause = causes.get(String(name)) ?? 'secret';
    skipped[cause] = [...(skipped[cause] ?? []), String(tool)];
  }
  return { total: calls.length, called: calls.filter(({ skip }) => !skip).length, skipped };
}

export function describeCount({ total, called, skipped }: ToolCount): string[] {
  if (total === 0) return [];
  const reasons = Object.entries(skipped).flatMap(([cause, names]) => {
    const [what, advice] = CAUSES[cause as Cause];
    return [`  ${names.length} ${what}: ${someOf(names, 4)}`, `    ${advice}`];
  });
  return [`Called ${called} of ${plural(total, 'tool')} successfully.`, ...reasons];
}
