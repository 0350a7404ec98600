// Lets a command that checks a server, such as validate, write the same reports as a run.
import { ServerFailure } from '../connection/model.js';
import type { Failure, Report, TestResult } from '../results.js';
import { emptyReport, summarise } from '../run/totals.js';
import { maskResult } from '../secrets/mask-result.js';
import type { Secrets } from '../secrets/secrets.js';
import { reportFailure } from './failure-reports.js';
import type { Invocation } from './parse.js';
import { type Command, catchServerFailure, printResult } from './print-result.js';
import { chosenReporters } from './reporters.js';
import { replay, startReporting } from './reporting.js';
import { EXIT, type Session } from './session.js';

/** One test in a report. It fails when it has failures. */
export interface Check {
  name: string;
  failures: Failure[];
  /** Shows a check without failures as skipped. */
  skipReason?: string;
}

export interface CheckedServer {
  /** What `--json` prints, beside `version` and `success`. */
  result: object;
  /** What is printed without `--json`, unless a reporter writes to stdout. */
  text: () => string;
  /** The name of the one suite in a report. */
  name: string;
  /** The file that annotations point at, if there is one. */
  file?: string;
  /** The command fails when one of these does. */
  checks: Check[];
  /** Shown in the reports, and never fail. */
  warnings: string[];
}

function toTest({ name, failures, skipReason }: Check): TestResult {
  if (failures.length > 0) return { name, status: 'failed', durationMs: 0, failures };
  return { name, status: skipReason ? 'skipped' : 'passed', durationMs: 0, failures, skipReason };
}

function toReport({ name, file = '', checks, warnings }: CheckedServer, startedAt: Date, secrets: Secrets): Report {
  const durationMs = Date.now() - startedAt.getTime();
  const tests = checks.map((check) => maskResult(toTest(check), secrets));
  const suites = [{ name: secrets.mask(name), file, durationMs, warnings: warnings.map(secrets.maskShown), tests }];
  const summary = summarise(suites, durationMs);
  return { ...emptyReport([]), success: summary.failed === 0, startedAt: startedAt.toISOString(), summary, suites };
}

/** Makes a command of a function that checks something. It handles `--json`, `--reporter` and the exit code. */
export function checkingCommand(check: (invocation: Invocation, session: Session) => Promise<CheckedServer>): Command {
  return catchServerFailure(async (invocation, session) => {
    const { flags } = invocation;
    const all = chosenReporters(flags);
    // On stdout, "default" and --json stand for the command's own output.
    const own = all.find(({ name, file }) => !file && name === (flags.json ? 'json' : 'default'));
    const others = all.filter((each) => each !== own);
    const reporting = await startReporting(invocation, session.output, others);
    const startedAt = new Date();
    const outcome = await check(invocation, session).catch(async (error) => {
      if (error instanceof ServerFailure) await reportFailure(error, invocation, session);
      throw error;
    });
    const report = toReport(outcome, startedAt, session.secrets);
    if (own) printResult(invocation, session, { version: 1, success: report.success, ...outcome.result }, outcome.text);
    await replay(report, reporting);
    return report.success ? EXIT.passed : EXIT.failed;
  });
}
