// Tries the skipped tests of the existing suites again, and says what came of it.
import { countTools, describeCount, serverFaults } from '../../authoring/generate/count.js';
import { type OwnSkip, ownSkipsIn } from '../../authoring/retry/own-skips.js';
import { type Retried, type Retrying, retrySkips } from '../../authoring/retry/retry.js';
import { displayPath } from '../../files/read.js';
import { onFirstRevision } from '../../suite/server.js';
import { printable } from '../../text/printable.js';
import { plural, someOf } from '../../text/words.js';
import type { Invocation } from '../parse.js';
import { printResult } from '../print-result.js';
import type { Session } from '../session.js';
import { networkAdvice, withStartAdvice } from './fake-apis-advice.js';
import { commandToRun } from './new-suite-file.js';

const LEFT_ALONE = {
  withheld: ['not marked read-only', 'If they are safe to call, add --all-tools or --tool NAME.'],
  changed: [
    'with values, checks or comments that may be yours',
    'Remove "skip" to run such a test as it is, or delete the test to have it written anew.',
  ],
  unlisted: ['for a tool that the server no longer lists', 'Delete them.'],
} as const;

const namesOf = (tests: Pick<OwnSkip, 'name'>[]) => tests.map(({ name }) => name);

function outcomeOf({ suite, triage, generated, isWritten, failed }: Retried, invocation: Invocation): string[] {
  const { file } = suite;
  const tried = `Tried ${plural(triage.retried.length, 'skipped test')} of ${displayPath(file)} again`;
  if (failed.length > 0)
    return [
      `${tried}, but left the file as it was, because the suite would not pass:`,
      ...failed.slice(0, 3).map(({ name, failures }) => `  ${name}: ${failures[0]?.message.split('\n')[0]}`),
      `If it fails as it is, fix that first: ${commandToRun(file, invocation)}`,
      'If not, delete the skipped tests, and "mcp-jest generate" writes their tests to a new suite.',
    ];
  if (triage.retried.length === 0) return [];
  const skipped = generated.tests.filter(({ skip }) => skip).length;
  const network = networkAdvice(file, invocation, suite);
  return [
    isWritten
      ? `${tried}, and wrote ${plural(generated.tests.length, 'test')} in ${triage.retried.length === 1 ? 'its' : 'their'} place.`
      : `${tried}. Nothing has changed, so the file is as it was.`,
    ...(skipped > 0 ? [`${skipped} of them ${skipped === 1 ? 'is' : 'are'} still skipped; each says why.`] : []),
    ...describeCount(generated, { network }),
  ];
}

function describeRetried(retried: Retried, invocation: Invocation): string[] {
  const left = Object.entries(LEFT_ALONE).flatMap(([group, [what, advice]]) => {
    const names = namesOf(retried.triage[group as keyof typeof LEFT_ALONE]);
    return names.length > 0 ? [`  ${names.length} ${what}: ${someOf(names, 4)}`, `    ${advice}`] : [];
  });
  const heading = `Left these skipped tests of ${displayPath(retried.suite.file)} alone:`;
  return [...outcomeOf(retried, invocation), ...(left.length > 0 ? [heading, ...left] : [])];
}

export const hasNews = ({ triage: { retried, withheld, changed, unlisted } }: Retried): boolean =>
  [retried, withheld, changed, unlisted].some((skips) => skips.length > 0);

/** For --json. */
export const retriedAsJson = ({ suite, triage, generated, failed }: Retried): object => ({
  file: displayPath(suite.file),
  tried: namesOf(triage.retried),
  tools: countTools(generated),
  serverFaults: serverFaults(generated),
  failed: namesOf(failed),
  leftAlone: {
    withheld: namesOf(triage.withheld),
    changed: namesOf(triage.changed),
    unlisted: namesOf(triage.unlisted),
  },
});

/** Each suite is tried on its own server, in its own world. */
export async function retryInSuites(
  settings: Omit<Retrying, 'suite' | 'skips' | 'surroundings'>,
  invocation: Invocation,
  session: Session,
): Promise<Retried[]> {
  const all: Retried[] = [];
  for (const suite of settings.existing) {
    const skips = ownSkipsIn(suite);
    if (skips.length === 0) continue;
    const surroundings = { ...suite, server: onFirstRevision(suite) };
    const retried = await retrySkips({ ...settings, suite, skips, surroundings }).catch((error) => {
      throw withStartAdvice(error, invocation, surroundings);
    });
    if (session.signal.aborted) break;
    all.push(retried);
    const lines = describeRetried(retried, invocation).map((line) => `${printable(line)}\n`);
    // It is said at once, because the file is written even if the rest of the command fails.
    if (!invocation.flags.json) printResult(invocation, session, undefined, () => lines.join(''));
  }
  return all;
}
