// Tries the skipped tests of the existing suites again, and says what came of it.

import { countTools, describeCount, serverFaults } from '../../authoring/generate/count.js';
import { failingApiFindings } from '../../authoring/generate/failing-api.js';
import { WITHHELD } from '../../authoring/generate/skips.js';
import { type OwnSkip, ownSkipsIn } from '../../authoring/retry/own-skips.js';
import { type Retried, type Retrying, retrySkips } from '../../authoring/retry/retry.js';
import { ServerFailure } from '../../connection/model.js';
import { displayPath } from '../../files/read.js';
import { InputError } from '../../problem.js';
import type { Suite, Test } from '../../suite/model.js';
import { onFirstRevision } from '../../suite/server.js';
import { printable } from '../../text/printable.js';
import { PROGRAM } from '../../text/program.js';
import { commandLine, fileArgument } from '../../text/shell.js';
import { plural, someOf } from '../../text/words.js';
import type { Invocation } from '../parse.js';
import { printResult } from '../print-result.js';
import type { Session } from '../session.js';
import { generateAgain, networkAdvice } from './fake-apis-advice.js';
import { commandToRun } from './new-suite-file.js';

const LEFT_ALONE = {
  withheld: ['not marked read-only', 'If they are safe to call, add --all-tools or --tool NAME.'],
  changed: [
    'with values, checks or comments that may be yours',
    'Remove "skip" to run such a test as it is, or delete the test to have it written anew.',
  ],
  unlisted: ['for a tool that the server no longer lists', 'Delete them.'],
} as const;

/** A suite whose skipped tests were not tried, or could not be written. */
interface Untried {
  file: string;
  reason: string;
}

export interface Retries {
  retried: Retried[];
  untried: Untried[];
}

const namesOf = (tests: Pick<OwnSkip, 'name'>[]) => tests.map(({ name }) => name);

function outcomeOf(
  { suite, triage, generated, isWritten, failed, unplaced }: Retried,
  invocation: Invocation,
): string[] {
  const { file } = suite;
  const tried = `Tried ${plural(triage.retried.length, 'skipped test')} of ${displayPath(file)} again`;
  if (failed.length > 0)
    return [
      `${tried}, but left the file as it was, because the suite would not pass:`,
      ...failed.slice(0, 3).map(({ name, failures }) => `  ${name}: ${failures[0]?.message.split('\n')[0]}`),
      `To see whether it fails as it is, run: ${commandToRun(file, invocation)}`,
      ...(unplaced.length > 0
        ? [`These work now, and can be deleted from it once another suite has them: ${someOf(unplaced, 4)}`]
        : []),
    ];
  if (triage.retried.length === 0) return [];
  const skipped = generated.tests.filter(({ skip }) => skip).length;
  const network = networkAdvice(file, invocation, suite);
  return [
    isWritten
      ? `${tried}, and wrote ${plural(generated.tests.length, 'test')} in ${triage.retried.length === 1 ? 'its' : 'their'} place.`
      : `${tried}. Nothing has changed, so the file is as it was.`,
    ...(skipped > 0 ? [`${skipped} of them ${skipped === 1 ? 'is' : 'are'} still skipped; each says why.`] : []),
    ...describeCount(generated, generateAgain(invocation), { network }),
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
  failingApi: failingApiFindings(generated),
  failed: namesOf(failed),
  leftAlone: {
    withheld: namesOf(triage.withheld),
    changed: namesOf(triage.changed),
    unlisted: namesOf(triage.unlisted),
  },
});

const forAnotherServer = (file: string) =>
  `They are for another server. To try them, run: ${PROGRAM} generate ${commandLine([fileArgument(file)])}`;

/** Each suite is tried in its own world. What goes wrong with one keeps no new suite from being written. */
export async function retryInSuites(
  settings: Omit<Retrying, 'suite' | 'skips' | 'surroundings'>,
  isForServer: (suite: Suite) => boolean,
  invocation: Invocation,
  session: Session,
): Promise<Retries> {
  const retries: Retries = { retried: [], untried: [] };
  function leave(file: string, reason: string): string[] {
    retries.untried.push({ file, reason });
    return [`Left the skipped tests of ${file} as they were. ${reason}`];
  }
  async function retry(suite: Suite, skips: OwnSkip[]): Promise<string[]> {
    const file = displayPath(suite.file);
    // --all-tools was given for one server, and another may hold real data.
    if (!isForServer(suite)) return leave(file, forAnotherServer(file));
    try {
      const surroundings = { ...suite, server: onFirstRevision(suite) };
      const retried = await retrySkips({ ...settings, suite, skips, surroundings });
      retries.retried.push(retried);
      return describeRetried(retried, invocation);
    } catch (error) {
      if (!(error instanceof ServerFailure || error instanceof InputError)) throw error;
      return leave(file, error instanceof InputError ? String(error.problems[0]?.message) : error.fault.message);
    }
  }
  for (const suite of settings.existing) {
    const skips = ownSkipsIn(suite);
    if (skips.length === 0) continue;
    const lines = await retry(suite, skips).finally(() => session.output.showStatus(undefined));
    if (session.signal.aborted) break;
    // It is said at once, because the file is written even if the rest of the command fails.
    if (!invocation.flags.json)
      printResult(invocation, session, undefined, () => lines.map((line) => `${printable(line)}\n`).join(''));
  }
  return retries;
}

/** Without the skipped tests that can be called now and were not replaced, so that the new suite tests their tools. */
export function withoutUnplaced(suite: Suite, { retried }: Retries, { flags }: Invocation): Suite {
  const own = retried.find((each) => each.suite === suite);
  const replaced = own?.failed.length === 0 ? namesOf(own.triage.retried) : [];
  const isAllowedNow = ({ skip }: Test) => skip === WITHHELD.text && (flags.allTools || flags.tool);
  const isUnplaced = (test: Test) =>
    own?.unplaced.includes(test.name) || (isAllowedNow(test) && !replaced.includes(test.name));
  return { ...suite, tests: suite.tests.filter((test) => !isUnplaced(test)) };
}
