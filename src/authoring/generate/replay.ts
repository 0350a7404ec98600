// Makes the calls that worked once more, in a fresh world, to learn what changes from run to run.
import type { Views } from '../../expect/views.js';
import { descend, isString, type Json, type JsonObject, setField } from '../../json/value.js';
import { isReadOnly } from '../choose-tools.js';
import type { Candidate, KnownFact } from './chooser.js';
import type { Draft } from './drafts.js';
import { factsOf, factsOfArguments } from './facts.js';
import { onlyReads } from './option-guard.js';
import { comesAfter } from './roles.js';
import type { Trial, TrialOutcome } from './trial.js';

/** A call that becomes a test. */
export interface Step extends Candidate {
  draft: Draft;
  outcome: TrialOutcome;
  /** The required argument that was left out, in a test of that error. */
  missing?: string;
}

export interface Replay {
  outcomes: Map<Step, TrialOutcome>;
  /** What a tool said when it was read once more, after the other calls. */
  later: Map<Step, Views>;
}

export const requestCount = ({ sent }: TrialOutcome) => [...(sent?.values() ?? [])].flat().length;

export const hasSentRequest = (outcome: TrialOutcome) => requestCount(outcome) > 0;

/** A fake API keeps no state, so a call that only talked to one has changed nothing. */
export function mayHaveChangedServer({ draft, outcome }: Step): boolean {
  if (onlyReads(draft) || !draft.tool) return false;
  return draft.role === 'prepares' || !hasSentRequest(outcome) || Boolean(outcome.changedFiles?.length);
}

/** What a call that worked has shown. What it gave to a new thing comes after what the reply says of it. */
export function factsOfStep({ draft, args, outcome }: Step): KnownFact[] {
  const { views } = outcome;
  if (draft.subject === undefined || !views) return [];
  const given = draft.role === 'creates' ? factsOfArguments(args, draft.subject) : [];
  const isFromApi = hasSentRequest(outcome);
  return [...factsOf(views, draft.subject), ...given].map((fact) => ({ ...fact, from: draft, isFromApi }));
}

/** The step's arguments, with the values that this run's replies gave in place of the first run's. */
export function argumentsIn(trial: Trial, step: Step, replies: Map<Draft, Views>): JsonObject {
  const args = trial.adopt(step.args, step.outcome.world);
  for (const { path, fact } of step.links) {
    const views = replies.get(fact.from);
    const now = views && factsOf(views, '').find(({ key }) => key === fact.key);
    const old = descend(args, ...path);
    if (!now || old === undefined) continue;
    const parent = descend(args, ...path.slice(0, -1)) as JsonObject | Json[];
    setField(parent, path.at(-1) ?? '', isString(old) ? String(now.value) : Number(now.value));
  }
  return args;
}

const hasNumberToReread = ({ draft: { tool }, missing, outcome: { views } }: Step) =>
  tool !== undefined && isReadOnly(tool) && missing === undefined && /\d/.test(views?.text ?? '0');

/** `open` gives the running trial, or a new one if its server has ended. */
export async function replay(steps: Step[], open: () => Promise<Trial>, rereads = false): Promise<Replay> {
  const result: Replay = { outcomes: new Map(), later: new Map() };
  const replies = new Map<Draft, Views>();
  async function call(step: Step): Promise<TrialOutcome> {
    const trial = await open();
    return trial.call(step.draft, argumentsIn(trial, step, replies));
  }
  async function playAll(some: Step[]): Promise<void> {
    for (const step of some) {
      const outcome = await call(step);
      result.outcomes.set(step, outcome);
      if (outcome.views && !outcome.skip) replies.set(step.draft, outcome.views);
    }
  }
  const firstRemoval = steps.findIndex(({ draft }) => comesAfter(draft.role, 'changes'));
  const early = firstRemoval === -1 ? steps : steps.slice(0, firstRemoval);
  await playAll(early);
  // Two fresh servers agree on a counter that has not moved yet. By now it has.
  for (const step of rereads ? early.filter(hasNumberToReread) : []) {
    const { views, skip } = await call(step);
    if (views && !skip) result.later.set(step, views);
  }
  await playAll(steps.slice(early.length));
  return result;
}
