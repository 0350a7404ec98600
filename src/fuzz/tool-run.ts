// Sends one tool all its inputs, and keeps one finding for each cause.
import { cut } from '../json/preview.js';
import { deepEqual, type JsonObject } from '../json/value.js';
import { plural } from '../text/words.js';
import { CAUSED_BY_DATA, fewestCalls } from './after-writes.js';
import { causeIn } from './errors.js';
import { type Input, NO_ARGUMENTS } from './inputs.js';
import { type Evidence, investigate, type Subject } from './investigate.js';
import { KnownCrashes } from './known-crashes.js';
import { type Finding, type FindingId, LEVELS, type Symptom, type ToolSummary } from './model.js';
import type { FuzzOutcome, Lack, Write } from './target.js';

/** Each of these costs a new server or a wait, so a tool that has had so many gets no more inputs. */
const GIVES_UP_AFTER = new Map<FindingId, number>([
  ['crash', 40],
  ['hang', 5],
]);
const MOST_TRIES_TO_CONFIRM = 3;
const MOST_INVESTIGATIONS = 30;
const MOST_KEPT_INPUTS = 40;

const LACKS: Record<Lack, string> = {
  answer: 'Some calls needed an answer from the client, which fuzz does not give.',
  route:
    'Some calls made an upstream request that no route matches. To test what follows it, add "routes" to that upstream in the config. Fuzz does not use those of a test.',
  reply: "Some calls could not use the reply of a fake API. If it is like the real API's, the server is at fault.",
  network: 'Some calls could not reach the network. Fake the API with "upstreams".',
};
const UNFLAGGED = 'Some calls gave an error without isError, which a client takes for a success.';
const SLOW = 'Some calls were slow, but not stuck. Raise --timeout to wait for them.';
const REPEATS = 'Inputs that would only repeat a crash were left out. Fix it, and run again.';
const NEEDS_ARGUMENTS = 'It accepts {}, but refuses a call with no "arguments", which clients may send.';
const UNCONFIRMED = 'It did not happen again on a new server, so it needs earlier calls, or comes by chance.';

export interface ToolSubject extends Subject {
  /** The calls to other tools that may have changed the running server. */
  writes(): Write[];
  callAfter(writes: Write[], args: JsonObject): Promise<FuzzOutcome>;
}

/** Tools share a cause only if the symptom says what it is. A hang, or an exit with no exception, does not. */
function sharedCause({ id, cause, isOnlyCode, message }: Symptom, tool: string, isValid: boolean): string | undefined {
  if (id === 'invalid-accepted') return 'input is not checked';
  if (isOnlyCode && !isValid) return 'input is refused with the wrong code';
  if (id === 'crash' && !/Error|Exception|panic/.test(message)) return undefined;
  return cause.replaceAll(causeIn(tool, null), '') || undefined;
}

export class ToolRun {
  readonly summary: ToolSummary;
  /** Some of the inputs that it took quickly and with no error. */
  readonly accepted: JsonObject[] = [];
  /** A valid input that showed nothing wrong, and if possible succeeded. */
  #sample?: { args: JsonObject; isAccepted: boolean };
  /** Inputs that failed after a fake API's reply, before any call had shown that reply to be usable. */
  readonly #doubtful: JsonObject[] = [];
  readonly #findings = new Map<string, Finding>();
  /** How often each cause has been looked into. */
  readonly #tries = new Map<string, number>();
  readonly #counts = new Map<FindingId, number>();
  readonly #crashes = new KnownCrashes();
  #investigations = 0;
  #firstRefusal?: string;
  #acceptsEmpty = false;
  #gaveVerdict = false;

  constructor(
    name: string,
    private readonly subject: ToolSubject,
  ) {
    this.summary = { name, calls: 0, accepted: 0 };
  }

