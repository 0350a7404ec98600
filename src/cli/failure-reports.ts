// When a command ends with an error, its report files say so: otherwise an earlier run's report would pass for this one's.
import { existsSync } from 'node:fs';
import { plainFileAt } from '../files/identity.js';
import { displayPath } from '../files/read.js';
import { writeAtomically, writtenFiles } from '../files/write.js';
import { describeProblem, InputError, messageOf } from '../problem.js';
import { PLAIN } from '../report/palette.js';
import { emptyReport } from '../run/totals.js';
import { printable, printableLines } from '../text/printable.js';
import { isReplaceable } from './earlier-reports.js';
import { kindOf } from './file-kinds.js';
import type { Flags } from './flags.js';
import { addFixturesOf, addNamedInputs, isInput, isMentioned } from './inputs.js';
import type { Invocation } from './parse.js';
import { addReporterModules, type ReporterChoice, readReporterChoice, reasonToKeep, reporterFor } from './reporters.js';
import { type Session, writeStderr } from './session.js';

/** Nothing when the reporter is unknown, or fails. */
async function render(name: string, flags: Flags, errors: string[]): Promise<string | undefined> {
  try {
    const reporter = await reporterFor(name, flags, PLAIN);
    const start = await reporter({ type: 'run-start', total: 0 });
    const end = await reporter({ type: 'run-end', report: emptyReport(errors) });
    return [start, end].filter((text) => typeof text === 'string').join('');
  } catch {
    return undefined;
  }
}

const warn = (text: string) => writeStderr(`warning ${printable(text)}\n`);

/** If the suites did not load, some inputs are unknown, so a file that only looks like an input is kept too. */
function reasonToKeepUnloaded(name: string, file: string): string | undefined {
  const reason = reasonToKeep(name, file);
  if (reason || isReplaceable(file)) return reason;
  const kind = kindOf(file)?.name ?? (isMentioned(file) ? 'a file that a suite uses' : undefined);
  return kind && `which looks like ${kind}`;
}

async function replaceReport({ name, file }: Required<ReporterChoice>, flags: Flags, errors: string[]): Promise<void> {
  if (writtenFiles.has(file) || isInput(file)) return;
  const existed = plainFileAt(file) !== undefined;
  const reason = reasonToKeepUnloaded(name, file);
  if (reason) {
    const isRefused = errors.some((error) => error.includes(displayPath(file)));
    if (!isRefused) warn(`No report was written to ${displayPath(file)}, ${reason}.`);
    return;
  }
  const text = await render(name, flags, errors);
  if (text === undefined && !existed) return;
  // A name that is mistyped has written nothing before, so the file cannot be its earlier report.
  if (text === undefined && !isReplaceable(file) && !existsSync(name)) return;
  try {
    writeAtomically(file, text ?? printableLines(`mcp-jest failed.\n${errors.join('\n')}\n`));
  } catch {
    if (existed) warn(`${displayPath(file)} cannot be replaced, so it is still the report of an earlier run.`);
  }
}

export async function reportFailure(
  error: unknown,
  invocation: Omit<Invocation, 'command'>,
  { output, secrets }: Session,
): Promise<void> {
  const { flags } = invocation;
  const wanted = [...new Set(flags.reporter)].map(readReporterChoice);
  if (wanted.length === 0) return;
  const causes = error instanceof InputError ? error.problems.map(describeProblem) : [messageOf(error)];
  const errors = causes.map((cause) => secrets.maskShown(cause));
  addNamedInputs(invocation);
  if (wanted.some(({ file }) => file && !isReplaceable(file))) addFixturesOf(invocation.args);
  addReporterModules(wanted);
  // A reporter's module may print as it loads.
  output.reserve();
  for (const { name, file } of wanted) {
    if (file) await replaceReport({ name, file }, flags, errors);
    else if (name === 'github' && !flags.json) output.write((await render(name, flags, errors)) ?? '');
  }
}
