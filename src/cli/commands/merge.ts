import { resolve } from 'node:path';
import { mergeReports } from '../../report/merge.js';
import { againstErrors } from '../../run/totals.js';
import { findSuites } from '../../suite/discover.js';
import type { Invocation } from '../parse.js';
import { replay, startReporting } from '../reporting.js';
import { EXIT, type Session } from '../session.js';

export async function mergeCommand(invocation: Invocation, { output }: Session): Promise<number> {
  const { args, flags } = invocation;
  // findSuites drops repeats, so each path is expanded by itself: a report that is named twice must be refused.
  const files = args.flatMap((path) => (path.includes('*') ? findSuites([path]) : resolve(path)));
  const report = mergeReports(files, { coverage: flags.coverageThreshold, strength: flags.strengthThreshold });
  await replay(report, await startReporting(invocation, output));
  if (againstErrors(report.suites, report.against).length > 0) return EXIT.badInput;
  return report.success ? EXIT.passed : EXIT.failed;
}
