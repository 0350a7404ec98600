import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { isFolder } from '../files/identity.js';
import { codeOf, messageOf } from '../problem.js';
import { replaceCredentials } from '../secrets/credentials.js';
import { MASK } from '../secrets/secrets.js';
import { commandLine } from '../text/shell.js';
import { ChildProcess, type Ending } from './child-process.js';
import { type Fault, type ProcessSpec, ServerFailure } from './model.js';
import { StderrLog } from './stderr-log.js';

export const describeProcess = ({ command, args, cwd }: ProcessSpec): string =>
  `${commandLine(replaceCredentials([command, ...args], () => MASK))} (in ${cwd})`;

function spawnFault(spec: ProcessSpec, error: unknown): Fault {
  const { command, cwd } = spec;
  if (!isFolder(cwd)) {
    return {
      message: `The server's folder does not exist: ${cwd}`,
      mend: 'Check "cwd". It is relative to the file that holds it.',
    };
  }
  if (codeOf(error) !== 'ENOENT') {
    return {
      message: `The server's command cannot be run: ${messageOf(error)}.`,
      mend: 'Check that "command" is an executable file.',
    };
  }
  const advice = /\s/.test(command)
    ? 'No shell is used: put the program in "command" and the rest in "args".'
    : 'Check "command", and that it is installed and on the PATH.';
  return { message: `The server's command ${JSON.stringify(command)} was not found.`, mend: advice };
}

function endingFault(spec: ProcessSpec, ending: Ending): Fault {
  if (ending.kind === 'not-started') return spawnFault(spec, ending.error);
  const { code, signal } = ending;
  return { message: `The server ${signal ? `was killed by ${signal}` : `exited with code ${code}`}.` };
}

/** A server that we started. It keeps the server's stderr, and explains why the server ended. */
export class ServerProcess {
  readonly child: ChildProcessWithoutNullStreams;
  readonly stderr = new StderrLog();
  /** Resolves when it has gone and its last output has been read. */
  readonly ended: Promise<Fault>;
  readonly #process: ChildProcess;

  constructor(spec: ProcessSpec) {
    const { command, args, cwd, env } = spec;
    try {
      this.#process = new ChildProcess({ command, args, cwd, env });
    } catch (error) {
      throw new ServerFailure(spawnFault(spec, error));
    }
    this.child = this.#process.child;
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => this.stderr.add(text));
    this.ended = this.#process.ended.then((ending) => endingFault(spec, ending));
  }

  /** Nothing while it runs, or when it could not be started. */
  get exit(): ServerFailure['exit'] {
    const { pid, exitCode: code, signalCode: signal } = this.child;
    return pid === undefined || (code ?? signal) === null ? undefined : { code, signal };
  }

  stop(readsInput: boolean): Promise<void> {
    return this.#process.stop(readsInput);
  }
}
