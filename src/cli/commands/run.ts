import { lastFailures } from '../last-failures.js';
import { type Invocation, usageError } from '../parse.js';
import { filesOf, runFiles } from '../run-files.js';
import type { Session } from '../session.js';

export async function runCommand(invocation: Invocation, session: Session): Promise<number> {
  const named = invocation.flags.failed && lastFailures();
  const asked = named && invocation.args.length === 0 ? Object.keys(named).sort() : filesOf(invocation);
  const files = named ? asked.filter((file) => file in named) : asked;
  if (files.length === 0)
    throw usageError('--failed selects no test: none failed in the last run from this folder.', 'Run without it.');
  return (await runFiles(files, invocation, session, named)).code;
}
