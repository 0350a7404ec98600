// The commands that a suite runs: `run` tests and steps, and a workspace's `prepare`.
import type { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ChildProcess, type Ending } from '../connection/child-process.js';
import type { Exchange, Fault } from '../connection/model.js';
import { giveUpAt } from '../deadline.js';
import { isFolder } from '../files/identity.js';
import { type Located, problemAt } from '../files/source.js';
import { asText, fillText, placeholdersIn } from '../json/template.js';
import { arrayOr, isString } from '../json/value.js';
import { codeOf, messageOf } from '../problem.js';
import { replaceCredentials } from '../secrets/credentials.js';
import { MASK } from '../secrets/secrets.js';
import { formatDuration, formatSize } from '../text/quantity.js';
import { commandLine } from '../text/shell.js';
import type { KeyReader } from './model.js';

const MAX_OUTPUT = 16 * 2 ** 20;
const LINES_SHOWN = 10;

/** A program and its arguments, or a line for the system's shell. */
export type CommandLine = string[] | string;

interface CommandOptions {
  cwd: string;
  /** Laid over our own environment. */
  env?: NodeJS.ProcessEnv;
  /** Milliseconds. */
  timeout: number;
  signal?: AbortSignal;
}

export function readCommand({ value, location }: Located, reader: KeyReader): CommandLine {
  if (!isString(value)) return arrayOr(value).map((word) => fillText(asText(word), reader.variables));
  const variable = [...placeholdersIn(value)].find(
    (name) => reader.variables.has(name) || reader.isPending(`{{${name}}}`),
  );
  if (variable !== undefined) {
    const message = `{{${variable}}} cannot be used in a line for the shell, which would read its value as syntax.`;
    const advice = `Write the command as a list, which runs with no shell: ["program", "{{${variable}}}"].`;
    reader.problems.push(problemAt(location, message, advice));
  }
  return value;
}

export const describeCommand = (command: CommandLine): string =>
  isString(command) ? command : commandLine(replaceCredentials(command, () => MASK));

/** The end of what a command wrote, for a message. Whole lines are kept, so that no secret is cut before it is masked. */
export function lastOutput(stdout: string, stderr: string): string | undefined {
  const [name, text] = stderr.trim() === '' ? ['stdout', stdout] : ['stderr', stderr];
  const lines = text.trimEnd().split(/\r?\n/).slice(-LINES_SHOWN);
  const shown = lines.map((line) => (line.length > 1000 ? `│ (a line of ${line.length} characters)` : `│ ${line}`));
  return text.trim() === '' ? undefined : [`Its ${name} ends with:`, ...shown].join('\n');
}

function startFault(program: string, cwd: string, error: unknown): Fault {
  if (!isFolder(cwd))
    return {
      message: `The command's folder does not exist: ${cwd}`,
      mend: 'Check whether an earlier test removed it.',
    };
  if (codeOf(error) !== 'ENOENT') {
    return {
      message: `The program ${JSON.stringify(program)} cannot be run: ${messageOf(error)}.`,
      mend: 'Check that it is an executable file.',
    };
  }
  return { message: `The program ${JSON.stringify(program)} was not found.`, mend: adviceForMissing(program, cwd) };
}

function adviceForMissing(program: string, cwd: string): string {
  if (/[\\/]/.test(program) && !/\s/.test(program)) return `Check the path. A relative one starts at ${cwd}.`;
  if (/\s/.test(program)) return 'A list runs with no shell. Make each word an item, or write the command as a string.';
  return 'Check that it is installed and on the PATH. For a command of the shell, write a string in place of the list.';
}

/** What a command writes on one stream, up to the limit. */
class Output {
  readonly #chunks: Buffer[] = [];
  #size = 0;
  readonly overflowed: Promise<undefined>;

  constructor(stream: Readable) {
    this.overflowed = new Promise((resolve) => {
      stream.on('data', (chunk: Buffer) => {
        this.#size += chunk.length;
        if (this.isTooLong) resolve(undefined);
        else this.#chunks.push(chunk);
      });
    });
  }

  get isTooLong(): boolean {
    return this.#size > MAX_OUTPUT;
  }

  get text(): string {
    return Buffer.concat(this.#chunks).toString();
  }
}

const tooLong = (stream: string): Fault => ({
  message: `The command wrote more than the limit of ${formatSize(MAX_OUTPUT)} on ${stream}.`,
  mend: 'Make it print less, or send its output to a file.',
});

/** Why a command that started has no exit code. */
function unfinishedFault(ending: Ending | undefined, output: string | undefined, options: CommandOptions): Fault {
  if (options.signal?.aborted) return { message: 'The command was interrupted.' };
  if (ending?.kind === 'exited') return { message: `The command was killed by ${ending.signal}.`, mend: output };
  return {
    message: `The command did not finish within ${formatDuration(options.timeout)}.`,
    mend: output,
    unanswered: 'the command',
  };
}

/** The reply's result is `{exitCode, stdout, stderr}`. Whatever the command started has been ended when this resolves. */
export async function runCommand(command: CommandLine, options: CommandOptions): Promise<Exchange> {
  const { cwd, env, timeout, signal } = options;
  const [program = '', ...args] = [command].flat();
  if (signal?.aborted) return { fault: unfinishedFault(undefined, undefined, options), durationMs: 0 };
  const startedAt = performance.now();
  let running: ChildProcess;
  try {
    running = new ChildProcess({ command: program, args, cwd, env, shell: isString(command) });
  } catch (error) {
    return { fault: startFault(program, cwd, error), durationMs: 0 };
  }
  const [stdout, stderr] = [new Output(running.child.stdout), new Output(running.child.stderr)];
  running.child.stdin.end();
  const finished = Promise.race([running.ended, stdout.overflowed, stderr.overflowed]);
  const ending = await giveUpAt(startedAt + timeout, finished, signal).catch(() => undefined);
  const durationMs = performance.now() - startedAt;
  // If our thread was busy as the command exited, its last output is still waiting to be read.
  await nextTurn();
  await running.stop(false);

  if (ending?.kind === 'not-started') return { fault: startFault(program, cwd, ending.error), durationMs };
  if (stdout.isTooLong || stderr.isTooLong)
    return { fault: tooLong(stdout.isTooLong ? 'stdout' : 'stderr'), durationMs };
  if (!ending || ending.code === null)
    return { fault: unfinishedFault(ending, lastOutput(stdout.text, stderr.text), options), durationMs };
  const result = { exitCode: ending.code, stdout: stdout.text, stderr: stderr.text };
  return { reply: { result }, message: { result }, durationMs };
}