  /** Two messages that shrink to the same input have one cause. */
  get findings(): Finding[] {
    const all = [...this.#findings.values()];
    const isSame = (a: Finding, b: Finding) =>
      a.id === b.id && a.confirmed === b.confirmed && deepEqual(a.arguments, b.arguments);
    return all.filter((finding) => all.find((other) => isSame(finding, other)) === finding);
  }

  async run(inputs: Iterable<Input>): Promise<void> {
    for (const input of inputs) {
      await this.#try(input);
      const [id, count] = [...GIVES_UP_AFTER].find(([each, most]) => (this.#counts.get(each) ?? 0) >= most) ?? [];
      if (!count) continue;
      this.note(`It got no more inputs after ${count} ${id === 'hang' ? 'timeouts' : 'crashes'}.`);
      return;
    }
    await this.#retryDoubtful();
    const { calls, accepted, name } = this.summary;
    if (accepted > 0 || this.#gaveVerdict || this.findings.some(({ level }) => level === 'error')) return;
    const example = this.#firstRefusal ? ` For example: ${cut(this.#firstRefusal.replace(/\s+/g, ' '), 200)}` : '';
    const message = `It accepted none of ${plural(calls, 'call')}, so little of it was tested.${example}`;
    const id = 'never-accepted';
    const cause = causeIn(this.#firstRefusal ?? '', name) || undefined;
    this.#findings.set(id, { id, level: LEVELS[id], tool: name, arguments: {}, message, cause });
  }

  /** Repeats a call that showed nothing wrong, now that other tools have written. */
  async readAgain(): Promise<void> {
    if (!this.#sample) return;
    const { args } = this.#sample;
    const { symptoms } = await this.subject.call(args);
    if (symptoms.length > 0) this.#sample = undefined;
    await this.#lookIntoAll(args, symptoms);
  }

  note(text: string): void {
    this.summary.notes = [...new Set([...(this.summary.notes ?? []), text])];
  }

  async #try({ args, broken }: Input): Promise<void> {
    const isValid = broken.length === 0;
    if (isValid && this.#crashes.wouldRepeat(args)) return this.note(REPEATS);
    const outcome = await this.subject.call(args);
    if (isValid) this.#crashes.learn(args, outcome.symptoms.find(({ id }) => id === 'crash')?.cause);
    this.#count(outcome, isValid);
    if (args === NO_ARGUMENTS && this.#acceptsEmpty && !outcome.isAccepted && outcome.symptoms.length === 0)
      this.note(NEEDS_ARGUMENTS);
    this.#acceptsEmpty ||= outcome.isAccepted && isValid && deepEqual(args, {});
    this.#remember(args, outcome, isValid);
    await this.#lookIntoAll(args, outcome.symptoms);
  }

  #remember(args: JsonObject, { lack, symptoms, isAccepted, durationMs }: FuzzOutcome, isValid: boolean): void {
    if (lack === 'reply') this.#doubtful.push(args);
    const isSound = symptoms.every(({ id }) => id === 'invalid-accepted') && durationMs < this.subject.timeout / 10;
    if (lack || !isSound || args === NO_ARGUMENTS) return;
    const isNew = isAccepted && !this.accepted.some((other) => deepEqual(other, args));
    if (isNew && this.accepted.length < MOST_KEPT_INPUTS) this.accepted.push(args);
    if (isValid && (!this.#sample || (isAccepted && !this.#sample.isAccepted))) this.#sample = { args, isAccepted };
  }

  async #retryDoubtful(): Promise<void> {
    if (this.summary.accepted === 0 && this.#doubtful.length > 0) return this.note(LACKS.reply);
    for (const args of this.#doubtful.slice(0, MOST_KEPT_INPUTS)) {
      const { lack, symptoms } = await this.subject.call(args);
      if (lack) this.note(LACKS[lack]);
      await this.#lookIntoAll(args, symptoms);
    }
  }

  async #lookIntoAll(args: JsonObject, symptoms: Symptom[]): Promise<void> {
    const writes = symptoms.length > 0 ? this.subject.writes() : [];
    for (const symptom of symptoms) {
      this.#counts.set(symptom.id, (this.#counts.get(symptom.id) ?? 0) + 1);
      await this.#lookInto({ args, symptom }, writes);
    }
  }

  #count({ isAccepted, lack, refusal, isUnflagged, mayBeVerdict }: FuzzOutcome, isValid: boolean): void {
    this.summary.calls++;
    if (isAccepted) this.summary.accepted++;
    if (isValid) this.#firstRefusal ??= refusal;
    if (lack && lack !== 'reply') this.note(LACKS[lack]);
    if (mayBeVerdict) this.#gaveVerdict = true;
    if (isUnflagged) this.note(UNFLAGGED);
  }

  async #lookInto(first: Evidence, writes: Write[]): Promise<void> {
    const key = `${first.symptom.id} ${first.symptom.cause}`;
    const tries = this.#tries.get(key) ?? 0;
    const known = this.#findings.get(key);
    if (known?.confirmed || tries >= MOST_TRIES_TO_CONFIRM) return;
    const isNewKind = !this.findings.some(({ id }) => id === first.symptom.id);
    if (++this.#investigations > MOST_INVESTIGATIONS && !isNewKind) {
      this.note('It goes wrong in more ways than are shown. Fix these, and run again.');
      return;
    }
    // If the server cannot be started again, this is what the report has.
    this.#findings.set(key, known ?? this.#findingOf(first, false));
    const result = await investigate(first, this.subject);
    if (result === 'slow') {
      if (!known) this.#findings.delete(key);
      this.note(SLOW);
      return;
    }
    this.#tries.set(key, tries + 1);
    if (result === 'unconfirmed') {
      const finding = await this.#afterWrites(first, writes);
      this.#findings.set(key, finding ?? known ?? this.#findingOf(unconfirmed(first), false));
      return;
    }
    this.#findings.set(key, this.#findingOf(result, true));
    if (result.symptom.id === 'crash') this.#crashes.add(result.args, result.symptom.cause);
  }

  async #afterWrites(evidence: Evidence, writes: Write[]): Promise<Finding | undefined> {
    const { args, symptom } = evidence;
    if (!CAUSED_BY_DATA.includes(symptom.id)) return undefined;
    const needed = await fewestCalls(writes, async (some) => {
      const { symptoms } = await this.subject.callAfter(some, args);
      return symptoms.some(({ id, cause }) => id === symptom.id && cause === symptom.cause);
    });
    return needed && { ...this.#findingOf(evidence, true), after: needed.map(({ listing: _, ...call }) => call) };
  }

  #findingOf({ args, symptom }: Evidence, confirmed: boolean): Finding {
    const { id, message, expect } = symptom;
    const valid = this.subject.check(args)?.length === 0;
    return {
      id,
      // A secret that was seen has leaked, whatever led to it.
      level: confirmed || id === 'secret-leak' ? LEVELS[id] : 'warning',
      tool: this.summary.name,
      arguments: args,
      ...(args === NO_ARGUMENTS && { omitsArguments: true as const }),
      message,
      cause: sharedCause(symptom, this.summary.name, valid),
      valid,
      confirmed,
      expect,
    };
  }
}

const unconfirmed = ({ args, symptom }: Evidence): Evidence => ({
  args,
  symptom: { ...symptom, message: `${symptom.message.replace(/\.?$/, '.')} ${UNCONFIRMED}` },
});

export function withInvalidAccepted(outcome: FuzzOutcome, [rule]: string[] = []): FuzzOutcome {
  if (!outcome.isAccepted || rule === undefined) return outcome;
  const message = `The tool accepted input that breaks its inputSchema (${rule}).`;
  const symptom: Symptom = { id: 'invalid-accepted', cause: '', message };
  return { ...outcome, symptoms: [...outcome.symptoms, symptom] };
}
