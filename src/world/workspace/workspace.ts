// A temporary folder for a server to work in.

import { chmodSync, lstatSync, mkdirSync, mkdtempSync, realpathSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { atExit } from '../../at-exit.js';
import { resultOf } from '../../connection/model.js';
import type { Located } from '../../files/source.js';
import { isString } from '../../json/value.js';
import { messageOf } from '../../problem.js';
import { type CommandLine, describeCommand, lastOutput, runCommand } from '../command.js';
import { WorldFailure } from '../model.js';
import { copyFixture } from './fixture.js';
import type { FileToWrite, WorkspaceSpec } from './spec.js';
import { walk } from './walk.js';

const PREPARE_TIMEOUT_MS = 120_000;
const ONE_WORD_ADVICE =
  'Each item of "prepare" is a whole command. To give it arguments, write a list inside the list: [[git, init]].';

interface FillOptions {
  /** For the `prepare` commands. */
  env?: NodeJS.ProcessEnv;
  signal?: AbortSignal;
}

function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/** Nothing can be removed from a folder that a server has made read-only. */
function unlock(top: string): void {
  succeeds(() => chmodSync(top, 0o700));
  for (const { path, type } of walk(top, () => {}))
    if (type.isDirectory()) succeeds(() => chmodSync(join(top, path), 0o700));
}

function removeFolder(folder: string): boolean {
  if (succeeds(() => rmSync(folder, { recursive: true, force: true }))) return true;
  unlock(folder);
  // Windows keeps a process's files locked for a moment after it has ended.
  return succeeds(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
}

function makeTemporaryFolder(): string {
  try {
    // Servers compare and report real paths, and the system's temporary folder is often behind a link.
    return mkdtempSync(join(realpathSync.native(tmpdir()), 'mcp-jest-'));
  } catch (error) {
    throw new WorldFailure({
      message: `The workspace could not be made (${messageOf(error)}).`,
      mend: 'Set TMPDIR, or TEMP on Windows, to a folder that you can write to.',
    });
  }
}

export class Workspace {
  /** Its last name is always the same, because some servers put that name in their replies. */
  readonly path: string;
  /** Absent when the folder is to be kept. */
  readonly #callOffRemovalAtExit?: () => void;

  constructor({ keeps }: { keeps: boolean }) {
    const holder = makeTemporaryFolder();
    if (!keeps) this.#callOffRemovalAtExit = atExit(() => removeFolder(holder));
    this.path = join(holder, 'workspace');
    mkdirSync(this.path);
  }

  /** Throws a WorldFailure. */
  async fill({ from, files, prepare, location }: WorkspaceSpec, options: FillOptions): Promise<void> {
    try {
      if (from !== undefined) await copyFixture(from, this.path, options.signal);
    } catch (error) {
      throw new WorldFailure({ message: `The workspace could not be copied: ${messageOf(error)}` }, location);
    }
    for (const file of files) this.#write(file);
    for (const command of prepare) await this.#prepare(command, options);
  }

  /** A folder that cannot be removed now is tried again when we exit. */
  remove(): void {
    if (this.#callOffRemovalAtExit && removeFolder(dirname(this.path))) this.#callOffRemovalAtExit();
  }

  #write({ path, text, location }: FileToWrite): void {
    const file = join(this.path, path);
    try {
      mkdirSync(dirname(file), { recursive: true });
      if (lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) unlinkSync(file);
      writeFileSync(file, text);
    } catch (error) {
      const message = `${JSON.stringify(path)} could not be written in the workspace (${messageOf(error)}).`;
      const advice = 'Check that the name is valid, and that it does not clash with a file or a folder in "from".';
      throw new WorldFailure({ message, mend: advice }, location);
    }
  }

  async #prepare({ value: command, location }: Located<CommandLine>, options: FillOptions): Promise<void> {
    const exchange = await runCommand(command, { ...options, cwd: this.path, timeout: PREPARE_TIMEOUT_MS });
    const { exitCode, stdout, stderr } = resultOf(exchange) ?? {};
    if (exitCode === 0) return;
    const { message, mend } = exchange.fault ?? {
      message: `It exited with code ${exitCode}.`,
      mend: lastOutput(String(stdout), String(stderr)),
    };
    const isOneWord = isString(command) && !/\s/.test(command);
    const failure = {
      message: `The workspace's "prepare" failed at \`${describeCommand(command)}\`. ${message}`,
      mend: [mend, isOneWord && ONE_WORD_ADVICE].filter(Boolean).join('\n') || undefined,
    };
    throw new WorldFailure(failure, location);
  }
}
