import { MemoryWatch, whyUnmeasurable } from '../budget/memory.js';
import { connect } from '../connection/connect.js';
import type { Connection } from '../connection/connection.js';
import { ServerFailure, type ServerSpec, type Warning } from '../connection/model.js';
import type { SharedProcess } from '../connection/shared-process.js';
import type { Caller, Suite } from '../suite/model.js';
import { Conversation } from './conversation.js';
import type { RunOptions } from './options.js';

const ANSWERS_WITHIN_MS = 2000;

const credentialsOf = ({ http }: ServerSpec) => JSON.stringify([http?.headers, http?.auth]);

/**
 * The server of a suite, or of suites that share one. It is started on first need, and again after a crash.
 * In a suite with callers it opens no connection itself: `as` gives a handle for each, and it sums those up.
 */
export class ServerHandle {
  /** Set by the suite that is running. */
  warn: (message: string) => void = () => {};
  conversation: Conversation;
  /** The suite's own handle, which may be this one. */
  readonly whole: ServerHandle;
  readonly #caller?: Caller;
  readonly #handles = new Map<Caller | undefined, ServerHandle>();
  #shared?: SharedProcess;
  #startupMs?: number;
  #failure?: ServerFailure;
  #timeoutsInARow = 0;
  #connection?: Connection;
  #isStuck = false;
  #memory?: MemoryWatch;
  #peak?: number;
  readonly #suites: Suite[];
  readonly #options: RunOptions;

  constructor(
    public spec: ServerSpec,
    suites: Suite[],
    options: RunOptions,
    partOf?: { whole: ServerHandle; caller?: Caller },
  ) {
    this.whole = partOf?.whole ?? this;
    this.#caller = partOf?.caller;
    this.#suites = suites;
    this.#options = options;
    this.conversation = this.#newConversation();
  }

  /** How long the first start took. Of several callers' starts, the longest. */
  get startupMs(): number | undefined {
    const times = [this, ...this.#handles.values()].flatMap((handle) => handle.#startupMs ?? []);
    return times.length > 0 ? Math.max(...times) : undefined;
  }

  /** Why the server did not start, after which no other start is tried. Or why it has just refused this caller. */
  get failure(): ServerFailure | undefined {
    return this.whole.#failure ?? this.#failure;
  }

  /** The handles that can tell what the server offers. A caller that was refused cannot. */
  get clients(): ServerHandle[] {
    const handles = [...this.#handles.values()];
    const accepted = handles.filter((handle) => handle.#connection);
    if (accepted.length > 0) return accepted;
    return [handles[0] ?? this];
  }

  /** The process that the callers of an HTTP server share. */
  get shared(): SharedProcess | undefined {
    return this.whole.#shared;
  }

  /** The handle of a caller's connection, or of the plain one. */
  as(caller: Caller | undefined): ServerHandle {
    const { whole } = this;
    if (!this.#suites.some(({ callers }) => callers)) return whole;
    const handle =
      whole.#handles.get(caller) ?? new ServerHandle(whole.spec, this.#suites, this.#options, { whole, caller });
    handle.warn = (message) => whole.warn(message);
    whole.#handles.set(caller, handle);
    return handle;
  }

  /** Readies a caller's handle for a test. It may ask again after a refusal, and new credentials need a new connection. */
  async prepare(spec: ServerSpec): Promise<void> {
    if (this === this.whole) return;
    if (this.#failure?.refusal) this.#failure = undefined;
    if (this.ready && credentialsOf(spec) !== credentialsOf(this.spec)) await this.#reset();
    this.spec = spec;
  }

  get ready(): Connection | undefined {
    return this.#connection?.isOpen && !this.#isStuck ? this.#connection : undefined;
  }

  /** We start it, and so can start it again. */
  get #isOurs(): boolean {
    return Boolean(this.spec.process ?? this.spec.inProcess);
  }

  /** After a failure to open: whether the cause may lie with this caller alone. */
  get #mayServeOthers(): boolean {
    if (this.shared) return this.shared.running !== undefined;
    const { clientInfo, capabilities } = this.#caller?.identity ?? {};
    return Boolean(clientInfo ?? capabilities) || [...this.whole.#handles.values()].some(({ ready }) => ready);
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
    await this.#recover(next);
    try {
      this.#connection = await this.connect();
    } catch (error) {
      if (!(error instanceof ServerFailure)) throw error;
      (error.refusal || this.#mayServeOthers ? this : this.whole).#failure = error;
    }
    this.#startupMs ??= this.shared?.running?.startupMs ?? this.#connection?.startupMs;
    if (this.#suites.some(({ limits }) => limits.values.maxRss !== undefined)) this.#watchMemory();
    return this.#connection;
  }

  /** A new connection as this handle's caller, which the handle does not keep. Throws a ServerFailure. */
  async connect(spec = this.spec, answer = this.conversation.answer): Promise<Connection> {
    const { whole } = this;
    const { secrets, signal, debug } = this.#options;
    const { capabilities } = this.conversation;
    const warn = ({ message }: Warning) => this.warn(message);
    const options = { secrets, signal, debug, capabilities, answer, warn, identity: this.#caller?.identity };
    if (this === whole || !spec.process || !spec.http) return connect(spec, options);
    const { SharedProcess } = await import('../connection/shared-process.js');
    whole.#shared ??= new SharedProcess();
    return whole.#shared.connect(spec, options);
  }

  /** Clears away a connection or a process that has ended or is stuck, and warns that its state is lost. */
  async #recover(next: string): Promise<void> {
    const { shared } = this;
    const hasExited = shared?.hasExited;
    if (this.#connection || hasExited) {
      const ending = hasExited ? (await shared.running?.server.ended)?.message : this.#connection?.ending;
      const isRestarted = shared?.running ? hasExited || this.#isStuck : this.#isOurs;
      this.warn(
        `${ending ?? 'The server stopped answering.'} It was ${isRestarted ? 'restarted' : 'connected to again'} for ${JSON.stringify(next)}, without the state that it had.`,
      );
      if (isRestarted) await shared?.stop();
    }
    await this.#reset();
  }

  async #reset(): Promise<void> {
    if (this.#connection) this.conversation = this.#newConversation();
    await this.close();
    [this.#isStuck, this.#timeoutsInARow] = [false, 0];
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
    const peaks = [await this.#memory?.stop()];
    this.#memory = undefined;
    for (const handle of this.#handles.values()) peaks.push(await handle.peakMemory());
    for (const peak of peaks) if (peak !== undefined) this.#peak = Math.max(this.#peak ?? 0, peak);
    return this.#peak;
  }

  async close(): Promise<void> {
    await this.peakMemory();
    await this.#connection?.close();
    this.#connection = undefined;
    await Promise.all([...this.#handles.values()].map((handle) => handle.close()));
    await this.#shared?.stop();
  }

  #watchMemory(): MemoryWatch | undefined {
    const pid = this.#connection?.pid ?? this.shared?.running?.server.child.pid;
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
    const scripts = tests
      .flatMap((test) => [test, ...(test.partners ?? [])])
      .flatMap(({ plan, caller }) => (caller === this.#caller && plan.client) || []);
    return new Conversation(scripts, (message) => this.warn(message));
  }
}
