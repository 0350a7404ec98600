import { type ChildProcess, fork } from 'node:child_process';
import { resolve } from 'node:path';
import { pause } from '../../deadline.js';
import { InputError, messageOf } from '../../problem.js';
import { renderProblems } from '../../report/problems.js';
import { defuse } from '../../report/reporter.js';
import { type FailedTest, failedTests } from '../../report/wording.js';
import type { Report } from '../../results.js';
import type { PendingSnapshot } from '../../snapshot/pending.js';
import type { Flags } from '../flags.js';
import { lastFailures, type TestNamesBySuite } from '../last-failures.js';
import type { Invocation } from '../parse.js';
import { reviewSnapshots } from '../review/review.js';
import { closingLines } from '../review/screens.js';
import { passes, settledBy, standingAfter, toAsk } from '../review/standing.js';
import { filesOf } from '../run-files.js';
import { EXIT, type Session, writeStderr } from '../session.js';
import { Changes } from './changes.js';
import { type RunOutcome, type RunRequest, takeWritten, WATCHED_RUN } from './protocol.js';

/** An editor's save is often several changes, and news of a change takes a moment. */
const QUIET_MS = 120;
const CLEAR_SCREEN = '\x1b[2J\x1b[3J\x1b[H';
const KEYS = 'a all, f failed, u update snapshots, i review snapshots, q quit';

function namesBySuite(failures: FailedTest[]): TestNamesBySuite {
  const named: TestNamesBySuite = {};
  for (const { suite, test } of failures)
    named[resolve(suite.file)] = [...(named[resolve(suite.file)] ?? []), test.name];
  return named;
}

class Watch {
  readonly #changes: Changes;
  readonly #keys: string[] = [];
  #wake = () => {};
  #child?: ChildProcess;
  #isRunning = false;
  #isReviewing = false;
  #hasQuit = false;
  #code: number = EXIT.passed;
  #failures: FailedTest[] = [];
  /** The snapshots that differed in each suite's latest run, with the replies that it got. */
  #pending: PendingSnapshot[] = [];
  #lastReport?: Report;

