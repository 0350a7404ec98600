// What --review does before a run and after it.
import { defuse } from '../../report/reporter.js';
import type { Report } from '../../results.js';
import type { PendingSnapshot } from '../../snapshot/pending.js';
import { type FlagName, type Flags, longName } from '../flags.js';
import { usageError } from '../parse.js';
import { chosenReporters, DOCUMENTS } from '../reporters.js';
import { EXIT, type Session } from '../session.js';
import { reviewSnapshots } from './review.js';
import { closingLines } from './screens.js';
import { passes, reviewable, standingAfter, toAsk } from './standing.js';

const ONE_WAY = 'Each is a way to update snapshots. Leave one of them out.';
const RUNS_NOTHING = 'That runs no test, so there would be nothing to review. Leave one of them out.';

const CLASHES: [flag: FlagName, advice: string][] = [
  ['updateSnapshots', ONE_WAY],
  ['accept', ONE_WAY],
  ['watch', 'Leave out --review, and press i while it watches.'],
  ['list', RUNS_NOTHING],
  ['syntaxOnly', RUNS_NOTHING],
  ['strengthThreshold', 'Only tests that pass have a strength. Review first, and then check it.'],
];

/** Throws an InputError when these flags or this terminal allow no review. */
export function checkReview(flags: Flags): void {
  for (const [flag, advice] of CLASHES)
    if (flags[flag] !== undefined) throw usageError(`--review cannot be used with ${longName(flag)}.`, advice);
  if (!process.stdin.isTTY || !process.stdout.isTTY)
    throw usageError(
      '--review asks questions, so it needs a terminal.',
      'Run without it to see the changes. Then store those that you intend with --accept <path>, or all with -u.',
    );
  const { name } = chosenReporters(flags).find((each) => !each.file && DOCUMENTS.includes(each.name)) ?? {};
  if (name)
    throw usageError(
      `--review and the ${name} report would both write to stdout.`,
      `Give the report a file: --reporter ${name}=<file>`,
    );
}

/** For a run that failed. Gives the exit code. */
export async function reviewRun(report: Report, differing: PendingSnapshot[], session: Session): Promise<number> {
  const { output, signal } = session;
  function say(text: string): void {
    output.write(defuse(`${text}\n`));
    output.flush();
  }
  const snapshots = reviewable(differing, report);
  if (snapshots.length === 0) {
    say('\nNothing to review: no test failed only because of its snapshot.');
    return EXIT.failed;
  }
  const written = await reviewSnapshots(toAsk(snapshots), { say, colour: output.colour, signal });
  const standing = standingAfter(report, snapshots);
  say(`\n${closingLines(written, standing, output.colour)}`);
  return passes(standing) ? EXIT.passed : EXIT.failed;
}
