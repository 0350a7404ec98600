// Sends one tool all its inputs, and keeps one finding for each cause.
import { cut } from '../json/preview.js';
import { deepEqual } from '../json/value.js';
import { plural } from '../text/words.js';
import { type Input, NO_ARGUMENTS } from './inputs.js';
import { type Evidence, investigate, type Subject } from './investigate.js';
import { KnownCrashes } from './known-crashes.js';
import { type Finding, type FindingId, LEVELS, type Symptom, type ToolSummary } from './model.js';
import type { FuzzOutcome, Lack } from './target.js';

/** Each of these costs a new server or a wait, so a tool that has had so many gets no more inputs. */
const GIVES_UP_AFTER = new Map<FindingId, number>([
  ['crash', 40],
  ['hang', 5],
]);
const MOST_TRIES_TO_CONFIRM = 3;
const MOST_INVESTIGATIONS = 30;

const LACKS: Record<Lack, string> = {
  answer: 'Some calls needed an answer from the client, which fuzz does not give.',
  route: 'Some calls made an upstream request that no route matches. Add routes to test what follows it.',
};
const SLOW = 'Some calls were slow, but not stuck. Raise --timeout to wait for them.';
const REPEATS = 'Inputs that would only repeat a crash were left out. Fix it, and run again.';
const NEEDS_ARGUMENTS = 'It accepts {}, but refuses a call with no "arguments", which clients may send.';
const UNCONFIRMED = 'It did not happen again on a new server, so it needs earlier calls, or comes by chance.';

export class ToolRun {
  readonly summary: ToolSummary;
  readonly #findings = new Map<string, Finding>();
  /** How often each cause has been looked into. */
  readonly #tries = new Map<string, number>();
  readonly #counts = new Map<FindingId, number>();
  readonly #crashes = new KnownCrashes();
  #investigations = 0;
  #firstRefusal?: string;
  #acceptsEmpty = false;

  constructor(
    name: string,
    private readonly subject: Subject,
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
    const { calls, accepted, name } = this.summary;
    if (accepted > 0 || this.findings.some(({ level }) => level === 'error')) return;
    const example = this.#firstRefusal ? ` For example: ${cut(this.#firstRefusal.replace(/\s+/g, ' '), 200)}` : '';
    const message = `It accepted none of ${plural(calls, 'call')}, so little of it was tested.${example}`;
    const id = 'never-accepted';
    this.#findings.set(id, { id, level: LEVELS[id], tool: name, arguments: {}, message });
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
    for (const symptom of outcome.symptoms) {
      this.#counts.set(symptom.id, (this.#counts.get(symptom.id) ?? 0) + 1);
      await this.#lookInto({ args, symptom });
    }
  }

  #count({ isAccepted, lack, refusal }: FuzzOutcome, isValid: boolean): void {
    this.summary.calls++;
    if (isAccepted) this.summary.accepted++;
    if (isValid) this.#firstRefusal ??= refusal;
    if (lack) this.note(LACKS[lack]);
  }

  async #lookInto(first: Evidence): Promise<void> {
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
      if (!known) this.#findings.set(key, this.#findingOf(unconfirmed(first), false));
      return;
    }
    this.#findings.set(key, this.#findingOf(result, true));
    if (result.symptom.id === 'crash') this.#crashes.add(result.args, result.symptom.cause);
  }

  #findingOf({ args, symptom: { id, message, expect } }: Evidence, confirmed: boolean): Finding {
    return {
      id,
      // A secret that was seen has leaked, whatever led to it.
      level: confirmed || id === 'secret-leak' ? LEVELS[id] : 'warning',
      tool: this.summary.name,
      arguments: args,
      ...(args === NO_ARGUMENTS && { omitsArguments: true as const }),
      message,
      valid: this.subject.check(args)?.length === 0,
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
