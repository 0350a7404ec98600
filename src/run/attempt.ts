import type { Connection } from '../connection/connection.js';
import type { Exchange, Reply, RequestOptions } from '../connection/model.js';
import type { ToolLookup } from '../connection/tool-catalog.js';
import { andThen, type MatchContext } from '../expect/evaluate.js';
import type { Expectation } from '../expect/tree.js';
import { Views } from '../expect/views.js';
import type { Failure, Performance } from '../results.js';
import { unmetCondition } from '../snapshot/spec.js';
import type { Mode } from '../snapshot/store.js';
import { sendCall, toolNameOf } from '../suite/calls.js';
import type { Plan, Test } from '../suite/model.js';
import { nearest } from '../text/suggest.js';
import { captureValues } from './capture.js';
import type { SuiteContext } from './context.js';
import { judgeObserved } from './judge-observed.js';
import { hidesItsError, type Judging, judgeReply, refuseMalformedToolResult } from './judge-reply.js';
import { judgeResult } from './judge-result.js';
import { type Caller, measure } from './repeat.js';

/** One try at a test: its calls, then all of its checks. */
export class Attempt implements Judging, Caller {
  readonly failures: Failure[] = [];
  readonly validateOutput: boolean;
  expect?: Expectation;
  listed?: ToolLookup;
  /** The last reply, or the first that failed. */
  exchange?: Exchange;
  durationMs = 0;
  performance?: Performance;
  snapshotDiffers?: true;
  note?: string;
  /** The server asked what nobody scripted. */
  hasMisspoken = false;
  isMalformed = false;
  #views?: Views;
  readonly #request: RequestOptions;

  constructor(
    private readonly test: Test,
    readonly plan: Plan,
    readonly connection: Connection,
    private readonly context: SuiteContext,
    private readonly isLast: boolean,
  ) {
    this.validateOutput = test.validateOutput;
    this.#request = { timeout: test.timeout, wantsNotifications: plan.notifications !== undefined };
  }

  matchContext = (): MatchContext => {
    const { suite, matcherOptions, options } = this.context;
    return {
      deadline: performance.now() + this.test.timeout,
      matchers: suite.matchers,
      matcherOptions,
      signal: options.signal,
      views: this.#views,
    };
  };

  async run(): Promise<void> {
    const { test, plan, connection, context, failures } = this;
    const { conversation } = context.server;
    const toolName = toolNameOf(plan.call);
    if (toolName !== undefined)
      this.listed = connection.tools.known(toolName) ?? (await connection.tools.find(toolName));
    if (plan.client?.roots) await conversation.offerRoots(plan.client.roots, connection);
    const endObserving = plan.stderr || plan.notifications ? await connection.watchSideOutput() : undefined;

    conversation.begin(
      plan.client,
      test.budget ? test.budget.warmup + test.budget.iterations : 1,
      this.matchContext,
      connection.opening.isStateless,
    );
    // A call that is held to no budget can be on its way while its expectation is compiled.
    const sent = test.budget ? undefined : this.send();
    this.expect = typeof plan.expect === 'function' ? plan.expect() : plan.expect;
    const overBudget = test.budget ? await this.#measure(test.budget) : undefined;
    const accepted = sent && this.accept(await sent);
    if (accepted instanceof Promise) await accepted;
    // An unscripted question is the cause of whatever the reply then got wrong, so it comes first.
    const ofConversation = conversation.end(failures.length === 0);
    this.hasMisspoken = ofConversation.some(({ path }) => path === undefined);
    if (ofConversation.length > 0) failures.unshift(...ofConversation);

    const observed = endObserving && (await endObserving());
    const views = this.#views;
    if (!views) return;
    if (observed) failures.push(...(await judgeObserved(plan, observed, this.matchContext())));
    if (overBudget) failures.push(...overBudget);
    if (plan.captures && (!views.errorKind || plan.expectError)) {
      failures.push(...captureValues(plan.captures, views, context.variables, this.matchContext().deadline));
    }
    if (toolName !== undefined && views.errorKind && plan.expectError) this.#warnOfTypo(toolName);
    context.coverage?.note(plan.call, {
      isError: views.errorKind !== undefined || this.isMalformed,
      isExpected: plan.expectError !== undefined,
    });
    if (test.snapshot && failures.length === 0) await this.#checkSnapshot(views);
  }

