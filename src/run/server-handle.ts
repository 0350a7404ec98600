import { MemoryWatch, whyUnmeasurable } from '../budget/memory.js';
import { connect } from '../connection/connect.js';
import type { Connection } from '../connection/connection.js';
import { ServerFailure, type ServerSpec } from '../connection/model.js';
import type { Suite } from '../suite/model.js';
import { Conversation } from './conversation.js';
import type { RunOptions } from './options.js';

const ANSWERS_WITHIN_MS = 2000;

/** The server of a suite, or of suites that share one. It is started on first need, and again after a crash. */
export class ServerHandle {
  /** Set by the suite that is running. */
  warn: (message: string) => void = () => {};
  conversation: Conversation;
  /** How long the first start took. */
  startupMs?: number;
  /** Why the server did not start. After that, no other start is tried. */
  failure?: ServerFailure;
  #timeoutsInARow = 0;
  #connection?: Connection;
  #isStuck = false;
  #memory?: MemoryWatch;
  #peak?: number;
  readonly #suites: Suite[];
  readonly #options: RunOptions;

  constructor(
    readonly spec: ServerSpec,
    suites: Suite[],
    options: RunOptions,
  ) {
    this.#suites = suites;
    this.#options = options;
    this.conversation = this.#newConversation();
  }

  get ready(): Connection | undefined {
    return this.#connection?.isOpen && !this.#isStuck ? this.#connection : undefined;
  }

  /** We start it, and so can start it again. */
  get #isOurs(): boolean {
    return Boolean(this.spec.process ?? this.spec.inProcess);
  }

  noteAnswer(): void {
    this.#timeoutsInARow = 0;
  }

  /** After two timeouts in a row the server is pinged. If it is stuck, it is restarted rather than waited for again. */
  async noteTimeout(): Promise<void> {
    this.#timeoutsInARow++;
    if (this.#timeoutsInARow < 2 || !this.#isOurs) return;
    const method = this.#connection?.opening.isStateless ? 'server/discover' : 'ping';
    const probe = await this.#connection?.request({ method }, { timeout: ANSWERS_WITHIN_MS });
    this.#isStuck = probe?.fault?.unanswered !== undefined;
  }

  /** Gives nothing when the server does not start. `next` names the test that needs it. */
  async open(next: string): Promise<Connection | undefined> {
    if (this.failure || this.ready) return this.ready;
    if (this.#connection) {
      this.warn(
        `${this.#connection.ending ?? 'The server stopped answering.'} It was ${this.#isOurs ? 'restarted' : 'connected to again'} for ${JSON.stringify(next)}, without the state that it had.`,
      );
      await this.close();
      this.conversation = this.#newConversation();
      [this.#isStuck, this.#timeoutsInARow] = [false, 0];
    }
    const { secrets, signal, debug } = this.#options;
    const { capabilities, answer } = this.conversation;
    try {
      this.#connection = await connect(this.spec, {
        secrets,
        signal,
        debug,
        capabilities,
        answer,
        warn: ({ message }) => this.warn(message),
      });
    } catch (error) {
      if (!(error instanceof ServerFailure)) throw error;
      this.failure = error;
      return undefined;
    }
    this.startupMs ??= this.#connection.startupMs;
    if (this.#suites.some(({ limits }) => limits.values.maxRss !== undefined)) this.#watchMemory();
    return this.#connection;
  }

  /** Starts measuring. The returned function stops, and gives how far the memory rose meanwhile. */
  async markMemory(): Promise<() => Promise<number | undefined>> {
    const wasWatched = this.#memory !== undefined;
    const end = await this.#watchMemory()?.mark();
    return async () => {
      const rise = await end?.();
      if (!wasWatched) await this.peakMemory();
      return rise;
    };
  }

  /** Stops watching the memory, and gives the most that the server has used. */
  async peakMemory(): Promise<number | undefined> {
    const peak = await this.#memory?.stop();
    this.#memory = undefined;
    if (peak !== undefined) this.#peak = Math.max(this.#peak ?? 0, peak);
    return this.#peak;
  }

  async close(): Promise<void> {
    await this.peakMemory();
    await this.#connection?.close();
    this.#connection = undefined;
  }

  #watchMemory(): MemoryWatch | undefined {
    const pid = this.#connection?.pid;
    if (pid !== undefined && !whyUnmeasurable(this.spec)) this.#memory ??= new MemoryWatch(pid);
    return this.#memory;
  }

  #newConversation(): Conversation {
    const tests = this.#suites.flatMap((suite) => [
      ...suite.beforeAll,
      ...suite.beforeEach,
      ...suite.tests,
      ...suite.afterEach,
      ...suite.afterAll,
    ]);
    const scripts = tests.flatMap(({ plan }) => plan.client ?? []);
    return new Conversation(scripts, (message) => this.warn(message));
  }
}
