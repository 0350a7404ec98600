// One finding for one cause, however many tools show it.
import type { Finding, ReportedFinding } from './model.js';

/** The first tool's finding stands for the others. A finding with no `cause` stands alone. */
export function groupByCause(findings: Finding[]): ReportedFinding[] {
  const groups = new Map<string | Finding, ReportedFinding>();
  for (const finding of findings) {
    const { cause, expect: _, ...shown } = finding;
    const key = cause ? [shown.id, shown.level, shown.confirmed, cause].join('\n') : finding;
    const first = groups.get(key);
    if (first) first.alsoIn = [...(first.alsoIn ?? []), shown];
    else groups.set(key, shown);
  }
  return [...groups.values()];
}