  send(): Promise<Exchange> {
    return sendCall(this.plan.call, this.connection, this.listed?.tool, this.#request);
  }

  accept(received: Exchange): boolean | Promise<boolean> {
    const exchange = this.listed ? refuseMalformedToolResult(received, this.plan.call.kind === 'request') : received;
    this.exchange = exchange;
    this.durationMs += exchange.durationMs;
    if (exchange.fault) {
      this.#views = undefined;
      this.failures.push({ message: exchange.fault.message, mend: exchange.fault.mend });
      return false;
    }
    this.#views = new Views(exchange.reply, exchange.message);
    this.#warnOfLeak(exchange.reply);
    if (this.validateOutput && !this.#isWellFormed(exchange, this.#views)) return false;
    return andThen(judgeReply(this.#views, this), (failures) => this.failures.push(...failures) === 0);
  }

  #warn(message: string): void {
    this.context.warn(`${JSON.stringify(this.test.name)}: ${message}`);
  }

  #warnOfLeak(reply: Reply): void {
    const secret = this.test.allowSecrets ? undefined : this.context.options.secrets.leakIn(reply);
    if (secret)
      this.#warn(`The reply holds a secret (${secret}). If the server should send it, add "allowSecrets": true.`);
  }

  #isWellFormed(exchange: Exchange, views: Views): boolean {
    const { call } = this.plan;
    const { failures = [], warnings = [] } = judgeResult(call, exchange, this.connection.opening.protocolVersion) ?? {};
    for (const warning of warnings) this.#warn(warning);
    this.failures.push(...failures);
    this.isMalformed = failures.length > 0;
    if (!this.isMalformed && call.kind === 'tool' && hidesItsError(views, this))
      this.#warn(
        "The error's structuredContent breaks the tool's outputSchema, so the official client hides the error. Leave it out of errors.",
      );
    return !this.isMalformed;
  }

  async #measure(budget: NonNullable<Test['budget']>): Promise<Failure[]> {
    const started = performance.now();
    const measured = await measure(this.test.name, budget, this, this.context);
    if (budget.concurrency > 1) this.durationMs = performance.now() - started;
    if (measured.stoppedAt) this.failures.push({ message: `That was ${measured.stoppedAt}.` });
    this.performance = measured.performance;
    return measured.failures;
  }

  /** A mistyped tool gives an error too. */
  #warnOfTypo(name: string): void {
    const near = this.listed?.tool ? undefined : nearest(name, this.connection.tools.names);
    if (near)
      this.context.warn(
        `${JSON.stringify(this.test.name)} expects an error from "${name}", which the server does not list. Did you mean "${near}"?`,
      );
  }

  async #checkSnapshot(views: Views): Promise<void> {
    const { name, snapshot } = this.test;
    const { suite, options, snapshots } = this.context;
    if (!snapshot) return;
    const unmet = unmetCondition(snapshot);
    if (unmet) {
      this.note = `${unmet}, and was left out`;
      return;
    }
    const { update, ci, secrets } = options;
    const isAsked = update === true || update?.includes(name) || update?.includes(snapshot.name);
    const updates = isAsked || (!ci && suite.snapshots.updates);
    let mode: Mode = ci && !updates ? 'none' : 'new';
    // While attempts are left, a later reply may still match what is stored.
    if (updates && this.isLast) mode = 'all';
    const updateCommand = () => options.updateCommand(suite, name);
    const { failures, differs, note } = await snapshots.check(snapshot, {
      views,
      secrets,
      deadline: this.matchContext().deadline,
      mode,
      isUpdating: updates,
      updateCommand,
    });
    this.failures.push(...failures);
    this.snapshotDiffers = differs;
    this.note = note;
  }
}