  constructor(
    private readonly invocation: Invocation,
    private readonly session: Session,
  ) {
    this.#changes = new Changes(
      () => this.#wake(),
      () => this.#isRunning,
      (error) => writeStderr(`warning Some files cannot be watched: ${messageOf(error)}\n`),
    );
  }

  async run(): Promise<number> {
    const { stdin } = process;
    const files = filesOf(this.invocation);
    await this.#changes.start(files);
    stdin.setRawMode?.(true);
    stdin.setEncoding('utf8').on('data', (text: string) => this.#press(text));
    this.session.signal.addEventListener('abort', () => this.#quit());
    await this.#act(this.invocation.flags.failed ? 'f' : 'a');
    while (!this.#hasQuit) {
      const key = this.#keys.shift();
      const affected = key === undefined ? this.#changes.takeAffected(this.#files()) : [];
      if (key !== undefined) await this.#act(key);
      else if (affected.length > 0) await this.#runOnce(affected);
      else await this.#sleep();
    }
    stdin.setRawMode?.(false);
    await this.#changes.close();
    return this.#code;
  }

  #files(): string[] {
    try {
      return filesOf(this.invocation);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      writeStderr(renderProblems(error.problems, this.session.output.colour));
      return [];
    }
  }

  #press(text: string): void {
    if (this.#isReviewing) return;
    for (const key of text.replace(/\r?\n$/, (end) => (process.stdin.isTTY || text === end ? '\r' : ''))) {
      // In raw mode, Ctrl-C and Ctrl-D come as keys.
      if (key === '\x03') process.emit('SIGINT');
      else if (key === '\x04' || (key === 'q' && this.#child)) this.#quit();
      else this.#keys.push(key);
    }
    this.#wake();
  }

  #quit(): void {
    this.#hasQuit = true;
    if (this.#child?.connected) this.#child.disconnect();
    this.#wake();
  }

  /** Waits for a key, or for a change to a file and then for a quiet moment. */
  async #sleep(): Promise<void> {
    await new Promise<void>((wake) => {
      this.#wake = wake;
    });
    if (this.#keys.length === 0) await pause(QUIET_MS);
  }

  #say(text: string): void {
    const { output } = this.session;
    if (this.invocation.flags.json) writeStderr(`${text}\n`);
    else output.write(`${text}\n`);
    output.flush();
  }

  #prompt(note = 'Watching.'): void {
    if (!this.#hasQuit) this.#say(`\n${note} ${this.session.output.colour.dim(`Keys: ${KEYS}.`)}`);
  }

  async #act(key: string): Promise<void> {
    if (key === 'q') this.#quit();
    else if (key === 'a' || key === '\r') await this.#runOnce(this.#files());
    else if (key === 'u') await this.#runOnce(this.#files(), undefined, { updateSnapshots: [true] });
    else if (key === 'i') await this.#review();
    else if (key === 'f') {
      const named = { ...lastFailures(), ...namesBySuite(this.#failures) };
      const files = this.#files().filter((file) => file in named);
      if (files.length > 0) await this.#runOnce(files, named);
      else this.#prompt('No test has failed.');
    }
  }

  /** No run follows. It would get other replies than the ones that were shown. */
  async #review(): Promise<void> {
    const { output, signal } = this.session;
    const asked = toAsk(this.#pending);
    if (asked.length === 0) return this.#prompt('Nothing to review: no test failed only because of its snapshot.');
    const say = (text: string) => this.#say(defuse(text));
    const onWrite = () => this.#changes.noteWritten(takeWritten());
    this.#isReviewing = true;
    const written = await reviewSnapshots(asked, { say, colour: output.colour, signal, onWrite });
    this.#isReviewing = false;
    this.#keys.length = 0;

    const isSettled = settledBy(this.#pending);
    this.#failures = this.#failures.filter(({ suite, test }) => !isSettled(suite.file, test.name));
    const last = this.#lastReport && standingAfter(this.#lastReport, this.#pending);
    if (last && passes(last)) this.#code = EXIT.passed;
    const failing = this.#failures.map(({ test }) => test.name);
    const errors = last?.errors ?? ['The last run could not load its suites.'];
    say(`\n${closingLines(written, { failing, errors }, output.colour)}`);
    this.#prompt();
  }

  async #runOnce(files: string[], named?: TestNamesBySuite, flags?: Flags): Promise<void> {
    if (this.session.output.isTerminal) this.#say(CLEAR_SCREEN);
    if (files.length > 0) await this.#spawn(files, named, flags);
    this.#prompt();
  }

  async #spawn(files: string[], named?: TestNamesBySuite, flags?: Flags): Promise<void> {
    if (this.#hasQuit) return;
    const child = fork(process.argv[1] as string, [WATCHED_RUN], {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      serialization: 'advanced',
    });
    this.#child = child;
    this.#isRunning = true;
    child.on('error', () => {});
    child.send({
      invocation: { ...this.invocation, flags: { ...this.invocation.flags, ...flags } },
      files,
      named,
    } satisfies RunRequest);
    child.on('message', (outcome: RunOutcome) => {
      if (!outcome.report) this.#changes.forget(files);
      this.#changes.learn(outcome);
      this.#code = outcome.code;
      this.#lastReport = outcome.report;
      this.#pending = [...this.#pending.filter(({ suiteFile }) => !files.includes(suiteFile)), ...outcome.pending];
      this.#failures = [
        ...this.#failures.filter(({ suite }) => !files.includes(resolve(suite.file))),
        ...(outcome.report ? failedTests(outcome.report) : []),
      ];
    });
    await new Promise((exited) => child.once('exit', exited));
    this.#child = undefined;
    await pause(QUIET_MS);
    this.#isRunning = false;
  }
}

export const watchCommand = (invocation: Invocation, session: Session): Promise<number> =>
  new Watch(invocation, session).run();
