import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { happensWithin, pause } from '../deadline.js';
import { crossSpawn } from '../libraries.js';
import { codeOf, messageOf } from '../problem.js';
import { MASK } from '../secrets.js';
import { replaceCredentials } from '../text/credentials.js';
import { commandLine } from '../text/shell.js';
import { type Fault, type ProcessSpec, ServerFailure } from './model.js';
import { processesMarked, processTree, signal, survivors } from './process-tree.js';
import { StderrLog } from './stderr-log.js';

const AFTER_END_OF_INPUT_MS = 500;
const AFTER_SIGNAL_MS = 1000;
const LAST_WORDS_MS = 100;
const IS_WINDOWS = process.platform === 'win32';

export const describeProcess = ({ command, args, cwd }: ProcessSpec): string =>
  `${commandLine(replaceCredentials([command, ...args], () => MASK))} (in ${cwd})`;

function spawnFault(spec: ProcessSpec, error: unknown): Fault {
  const { command, cwd } = spec;
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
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
  const mend = /\s/.test(command)
    ? 'No shell is used: put the program in "command" and the rest in "args".'
    : 'Check "command", and that it is installed and on the PATH.';
  return { message: `The server's command ${JSON.stringify(command)} was not found.`, mend };
}

const MARK = 'MCP_JEST_SERVER';

const running = new Set<ServerProcess>();
let started = 0;

function killAll(): void {
  for (const server of running) server.kill();
}

/** A server that we started, in a process group of its own so that all of it can be ended. */
export class ServerProcess {
  readonly child: ChildProcessWithoutNullStreams;
  readonly stderr = new StderrLog();
  /** Resolves when it has gone and its last output has been read. */
  readonly ended: Promise<Fault>;
  readonly #exited: Promise<void>;
  readonly #mark = `${process.pid}.${++started}`;
  #stopped?: Promise<void>;

  constructor(spec: ProcessSpec) {
    const options = {
      cwd: spec.cwd,
      env: { ...process.env, ...spec.env, [MARK]: this.#mark },
      detached: !IS_WINDOWS,
      windowsHide: true,
    };
    try {
      this.child = (IS_WINDOWS ? (crossSpawn() as typeof spawn) : spawn)(spec.command, spec.args, options);
    } catch (error) {
      throw new ServerFailure(spawnFault(spec, error));
    }
    const { child } = this;
    if (running.add(this).size === 1) process.on('exit', killAll);
    // A write to a dead server fails; its exit tells the story.
    child.stdin.on('error', () => {});
    child.stderr.setEncoding('utf8').on('data', (text: string) => this.stderr.add(text));
    const closed = new Promise((resolve) => child.once('close', resolve));
    const gone = new Promise<Fault>((resolve) => {
      child.on('error', (error) => resolve(spawnFault(spec, error)));
      child.once('exit', (code, name) =>
        resolve({ message: `The server ${name ? `was killed by ${name}` : `exited with code ${code}`}.` }),
      );
    });
    this.#exited = gone.then(() => {});
    // A child of the server may hold the pipes open for ever.
    this.ended = gone.then((fault) => happensWithin(LAST_WORDS_MS, closed).then(() => fault));
  }

  /** Closes stdin, then SIGTERM, then SIGKILL, each only when the one before was not enough. */
  stop(readsInput: boolean): Promise<void> {
    this.#stopped ??= this.#stop(readsInput).finally(() => {
      for (const stream of this.child.stdio) stream?.destroy();
      running.delete(this);
      if (running.size === 0) process.off('exit', killAll);
    });
    return this.#stopped;
  }

  kill(): void {
    this.#signalAll(this.#tree(), 'SIGKILL');
  }

  get #hasExited(): boolean {
    return this.child.exitCode !== null || this.child.signalCode !== null;
  }

  #tree(): number[] {
    if (this.child.pid === undefined || IS_WINDOWS) return [];
    // What a server that has gone left behind has a new parent by now.
    return this.#hasExited ? processesMarked(`${MARK}=${this.#mark}`) : processTree(this.child.pid);
  }

  #signalAll(pids: number[], name: NodeJS.Signals): void {
    const { pid } = this.child;
    if (pid === undefined) return;
    if (!IS_WINDOWS) for (const each of survivors(pids, pid)) signal(each, name);
    else if (!this.#hasExited) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
  }

  async #stop(readsInput: boolean): Promise<void> {
    const { pid } = this.child;
    if (pid === undefined) return;
    let tree = this.#tree();
    const isGone = () => this.#hasExited && (IS_WINDOWS || survivors(tree, pid).length === 0);
    this.child.stdin.end();
    if (readsInput) await happensWithin(AFTER_END_OF_INPUT_MS, this.#exited);
    for (const name of ['SIGTERM', 'SIGKILL'] as const) {
      if (isGone()) return;
      tree = [...tree, ...this.#tree()];
      this.#signalAll(tree, name);
      const deadline = performance.now() + AFTER_SIGNAL_MS;
      await happensWithin(AFTER_SIGNAL_MS, this.#exited);
      while (!isGone() && performance.now() < deadline) await pause(5);
    }
  }
}
