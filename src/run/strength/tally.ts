import type { TestStrength } from '../../results.js';
import type { ProbeOutcome } from '../../snapshot/probe.js';

/** Judges each change in turn. Gives nothing when none of them counts. */
export async function tally<Wrong>(
  changes: Wrong[],
  judge: (wrong: Wrong) => Promise<ProbeOutcome>,
  describe: (wrong: Wrong) => TestStrength['missed'][number],
): Promise<TestStrength | undefined> {
  const strength: TestStrength = { noticed: 0, total: 0, missed: [] };
  for (const wrong of changes) {
    const outcome = await judge(wrong);
    if (outcome !== 'ignored') strength.total++;
    if (outcome === 'noticed') strength.noticed++;
    if (outcome === 'missed') strength.missed.push(describe(wrong));
  }
  return strength.total > 0 ? strength : undefined;
}
