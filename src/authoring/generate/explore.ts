// Looks for arguments and an order with which as many calls as possible succeed.

import { cached } from '../../cached.js';
import { asText } from '../../json/template.js';
import { arrayOr, deepEqual, omit } from '../../json/value.js';
import { topShape } from '../../schema/shapes.js';
import { type Candidates, candidatesFor } from './candidates.js';
import { type Candidate, Chooser, type KnownFact } from './chooser.js';
import type { Draft } from './drafts.js';
import { Refusals } from './refusals.js';
import { factsOfStep, hasSentRequest, mayHaveChangedServer, replay, type Step } from './replay.js';
import { comesAfter, ROLES, type Role } from './roles.js';
import { errorTextOf, isWorthRetrying, WITHHELD } from './skips.js';
import { Trial, type TrialSettings } from './trial.js';

const MOST_PASSES = 3;
/** For one call, when the search for made-up replies has ended the server or left it stuck. */
const MOST_RESTARTS = 3;

/** What is known of a draft that has been tried. */
interface Progress {
  /** The likeliest arguments, and how they last failed. */
  failure?: Step;
  /** A call without a required argument, which got an error of its own. */
  probe?: Step;
  refusals: Refusals;
  /** How many facts were known, and how many calls had changed the server, when it was last tried. */
  triedAt?: { facts: number; changes: number };
}

/** Whether the server noticed the missing argument, rather than failing as it does with it. */
function hasOwnError(probe: Step, full: Step): boolean {
  const { views, skip } = probe.outcome;
  if (!views?.errorKind || skip?.cause !== 'refused' || hasSentRequest(probe.outcome)) return false;
  // "No pod undefined" and "No pod example" are one error.
  const withoutValue = (text: string) =>
    text.replaceAll(asText(full.args[probe.missing ?? ''] ?? ''), '').replace(/undefined|null|None|NaN|\W/g, '');
  const { views: fullViews } = full.outcome;
  return !fullViews?.errorKind || withoutValue(errorTextOf(views)) !== withoutValue(errorTextOf(fullViews));
}

/** For a tool that may not be called: arguments for the user to check. */
export function withheldStep(draft: Draft, { bounds, world }: Trial): Step {
  const candidate = new Chooser(draft, { facts: [], bounds }).candidate({ variant: 0, sends: [] });
  return { ...candidate, draft, outcome: { skip: WITHHELD, world } };
}

export class Explorer {
  /** The calls that worked, in their order, each followed by its test of a missing argument. */
  readonly #steps: Step[] = [];
  readonly #facts: KnownFact[] = [];
  readonly #progress = new Map<Draft, Progress>();
  #changes = 0;

  constructor(
    private readonly settings: TrialSettings,
    private trial: Trial,
  ) {}

  /** Gives the steps in an order that works. Those that never worked have a `skip` in their outcome. */
  async explore(drafts: Draft[]): Promise<Step[]> {
    try {
      for (const draft of drafts.filter(({ subject }) => subject === undefined)) await this.#attempt(draft);
      for (const role of ROLES) await this.#exploreRole(role, drafts);
    } finally {
      await this.trial.close();
    }
    const failed = [...this.#progress.values()].flatMap(({ failure, probe }) => (failure ? [failure, probe] : []));
    return [...this.#steps, ...failed.filter((step) => step !== undefined)];
  }

  async #exploreRole(role: Role, drafts: Draft[]): Promise<void> {
    const own = drafts.filter((draft) => draft.role === role && !this.#progress.has(draft));
    if (own.length === 0) return;
    // What was made last may depend on what was made first, so it is deleted first.
    for (const draft of comesAfter(role, 'moves') ? own.toReversed() : own) await this.#attempt(draft);
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const known = this.#steps.length;
      for (const [draft, { failure }] of this.#progress)
        if (isWorthRetrying(failure?.outcome.skip)) await this.#attempt(draft);
      if (this.#steps.length === known) return;
    }
  }

  async #attempt(draft: Draft): Promise<void> {
    const progress = cached(this.#progress, draft, () => ({ refusals: new Refusals() }));
    const { refusals, triedAt } = progress;
    if (triedAt?.facts === this.#facts.length && triedAt.changes === this.#changes) return;
    progress.triedAt = { facts: this.#facts.length, changes: this.#changes };
    await this.#recover();
    const candidates = candidatesFor(draft, { facts: this.#facts, bounds: this.trial.bounds });
    if (triedAt && triedAt.changes !== this.#changes) refusals.doubt(candidates(refusals.texts));
    await this.#tryEach(draft, candidates, progress);
  }

  async #tryEach(draft: Draft, candidates: Candidates, progress: Progress): Promise<void> {
    const { refusals } = progress;
    const [likeliest] = candidates();
    const next = () => refusals.next(candidates(refusals.texts));
    for (let candidate = next(); candidate; candidate = next()) {
      const isNew = !progress.failure;
      const step = await (isNew ? this.#callWithProbe(draft, candidate, progress) : this.#call(draft, candidate));
      const { skip, views } = step.outcome;
      if (!skip) return this.#keep(step, progress);
      refusals.note(candidate, views ? errorTextOf(views) : '');
      if (isNew || deepEqual(candidate.args, likeliest?.args) || skip.cause !== 'refused') progress.failure = step;
      if (!isWorthRetrying(skip)) return;
    }
  }

  #keep(step: Step, progress: Progress): void {
    progress.failure = undefined;
    this.#steps.push(step, ...(progress.probe ? [progress.probe] : []));
    if (mayHaveChangedServer(step)) this.#changes++;
    this.#facts.push(...factsOfStep(step));
  }

  async #call(draft: Draft, candidate: Candidate): Promise<Step> {
    let { args } = candidate;
    for (let restarts = 0; ; restarts++) {
      const outcome = await this.trial.call(draft, args);
      if (!this.settings.fakeApis?.wasCutShort || restarts === MOST_RESTARTS)
        return { ...candidate, args, draft, outcome };
      await this.#restart();
      args = this.trial.adopt(args, outcome.world);
    }
  }

  /** The probe goes first, so that both calls meet the server in the same state. */
  async #callWithProbe(draft: Draft, candidate: Candidate, progress: Progress): Promise<Step> {
    const [missing] = arrayOr(topShape(draft.tool?.inputSchema).required).map(String);
    if (missing === undefined) return this.#call(draft, candidate);
    const without = { ...candidate, args: omit(candidate.args, (key) => key === missing) };
    const callWithout = () => this.#call(draft, without);
    const probe = { ...(await (this.settings.options.serviceMemory?.probing(callWithout) ?? callWithout())), missing };
    await this.#recover();
    const full = await this.#call(draft, { ...candidate, args: this.trial.adopt(candidate.args, probe.outcome.world) });
    if (hasOwnError(probe, full)) progress.probe = probe;
    return full;
  }

  async #recover(): Promise<void> {
    if (!this.trial.connection.isOpen) await this.#restart();
  }

  /** A new server is brought to where the old one was. */
  async #restart(): Promise<void> {
    await this.trial.close();
    this.trial = await Trial.start(this.settings);
    const changing = this.#steps.filter(({ draft, missing }) => missing === undefined && draft.role !== 'reads');
    await replay(changing, async () => this.trial);
  }
}
