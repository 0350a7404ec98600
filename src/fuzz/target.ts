// The server under test: it makes one call, says what was wrong with it, and starts again when it must.

import type { Fault } from '../connection/model.js';
import { cut } from '../json/preview.js';
import { fill } from '../json/template.js';
import type { JsonObject } from '../json/value.js';
import type { Failure } from '../results.js';
import { type Caller, type JudgedCall, startCaller } from '../run/call-alone.js';
import type { ReplyVerdict } from '../run/judge/reply.js';
import { worldVariables } from '../run/stage.js';
import type { StandaloneOptions } from '../run/standalone.js';
import { toolCall } from '../suite/calls.js';
import type { ServerCall, Surroundings } from '../suite/model.js';
import { formatDuration } from '../text/quantity.js';
import { causeIn, exceptionLine, internalError, needsClient } from './errors.js';
import { NO_ARGUMENTS } from './inputs.js';
import type { FindingId, Symptom } from './model.js';

/** What the tool needed, and a fuzz run does not give. The error that follows is not the server's fault. */
export type Lack = 'answer' | 'route';

export interface FuzzOutcome {
  symptoms: Symptom[];
  isAccepted: boolean;
  durationMs: number;
  /** The text of an error reply. */
  refusal?: string;
  lack?: Lack;
}

function symptomOfFailures(id: FindingId, failures: Failure[]): Symptom {
  const [{ path = '', message }] = failures as [Failure];
  // Indexes and values change with the input. The field and the rule do not.
  const cause = `${path.replace(/\[\d+\]/g, '')} ${causeIn(message.replace(/, (got|not) .*/s, ''), null)}`;
  return { id, cause, message: path ? `${path}: ${message}` : message };
}

function symptomsOfReply({ failures, isMalformed }: ReplyVerdict, leak: string | undefined): Symptom[] {
  const symptoms: Symptom[] = [];
  if (failures.length > 0)
    symptoms.push(symptomOfFailures(isMalformed ? 'malformed-reply' : 'output-schema', failures));
  if (leak) symptoms.push({ id: 'secret-leak', cause: leak, message: `The reply holds a secret (${leak}).` });
  return symptoms;
}

function lackOf({ verdict: { views }, wasAsked, unmatched }: JudgedCall): Lack | undefined {
  if (wasAsked || (views && needsClient(views))) return 'answer';
  return unmatched && 'route';
}

export class Target {
  #running?: Caller;
  #isUsed = false;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly options: StandaloneOptions,
  ) {}

  /** Throws a ServerFailure. */
  async open(): Promise<Caller> {
    this.options.signal?.throwIfAborted();
    this.#running ??= await startCaller(this.surroundings, this.options);
    return this.#running;
  }

  async close(): Promise<void> {
    const running = this.#running;
    this.#running = undefined;
    this.#isUsed = false;
    await running?.close();
  }

  /** As `call`, on a server that has had no other call, in a new world. */
  async callAfresh(tool: JsonObject, args: JsonObject, timeout: number): Promise<FuzzOutcome> {
    if (this.#isUsed) await this.close();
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

    const { exchange, verdict } = judged;
    const { views } = verdict;
    const lack = lackOf(judged);
    const outcome = { durationMs: exchange.durationMs, lack };
    if (!views) return { ...outcome, isAccepted: false, symptoms: await this.#onFault(judged, running, args, timeout) };

    const symptoms = symptomsOfReply(verdict, exchange.fault ? undefined : this.options.secrets.leakIn(exchange.reply));
    const exception = lack ? undefined : internalError(views, args);
    if (exception) symptoms.push({ ...exception, message: stage.world?.hide(exception.message) ?? exception.message });
    return { ...outcome, symptoms, isAccepted: !views.errorKind, refusal: views.errorKind && views.text };
  }

  async #onFault(
    { verdict, wasAsked }: JudgedCall,
    { connection }: Caller,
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
