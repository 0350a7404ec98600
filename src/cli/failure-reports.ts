// When a command ends with an error, its report files say so: otherwise an earlier run's report would pass for this one's.
import { plainFileAt } from '../files/identity.js';
import { displayPath } from '../files/read.js';
import { writeAtomically, writtenFiles } from '../files/write.js';
import { describeProblem, InputError, messageOf } from '../problem.js';
import { PLAIN } from '../report/palette.js';
import { emptyReport } from '../run/totals.js';
import { printable, printableLines } from '../text/printable.js';
import { isReport, kindOf } from './file-kinds.js';
import type { Flags } from './flags.js';
import { addNamedInputs, isInput, isMentioned } from './inputs.js';
import type { Invocation } from './parse.js';
import { addReporterModules, type ReporterChoice, readReporterChoice, reporterFor } from './reporters.js';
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

async function replaceReport({ name, file }: Required<ReporterChoice>, flags: Flags, errors: string[]): Promise<void> {
  if (writtenFiles.has(file) || isInput(file)) return;
  // If the suites did not load, some inputs are unknown, so a file that only looks like an input is kept too.
  const existed = plainFileAt(file) !== undefined;
  const isUsed = existed && !isReport(file) && isMentioned(file);
  const kind = kindOf(file)?.name ?? (isUsed ? 'a file that a suite uses' : undefined);
  if (kind) {
    const isRefused = errors.some((error) => error.includes(displayPath(file)));
    if (!isRefused) warn(`No report was written to ${displayPath(file)}, which looks like ${kind}.`);
    return;
  }
  const text = await render(name, flags, errors);
  if (text === undefined && !existed) return;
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
  addReporterModules(wanted);
  // A reporter's module may print as it loads.
  output.reserve();
  for (const { name, file } of wanted) {
    if (file) await replaceReport({ name, file }, flags, errors);
    else if (name === 'github' && !flags.json) output.write((await render(name, flags, errors)) ?? '');
  }
}
