import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { happensWithin, pause } from '../deadline.js';
import { crossSpawn } from '../libraries.js';
import { processesMarked, processTree, signal, survivors } from './process-tree.js';
import { killWindowsOrphans, killWindowsTree } from './windows-tree.js';

const AFTER_END_OF_INPUT_MS = 500;
const AFTER_SIGNAL_MS = 1000;
const LAST_OUTPUT_MS = 100;
const IS_WINDOWS = process.platform === 'win32';

/** Each command gets its own value of this variable. Its children inherit it, so they can be found after it exits. */
export const MARK = 'MCP_JEST_SERVER';

interface ChildCommand {
  command: string;
  args: string[];
  cwd: string;
  /** Laid over our own environment. */
  env?: NodeJS.ProcessEnv;
  /** Run `command` as a line of the system's shell. Leave `args` empty then, because they would not be quoted. */
  shell?: boolean;
}

export type Ending =
  { kind: 'exited'; code: number | null; signal: NodeJS.Signals | null } | { kind: 'not-started'; error: Error };

const running = new Set<ChildProcess>();
let started = 0;

function killAll(): void {
  for (const each of running) each.kill();
}

function environmentWith(overrides: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  // `npx -p` sets this for us. A server's own `npx` would take it as the package to run, in place of the one it names.
  const { npm_config_package: _, ...own } = process.env;
  if (!IS_WINDOWS) return { ...own, ...overrides };
  // Windows ignores the case of names. Given both `PATH` and `Path`, Node.js would pass on only `PATH`.
  const replaced = new Set(Object.keys(overrides).map((name) => name.toUpperCase()));
  const inherited = Object.entries(own).filter(([name]) => !replaced.has(name.toUpperCase()));
  return { ...Object.fromEntries(inherited), ...overrides };
}

function start({ command, args, cwd, env, shell }: ChildCommand, mark: string): ChildProcessWithoutNullStreams {
  // Windows needs cross-spawn to run `.cmd` files. With a shell, cross-spawn takes exit code 1 for a missing command.
  const spawnCommand = IS_WINDOWS && !shell ? (crossSpawn() as typeof spawn) : spawn;
  return spawnCommand(command, args, {
    cwd,
    env: environmentWith({ ...env, [MARK]: mark }),
    shell,
    detached: !IS_WINDOWS,
    windowsHide: true,
  });
}

/**
 * A command that we started, in a process group of its own so that it can be ended with all that it started.
 * Call `stop` even after it has exited, since its children may live on. Whatever is not stopped is killed when we exit.
 */
export class ChildProcess {
  readonly child: ChildProcessWithoutNullStreams;
  /** Resolves when the command has exited and its last output has been read, or when it could not be started. */
  readonly ended: Promise<Ending>;
  readonly #exited: Promise<Ending>;
  readonly #mark = `${process.pid}.${++started}`;
  readonly #startedAt = Date.now();
  #isOutputOpen = true;
  #stopped?: Promise<void>;

  /** Node.js throws some failures to start from here, and reports the others through `ended`. */
  constructor(command: ChildCommand) {
    const child = start(command, this.#mark);
    this.child = child;
    // First, so that no process is still writing when a workspace is removed on exit.
    if (running.add(this).size === 1) process.prependListener('exit', killAll);
    // Writing to a process that has exited fails, and `ended` already reports the exit.
    child.stdin.on('error', () => {});
    const closed = new Promise((resolve) => child.once('close', resolve)).then(() => {
      this.#isOutputOpen = false;
    });
    this.#exited = new Promise((resolve) => {
      child.on('error', (error) => resolve({ kind: 'not-started', error }));
      child.once('exit', (code, signal) => resolve({ kind: 'exited', code, signal }));
    });
    // The wait is limited because a child of the command may keep the output open for ever.
    this.ended = this.#exited.then((ending) => happensWithin(LAST_OUTPUT_MS, closed).then(() => ending));
  }

  /** Closes stdin, gives a command that reads it time to exit, and then ends whatever is left of its tree. */
  stop(readsInput: boolean): Promise<void> {
    this.#stopped ??= this.#stop(readsInput).finally(() => {
      for (const stream of this.child.stdio) stream?.destroy();
      running.delete(this);
      if (running.size === 0) process.off('exit', killAll);
    });
    return this.#stopped;
  }

  /** Ends the whole tree at once. It is synchronous, so that it works while our own process exits. */
  kill(): void {
    const { pid } = this.child;
    if (pid === undefined) return;
    if (!IS_WINDOWS) signalAll(this.#tree(pid), pid, 'SIGKILL');
    else if (!this.#hasExited) killWindowsTree(pid, this.#startedAt);
    // Listing processes is slow on Windows, so it is done only when open output shows that a child is left.
    else if (this.#isOutputOpen) killWindowsOrphans(pid, this.#startedAt);
  }

  get #hasExited(): boolean {
    return this.child.exitCode !== null || this.child.signalCode !== null;
  }

  #tree(pid: number): number[] {
    // The children of a process that has exited get a new parent, so only the mark can find them.
    return this.#hasExited ? processesMarked(`${MARK}=${this.#mark}`) : processTree(pid);
  }

  async #stop(readsInput: boolean): Promise<void> {
    const { pid } = this.child;
    if (pid === undefined) return;
    await (IS_WINDOWS ? this.#stopOnWindows(readsInput) : this.#stopWithSignals(pid, readsInput));
  }

  async #closeInput(readsInput: boolean): Promise<void> {
    this.child.stdin.end();
    if (readsInput) await happensWithin(AFTER_END_OF_INPUT_MS, this.#exited);
  }

  /** Windows has no signal that asks a process to exit, so the tree is killed in one step. */
  async #stopOnWindows(readsInput: boolean): Promise<void> {
    await this.#closeInput(readsInput);
    if (this.#hasExited) await this.ended;
    this.kill();
    await happensWithin(AFTER_SIGNAL_MS, this.ended);
  }

  /** Sends SIGTERM and then SIGKILL, each only when the step before was not enough. */
  async #stopWithSignals(pid: number, readsInput: boolean): Promise<void> {
    let tree = this.#tree(pid);
    const isGone = () => this.#hasExited && survivors(tree, pid).length === 0;
    await this.#closeInput(readsInput);
    for (const name of ['SIGTERM', 'SIGKILL'] as const) {
      if (isGone()) return;
      tree = [...tree, ...this.#tree(pid)];
      signalAll(tree, pid, name);
      const deadline = performance.now() + AFTER_SIGNAL_MS;
      await happensWithin(AFTER_SIGNAL_MS, this.#exited);
      while (!isGone() && performance.now() < deadline) await pause(5);
    }
  }
}

function signalAll(pids: number[], group: number, name: NodeJS.Signals): void {
  for (const pid of survivors(pids, group)) signal(pid, name);
}
