// Calls again what a suite's skipped tests call.
import { wholeInventory } from '../../connection/inventory.js';
import { type JsonObject, mapStrings, objectOr } from '../../json/value.js';
import type { Suite } from '../../suite/model.js';
import type { World } from '../../world/world.js';
import { chooseTools } from '../choose-tools.js';
import { candidatesFor } from '../generate/candidates.js';
import { callKeysOf, type Draft, draftTests } from '../generate/drafts.js';
import { Explorer } from '../generate/explore.js';
import type { Generating } from '../generate/generate.js';
import type { Step } from '../generate/replay.js';
import { comesAfter, type Role } from '../generate/roles.js';
import { withSecondCalls } from '../generate/second-calls.js';
import type { Trial } from '../generate/trial.js';
import { isMadeUp, type OwnSkip, writtenTests } from './own-skips.js';

/** The skipped tests, sorted by what can be done with them. */
export interface Triage {
  retried: OwnSkip[];
  /** A person may have changed them. */
  changed: OwnSkip[];
  /** Their tools may not be called without a flag. */
  withheld: OwnSkip[];
  /** The server no longer lists their tools. */
  unlisted: OwnSkip[];
  /** By the tool's name. */
  roles: Map<string | undefined, Role>;
}

const whyNotRetried = ({ written: { tool } }: OwnSkip, roles: Triage['roles']) =>
  tool === undefined || roles.has(String(tool)) ? 'changed' : 'unlisted';

const inWords = (call: JsonObject, { world }: { world?: World }) =>
  objectOr(mapStrings(call, (text) => world?.hide(text) ?? text));

/** The calls that the schema alone gives. The suite may have had less of a world when its test was written. */
function plainCalls(draft: Draft, trial: Trial, reason: string): JsonObject[] {
  const { workspace, upstream } = trial.bounds;
  const anyUpstream = [...(trial.world?.upstreams?.addresses.values() ?? [])].map((each) => ({ upstream: each }));
  const emptyWorkspace = { workspace: '{{workspace}}', upstream };
  return [trial.bounds, {}, { workspace }, emptyWorkspace, ...anyUpstream]
    .flatMap((bounds) => [...candidatesFor(draft, { facts: [], bounds })([reason])])
    .map(({ args }) => inWords(callKeysOf(draft, args), trial));
}

/** The steps of the skipped tests, among those of the suite's working tools, which give them ids and data. */
export async function retrySteps(
  trial: Trial,
  generating: Generating,
  suite: Suite,
  skips: OwnSkip[],
): Promise<{ steps: Step[]; triage: Triage }> {
  const { choice } = generating;
  const lists = await wholeInventory(trial.connection);
  const { allowed } = chooseTools(lists.tools ?? [], choice);
  const all = draftTests(lists);
  const roles = new Map(all.flatMap(({ tool, subject, role }) => (tool ? [[subject, role]] : [])));
  const triage: Triage = { retried: [], changed: [], withheld: [], unlisted: [], roles };
  const mayCall = ({ tool }: Draft) => (tool ? allowed.includes(tool) : !choice.tool);

  const wanted = new Map<Draft, { skip: OwnSkip; plain: JsonObject[] }>();
  for (const skip of skips) {
    const draft = all.find(({ name }) => name === skip.name);
    if (!draft || !skip.isBare) triage[whyNotRetried(skip, roles)].push(skip);
    else if (mayCall(draft)) wanted.set(draft, { skip, plain: plainCalls(draft, trial, String(skip.written.skip)) });
    else if (!choice.tool) triage.withheld.push(skip);
  }
  if (wanted.size === 0) return { steps: [], triage };

  const working = writtenTests(suite).filter(({ skip, expectError }) => !skip && !expectError);
  const helps = (draft: Draft) =>
    draft.tool &&
    mayCall(draft) &&
    !comesAfter(draft.role, 'reads') &&
    working.some(({ tool }) => tool === draft.subject);
  const steps = await new Explorer(generating, trial).explore(all.filter((draft) => wanted.has(draft) || helps(draft)));

  // Only now is it known which values earlier replies give, and so which ones a person must have written.
  for (const [draft, { skip, plain }] of wanted) {
    const tried = steps.filter((step) => step.draft === draft);
    const calls = [...plain, ...tried.map(({ args, outcome }) => inWords(callKeysOf(draft, args), outcome))];
    triage[isMadeUp(skip, calls, suite.variables) ? 'retried' : 'changed'].push(skip);
  }
  const isRetried = (draft: Draft) => triage.retried.some(({ name }) => name === draft.name);
  const isKept = ({ draft, outcome, missing }: Step) =>
    wanted.has(draft) ? isRetried(draft) : !outcome.skip && missing === undefined;
  if (triage.retried.length === 0) return { steps: [], triage };
  return { steps: await withSecondCalls(steps.filter(isKept), trial, generating), triage };
}
