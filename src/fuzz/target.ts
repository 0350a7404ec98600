// The server under test: it makes one call, says what was wrong with it, and starts again when it must.

import { unescape as unescaped } from 'node:querystring';
import { type Blame, blameFor, needsClient, requestsOf } from '../authoring/blame/blame.js';
import { exceptionLine, withoutEchoes } from '../authoring/blame/signs.js';
import { mayBeVerdict } from '../authoring/blame/unflagged.js';
import type { Fault } from '../connection/model.js';
import type { Views } from '../expect/views.js';
import { cut } from '../json/preview.js';
import { fill } from '../json/template.js';
import { child, type JsonObject } from '../json/value.js';
import type { Failure } from '../results.js';
import { type CallableServer, type JudgedCall, startCallable } from '../run/call-alone.js';
import type { ReplyVerdict } from '../run/judge/reply.js';
import { worldVariables } from '../run/stage.js';
import type { StandaloneOptions } from '../run/standalone.js';
import { toolCall } from '../suite/calls.js';
import type { ServerCall, Surroundings } from '../suite/model.js';
import { formatDuration } from '../text/quantity.js';
import { causeIn, symptomOfError } from './errors.js';
import { NO_ARGUMENTS } from './inputs.js';
import type { FindingId, Symptom, ToolCall } from './model.js';

/** What the tool needed, and a fuzz run does not give. The error that follows is not the server's fault. */
export type Lack = 'answer' | 'route' | 'reply' | 'network';

export interface FuzzOutcome {
  symptoms: Symptom[];
  isAccepted: boolean;
  durationMs: number;
  /** The text of an error reply. */
  refusal?: string;
  lack?: Lack;
  /** The reply is an error without isError. */
  isUnflagged?: boolean;
  /** The unflagged error may be the tool's honest answer, such as `{"valid": false}`. */
  mayBeVerdict?: boolean;
}

export interface Write extends ToolCall {
  listing: JsonObject;
}

function symptomOfFailures(id: FindingId, failures: Failure[]): Symptom {
  const [{ path = '', message }] = failures as [Failure];
  // Indexes and values change with the input. The field and the rule do not.
  const cause = `${path.replace(/\[\d+\]/g, '')} ${causeIn(message.replace(/, (got|not) .*/s, ''), null)}`;
  return { id, cause, message: path ? `${path}: ${message}` : message };
}

function symptomOfReply(
  { failures, isMalformed }: ReplyVerdict,
  views: Views,
  blame: Blame,
  args: JsonObject,
): Symptom | undefined {
  if (failures.length > 0) return symptomOfFailures(isMalformed ? 'malformed-reply' : 'output-schema', failures);
  return symptomOfError(views, blame, args);
}

/** Tells apart the routes that a tool's calls reach, whatever ids are in their paths. */
function routesOf(judged: JudgedCall, tool: string, args: JsonObject): string {
  const paths = requestsOf(judged).map(
    (request) => `${child(request, 'method')} ${unescaped(String(child(request, 'path')))}`,
  );
  return `${tool} ${withoutEchoes(paths.join(), args).replace(/undefined|null|[^\p{L}]/gu, '')}`;
}

export class Target {
  #running?: CallableServer;
  #isUsed = false;
  #writes: Write[] = [];
  /** Those whose replies a tool has used with success. */
  readonly #usableRoutes = new Set<string>();

  constructor(
    private readonly surroundings: Surroundings,
    private readonly options: StandaloneOptions,
  ) {}

  /** The calls that may have changed the running server. A tool can do that although it is marked read-only. */
  get writes(): readonly Write[] {
    return this.#writes;
  }

  /** Throws a ServerFailure. */
  async open(): Promise<CallableServer> {
    this.options.signal?.throwIfAborted();
    this.#running ??= await startCallable(this.surroundings, this.options);
    return this.#running;
  }

  async close(): Promise<void> {
    const running = this.#running;
    this.#running = undefined;
    this.#isUsed = false;
    this.#writes = [];
    await running?.close();
  }

