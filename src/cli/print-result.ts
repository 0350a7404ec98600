// How a command other than a run says what came of it.
import { ServerFailure } from '../connection/model.js';
import { toJson } from '../json/stringify.js';
import { jsonText } from '../report/json.js';
import { paletteFor } from '../report/palette.js';
import { renderProblems } from '../report/problems.js';
import { defuse } from '../report/reporter.js';
import type { Invocation } from './parse.js';
import { EXIT, type Session, writeStderr } from './session.js';

export type Command = (invocation: Invocation, session: Session) => Promise<number>;

/** Outside GitHub Actions the text is left as it is, since it may be piped to another program. */
const defuseOnGitHub = (text: string) => (process.env.GITHUB_ACTIONS ? defuse(text) : text);

/** Writes the value with --json, or else the text. */
export function printResult(
  { flags }: Invocation,
  { output, secrets }: Session,
  value: unknown,
  text: () => string,
): void {
  output.write(
    flags.json
      ? jsonText(secrets.maskValue(toJson(value) ?? null, secrets.maskShown))
      : defuseOnGitHub(secrets.maskShown(text())),
  );
}

function printServerFailure({ fault, stderr }: ServerFailure, invocation: Invocation, session: Session): void {
  const { message } = fault;
  const recent = stderr.trim() && `The server's recent stderr:\n${stderr.trimEnd().replace(/^/gm, '│ ')}`;
  const problem = { message, mend: [fault.mend, recent].filter(Boolean).join('\n') };
  writeStderr(session.secrets.maskShown(renderProblems([problem], paletteFor(process.stderr))));
  printResult(invocation, session, { success: false, error: { message, mend: fault.mend, stderr } }, () => '');
}

/** Makes a command explain a ServerFailure and exit with 1, since the user's input is not to blame. */
export function catchServerFailure(command: Command): Command {
  return async (invocation, session) => {
    try {
      return await command(invocation, session);
    } catch (error) {
      if (!(error instanceof ServerFailure)) throw error;
      printServerFailure(error, invocation, session);
      return EXIT.failed;
    }
  };
}
