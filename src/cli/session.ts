import { InputError, messageOf } from '../problem.js';
import { paletteFor } from '../report/palette.js';
import { renderProblems } from '../report/problems.js';
import { defuse } from '../report/reporter.js';
import { Secrets } from '../secrets/secrets.js';
import { printable, printableLines } from '../text/printable.js';
import { Output } from './output.js';
import { sourceStack } from './source-stack.js';

export const EXIT = { passed: 0, failed: 1, badInput: 2, interrupted: 130 } as const;

/** The parts of the process that a command may use. */
export interface Session {
  output: Output;
  secrets: Secrets;
  signal: AbortSignal;
  strayErrors: string[];
}

export const writeStderr = (text: string): void => void process.stderr.write(defuse(text));

export const debugLine = (line: string): void => writeStderr(`${printable(line)}\n`);

function explain(error: unknown, secrets: Secrets): number {
  // With a forgotten "--", the server's arguments are taken for ours, and a usage error quotes them.
  secrets.addFromArguments(process.argv.slice(2));
  const { maskShown, maskProblem } = secrets;
  if (error instanceof InputError) {
    writeStderr(maskShown(renderProblems(error.problems.map(maskProblem), paletteFor(process.stderr))));
    return EXIT.badInput;
  }
  writeStderr(`mcp-jest itself went wrong. Please report this:\n${printableLines(maskShown(sourceStack(error)))}\n`);
  return EXIT.badInput;
}

/** Runs the command and ends the process with its code. Users' modules can neither end it early nor change the code. */
export async function inSession(command: (session: Session) => Promise<number>): Promise<never> {
  const interruption = new AbortController();
  const session: Session = {
    output: new Output(),
    secrets: new Secrets(process.env),
    signal: interruption.signal,
    strayErrors: [],
  };
  const exit = process.exit.bind(process);
  let verdict: number | undefined;
  // A second signal does not wait for servers to end well: they are killed on exit.
  const interrupt = () => (interruption.signal.aborted ? exit(EXIT.interrupted) : interruption.abort());
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const) process.on(name, interrupt);
  for (const name of ['uncaughtException', 'unhandledRejection'] as const)
    process.on(name, (error: unknown) => session.strayErrors.push(messageOf(error)));
  process.exit = (code) => {
    const error = new Error(`it called process.exit(${code ?? ''})`);
    // The caller may catch this error, so it is also recorded to fail the run.
    session.strayErrors.push(error.message);
    throw error;
  };
  process.on('exit', () => {
    if (verdict === undefined && !interruption.signal.aborted)
      writeStderr('error The run ended before it was complete.\n');
    process.exitCode = verdict ?? (interruption.signal.aborted ? EXIT.interrupted : EXIT.failed);
  });

  const code = await command(session).catch((error) => {
    session.output.flush();
    return explain(error, session.secrets);
  });
  const [stray] = code === EXIT.passed ? session.strayErrors : [];
  if (stray !== undefined)
    writeStderr(`error Uncaught error in a user's code: ${printable(session.secrets.mask(stray))}\n`);
  await session.output.drain();
  verdict = stray === undefined ? code : EXIT.failed;
  if (interruption.signal.aborted) verdict = EXIT.interrupted;
  return exit(verdict);
}
