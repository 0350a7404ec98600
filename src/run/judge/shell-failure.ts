// A shell turns a missing program, or one that a signal killed, into an exit code. That is not the error a test expects.
import type { Expectation } from '../../expect/tree.js';
import { stringifyJson } from '../../json/stringify.js';
import { isString } from '../../json/value.js';
import { nodeOs } from '../../libraries.js';

const NOT_EXECUTABLE = 126;
const NOT_FOUND = 127;
/** A shell exits with this plus the number of the signal. */
const SIGNAL_BASE = 128;

const SHELL = /(^|[\\/])(ba|da|k|z)?sh$/;
/** How dash, bash and cmd.exe name a program that is missing. In a pipe, the exit code is that of another program. */
const MISSING_PROGRAM =
  /^(?:\S*\/)?(?:ba|da)?sh: (?:(?:line )?\d+: )?([^:\n]+): (?:command )?not found$|^'(.+)' is not recognized as an internal/m;

export interface ShellFailure {
  message: string;
  advice: string;
}

/** A line, or a list such as [sh, -c, line]. */
function shellLineOf(command: string | string[]): string | undefined {
  if (isString(command)) return command;
  const [program = '', flags = '', line] = command;
  return SHELL.test(program) && /^-[a-z]*c$/.test(flags) ? line : undefined;
}

function signalOf(exitCode: number, stderr: string): string | undefined {
  if (process.platform === 'win32') return undefined;
  const [name] =
    Object.entries(nodeOs().constants.signals).find(([, number]) => number === exitCode - SIGNAL_BASE) ?? [];
  // git exits with 129 for a wrong argument.
  return name === 'SIGHUP' && !stderr.includes('Hangup') ? undefined : name;
}

function meaningOf(exitCode: number, stderr: string): string | undefined {
  if (exitCode === NOT_FOUND) return 'was not found. Check its name, and that it is on the PATH';
  if (exitCode === NOT_EXECUTABLE) return 'cannot be run. Check that it is an executable file';
  const signal = signalOf(exitCode, stderr);
  return signal && `was killed by ${signal}`;
}

/** Nothing when the program itself failed, or when the test asks for this very ending. */
export function shellFailureOf(
  command: string | string[],
  exitCode: number,
  stderr: string,
  expected: Expectation | undefined,
): ShellFailure | undefined {
  const line = shellLineOf(command);
  if (line === undefined || exitCode === 0) return undefined;
  const expectation = stringifyJson(expected?.root.source ?? null);
  const namesCode = new RegExp(String.raw`exitCode.*\b${exitCode}\b`).test(expectation);
  const meaning = meaningOf(exitCode, stderr);
  if (meaning && (namesCode || new RegExp(String.raw`\bexit ${exitCode}\b`).test(line))) return undefined;
  if (meaning)
    return {
      message: `The shell exited with code ${exitCode}, which means that a program ${meaning}.`,
      advice: `If that is what should happen, write "expectError": true and "expect": {"exitCode": ${exitCode}}.`,
    };
  const [, inShell, onWindows] = MISSING_PROGRAM.exec(stderr) ?? [];
  const program = inShell ?? onWindows;
  if (program === undefined || (expectation.includes('stderr') && expectation.includes(program))) return undefined;
  return {
    message: `The shell did not find the program ${JSON.stringify(program)}. Check its name, and that it is on the PATH.`,
    advice: `If that is what should happen, write "expectError": true and "expect": {"stderr": {"contains": ${JSON.stringify(program)}}}.`,
  };
}
