// Gives each tool a second test, which sends its optional arguments.
// They are tried on a new server once the order of the other calls is known, so that one which spoils those is seen.
import type { Views } from '../../expect/views.js';
import { stringifyJson } from '../../json/stringify.js';
import type { Bounds } from '../../schema/world-values.js';
import { namedIn } from './candidates.js';
import { Chooser, type KnownFact, type OptionalField } from './chooser.js';
import type { Draft } from './drafts.js';
import { isShielded, onlyReads } from './option-guard.js';
import { argumentsIn, factsOfStep, hasSentRequest, mayHaveChangedServer, type Step } from './replay.js';
import { comesAfter } from './roles.js';
import { errorTextOf, isServerFault } from './skips.js';
import { Trial, type TrialSettings } from './trial.js';

const MOST_CALLS = 8;
const MOST_REPAIRS = 3;

const isSecond = ({ recipe }: Step) => recipe.isSecond === true;
const isWorking = ({ outcome, missing }: Step) => missing === undefined && !outcome.skip;
const mayChange = (step: Step) => isSecond(step) && mayHaveChangedServer(step);

/** A server with a fake API may still have real data, so each tool must show that it works on the API. */
const boundsOf = ({ outcome }: Step, { bounds }: Pick<Trial, 'bounds'>): Bounds => ({
  ...bounds,
  isFaked: hasSentRequest(outcome),
});

function fieldsToAdd(step: Step, chooser: Chooser, bounds: Bounds): OptionalField[] {
  const { draft, recipe } = step;
  if (!draft.tool || !isWorking(step) || (!isShielded(bounds) && comesAfter(draft.role, 'changes'))) return [];
  // The real service has been through all the first calls by now, so nothing would delete what a second one made.
  if (bounds.reachesService && !onlyReads(draft)) return [];
  // With no workspace, a path would lie among the user's own files.
  return chooser
    .optionalFields()
    .filter(({ key, isPath }) => !recipe.sends.includes(key) && (bounds.workspace || !isPath));
}

/** All at once, and after a refusal in smaller groups: without the field that it names, or else by halves. */
async function widestCall(fields: OptionalField[], send: (some: OptionalField[]) => Promise<Step | undefined>) {
  const groups = [fields];
  let accepted: OptionalField[] = [];
  let widest: Step | undefined;
  for (let calls = 0; calls < MOST_CALLS; calls++) {
    const group = groups.shift();
    if (!group) break;
    const step = await send([...accepted, ...group]);
    if (!step) continue;
    const { views, skip } = step.outcome;
    if (!skip) [accepted, widest] = [[...accepted, ...group], step];
    else if (!views) break;
    else if (group.length > 1) groups.splice(0, 0, ...smallerGroups(group, errorTextOf(views)));
  }
  return widest;
}

function smallerGroups(group: OptionalField[], refusal: string): OptionalField[][] {
  const named = namedIn(refusal, group);
  const others = group.filter((field) => !named.includes(field));
  // Of two that exclude each other, one can still be sent.
  if (named.length > 0 && others.length > 0) return named.length === 1 ? [others] : [others, named];
  const half = Math.ceil(group.length / 2);
  return [group.slice(0, half), group.slice(half)];
}

/** One run of the steps on a new server. */
class Round {
  /** As they were made in this round. */
  readonly steps: Step[] = [];
  /** The second calls that failed, or were the last to change something before another call failed. */
  readonly spoilers = new Set<Draft>();
  /** Whether the server met calls that changed it and are not among the steps. */
  hasStrayCalls = false;
  readonly #replies = new Map<Draft, Views>();
  readonly #facts: KnownFact[] = [];
  readonly #secondFacts: KnownFact[] = [];

  private constructor(
    private readonly settings: TrialSettings,
    private trial: Trial,
  ) {}