  /** As `call`, on a server that has had no other call but those of `after`, in a new world. */
  async callAfresh(tool: JsonObject, args: JsonObject, timeout: number, after: Write[] = []): Promise<FuzzOutcome> {
    if (this.#isUsed) await this.close();
    for (const write of after) await this.call(write.listing, write.arguments, timeout);
    return this.call(tool, args, timeout);
  }

  /** Throws a ServerFailure when the server does not start, and the signal's reason when the run is interrupted. */
  async call(tool: JsonObject, written: JsonObject, timeout: number): Promise<FuzzOutcome> {
    const running = await this.open();
    const { stage } = running;
    const args = fill(written, worldVariables(stage)) as JsonObject;
    const name = String(tool.name);
    const call: ServerCall = written === NO_ARGUMENTS ? { kind: 'tool', params: { name } } : toolCall(name, args);
    this.#isUsed = true;
    const judged = await running.call(call, { label: 'fuzz', tool, timeout });
    this.options.signal?.throwIfAborted();

    const { exchange, verdict, wasAsked, unmatched } = judged;
    const { durationMs } = exchange;
    if (!verdict.views) {
      const lack = wasAsked ? 'answer' : unmatched && 'route';
      return { durationMs, lack, isAccepted: false, symptoms: await this.#onFault(judged, running, args, timeout) };
    }
    const outcome = this.#onReply(judged, verdict.views, name, args);
    if (outcome.isAccepted) this.#writes.push({ tool: name, arguments: written, listing: tool });
    const symptoms = outcome.symptoms.map((each) => ({
      ...each,
      message: stage.world?.hide(each.message) ?? each.message,
    }));
    const leak = exchange.fault ? undefined : this.options.secrets.leakIn(exchange.reply);
    if (leak) symptoms.push({ id: 'secret-leak', cause: leak, message: `The reply holds a secret (${leak}).` });
    return { ...outcome, durationMs, symptoms };
  }

  #onReply(judged: JudgedCall, views: Views, tool: string, args: JsonObject): Omit<FuzzOutcome, 'durationMs'> {
    const blame = blameFor(judged, args, tool);
    const routes = routesOf(judged, tool, args);
    if (!blame) this.#usableRoutes.add(routes);
    const symptom = blame && symptomOfReply(judged.verdict, views, blame, args);
    const isUnflagged = blame?.isUnflagged;
    const isAccepted = !views.errorKind && !isUnflagged;
    const outcome = { isAccepted, isUnflagged, refusal: isAccepted ? undefined : views.text, symptoms: [] };
    if (judged.wasAsked || needsClient(views))
      return { ...outcome, lack: 'answer', symptoms: symptom && isAccepted ? [symptom] : [] };
    if (blame?.on === 'route' || blame?.on === 'network') return { ...outcome, lack: blame.on };
    if (!symptom) return { ...outcome, mayBeVerdict: isUnflagged && mayBeVerdict(views) };
    // If other inputs got on with the same reply, this input made the difference.
    if (blame.on !== 'reply' || this.#usableRoutes.has(routes)) return { ...outcome, symptoms: [symptom] };
    return { ...outcome, lack: 'reply', isAccepted: false, refusal: blame.said };
  }

  async #onFault(
    { verdict, wasAsked }: JudgedCall,
    { connection }: CallableServer,
    args: JsonObject,
    timeout: number,
  ): Promise<Symptom[]> {
    const fault = verdict.fault as Fault;
    if (fault.unanswered) {
      await this.close();
      const message = `The server did not reply within ${formatDuration(timeout)}.`;
      return wasAsked ? [] : [{ id: 'hang', cause: '', message }];
    }
    if (!connection.isOpen || fault.isUnreachable) {
      const exception = exceptionLine(await connection.recentStderr()) ?? '';
      await this.close();
      const message = `${fault.message} ${cut(exception, 300)}`.trim();
      return [{ id: 'crash', cause: fault.message + causeIn(exception, args), message }];
    }
    // An HTTP status such as 413 or 429 is a refusal.
    const { status = 0, message } = fault;
    if (wasAsked || (status >= 400 && status < 500)) return [];
    if (status >= 500) return [{ id: 'internal-error', cause: String(status), message }];
    return [symptomOfFailures('malformed-reply', [{ message }])];
  }
}