  /** Each draft in `waiting` is taken out of it, and gets its second call, once its first has worked. */
  static async play(steps: Step[], settings: TrialSettings, waiting: Set<Draft>): Promise<Round> {
    const round = new Round(settings, await Trial.start(settings));
    try {
      for (const step of steps) {
        const known = round.#facts.length;
        if ((await round.#repeat(step)) && waiting.delete(step.draft))
          await round.#addSecond(step, round.#facts.slice(0, known));
      }
    } finally {
      await round.trial.close();
    }
    return round;
  }

  async #call(step: Omit<Step, 'outcome'>): Promise<Step> {
    const outcome = await this.trial.call(step.draft, step.args);
    if (!this.trial.connection.isOpen) {
      await this.trial.close();
      this.trial = await Trial.start(this.settings);
      this.hasStrayCalls = true;
    }
    return { ...step, outcome };
  }

  #keep(step: Step): void {
    this.steps.push(step);
    if (step.outcome.views) this.#replies.set(step.draft, step.outcome.views);
    (isSecond(step) ? this.#secondFacts : this.#facts).push(...factsOfStep(step));
  }

  /** Says whether the step worked again. */
  async #repeat(step: Step): Promise<boolean> {
    if (step.missing === undefined && step.outcome.skip) {
      this.steps.push(step);
      return false;
    }
    const again = await this.#call({ ...step, args: argumentsIn(this.trial, step, this.#replies) });
    if (step.missing !== undefined) {
      this.steps.push(again.outcome.views?.errorKind ? again : step);
      return false;
    }
    if (!again.outcome.skip) {
      this.#keep(again);
      return true;
    }
    const spoiler = isSecond(step) ? step : this.steps.findLast(mayChange);
    if (spoiler) this.spoilers.add(spoiler.draft);
    this.steps.push(step);
    return false;
  }

  async #addSecond(first: Step, known: KnownFact[]): Promise<void> {
    // What the first call removed is gone, so the second takes what a second call made.
    const facts = comesAfter(first.draft.role, 'changes') ? [...this.#secondFacts, ...known] : known;
    const bounds = boundsOf(first, this.trial);
    const chooser = new Chooser(first.draft, { facts, bounds });
    const fields = fieldsToAdd(first, chooser, bounds);
    if (fields.length === 0) return;
    const draft = { ...first.draft, name: `${first.draft.name} with optional arguments` };
    const making = (some: OptionalField[]) =>
      chooser.candidate({
        ...first.recipe,
        sends: [...first.recipe.sends, ...some.map(({ key }) => key)],
        isPlain: false,
        isSecond: true,
      });
    const tried = new Set([stringifyJson(making([]).args)]);
    const attempts: Step[] = [];
    const second = await widestCall(fields, async (some) => {
      const candidate = making(some);
      const text = stringifyJson(candidate.args);
      if (tried.has(text)) return undefined;
      tried.add(text);
      const step = await this.#call({ ...candidate, draft });
      attempts.push(step);
      return step;
    });
    this.hasStrayCalls ||= attempts.some((step) => step !== second && isWorking(step) && mayChange(step));
    if (second) this.#keep(second);
    const fault = attempts.findLast(({ outcome: { skip } }) => skip && isServerFault(skip.cause));
    if (fault) this.steps.push({ ...fault, draft: { ...draft } });
  }
}

/** `steps` are in the explorer's order. Each second call comes right after its tool's first. */
export async function withSecondCalls(
  steps: Step[],
  trial: Pick<Trial, 'bounds'>,
  settings: TrialSettings,
): Promise<Step[]> {
  function hasOptions(step: Step): boolean {
    const bounds = boundsOf(step, trial);
    return fieldsToAdd(step, new Chooser(step.draft, { facts: [], bounds }), bounds).length > 0;
  }
  if (!steps.some(hasOptions)) return steps;
  const working = new Set(steps.filter(isWorking).map(({ draft }) => draft));
  const lists = steps.filter(({ draft }) => draft.subject === undefined);
  const calls = steps.filter(({ draft }) => draft.subject !== undefined && working.has(draft));
  const failed = steps.filter(({ draft }) => draft.subject !== undefined && !working.has(draft));
  const waiting = new Set(working);
  let round = await Round.play(calls, settings, waiting);
  for (let repairs = 1; round.hasStrayCalls || round.spoilers.size > 0; repairs++) {
    if (repairs > MOST_REPAIRS) return steps;
    if (repairs === MOST_REPAIRS) waiting.clear();
    const { spoilers } = round;
    const stays = (step: Step) => !spoilers.has(step.draft) && !(repairs === MOST_REPAIRS && mayChange(step));
    round = await Round.play(round.steps.filter(stays), settings, waiting);
  }
  return [...lists, ...round.steps, ...failed];
}
