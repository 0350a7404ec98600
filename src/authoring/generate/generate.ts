import type { Connection } from '../../connection/connection.js';
import { wholeInventory } from '../../connection/inventory.js';
import { stringOr } from '../../json/value.js';
import { CoverageRecord } from '../../run/coverage.js';
import type { Suite } from '../../suite/model.js';
import { chooseTools, type ToolChoice } from '../choose-tools.js';
import { untilVariablesSuffice } from '../fake/variables/asking.js';
import { type Draft, draftTests } from './drafts.js';
import { Explorer, withheldStep } from './explore.js';
import { tryFailingApi } from './failing-api.js';
import { type Generated, writeTests } from './finish.js';
import { type Replay, replay, type Step } from './replay.js';
import { comesAfter } from './roles.js';
import { withSecondCalls } from './second-calls.js';
import { isWorthRetrying } from './skips.js';
import { Trial, type TrialSettings } from './trial.js';

export interface Generating extends TrialSettings {
  choice: ToolChoice;
  /** What these have a test for is left out, even if that test is skipped. */
  existing: Suite[];
}

async function uncovered(drafts: Draft[], { existing }: Generating, connection: Connection): Promise<Draft[]> {
  if (existing.length === 0) return drafts;
  const plans = existing.flatMap(({ tests }) => tests.map(({ plan }) => plan));
  const record = new CoverageRecord();
  for (const { call, expectError } of plans)
    record.note(call, { isError: expectError !== undefined && expectError !== 'unjudged', isExpected: true });
  await record.takeInventory(connection);
  const { tools, resources, prompts } = await record.summarise('');
  const covered = { tools, resources, resourceTemplates: resources, prompts };
  return drafts.filter(({ kind, subject }) =>
    subject === undefined
      ? !plans.some(({ call }) => call.kind === 'list' && call.list === kind)
      : !covered[kind].some(({ name, called }) => called && name === subject),
  );
}

/** The tools that the existing suites test are called too when the new ones get further with their help. */
async function withHelpers(steps: Step[], drafts: Draft[], helpers: Draft[], settings: TrialSettings): Promise<Step[]> {
  const refusals = (some: Step[]) =>
    some.filter(({ draft, missing, outcome }) => !missing && drafts.includes(draft) && isWorthRetrying(outcome.skip));
  if (helpers.length === 0 || refusals(steps).length === 0) return steps;
  const helped = await new Explorer(settings, await Trial.start(settings)).explore([...helpers, ...drafts]);
  if (refusals(helped).length >= refusals(steps).length) return steps;
  return helped.filter(({ draft, outcome }) => drafts.includes(draft) || !outcome.skip);
}

async function findSteps(trial: Trial, generating: Generating): Promise<Step[]> {
  const { choice } = generating;
  const lists = await wholeInventory(trial.connection);
  const { allowed, withheld } = chooseTools(lists.tools ?? [], choice);
  const all = draftTests(lists).filter(({ tool }) => !choice.tool || (tool && allowed.includes(tool)));
  const wanted = await uncovered(all, generating, trial.connection);
  const held = wanted.filter(({ tool }) => tool && withheld.includes(tool));
  const unsent = held.map((draft) => withheldStep(draft, trial));
  const drafts = wanted.filter((draft) => !held.includes(draft));
  const helpers = all.filter(
    (draft) =>
      draft.tool && allowed.includes(draft.tool) && !wanted.includes(draft) && !comesAfter(draft.role, 'lists'),
  );
  const steps = await new Explorer(generating, trial).explore(drafts);
  const helped = await withHelpers(steps, drafts, helpers, generating);
  return [...(await withSecondCalls(helped, trial, generating)), ...unsent];
}

async function replayAfresh(steps: Step[], settings: TrialSettings, rereads = true): Promise<Replay> {
  let trial: Trial | undefined;
  async function open(): Promise<Trial> {
    if (trial?.connection.isOpen) return trial;
    await trial?.close();
    trial = await Trial.start(settings);
    return trial;
  }
  try {
    return await replay(steps, open, rereads);
  } finally {
    await trial?.close();
  }
}

const willRun = ({ outcome, missing }: Step) => missing !== undefined || !outcome.skip;

/** The steps as a server does them that is not watched, and that has never had any but the final replies. */
async function unwatched(steps: Step[], settings: TrialSettings): Promise<Step[]> {
  const { outcomes } = await replayAfresh(steps.filter(willRun), settings, false);
  return steps.map((step) => {
    const outcome = outcomes.get(step) ?? step.outcome;
    return { ...step, args: outcome.args ?? step.args, outcome };
  });
}

/**
 * Every call that works is made again on a second server, so that what changes from run to run is seen.
 * Between the two rounds, `onDraft` writes the tests as far as they are known. A server that reads this folder then
 * differs in the second round, as it will in every run from now on. Throws a ServerFailure.
 */
export async function generateTests(
  generating: Generating,
  onDraft: (suite: Generated) => Promise<void>,
  find = findSteps,
): Promise<Generated> {
  async function explore() {
    const trial = await Trial.start(generating);
    return { trial, found: await find(trial, generating).finally(() => trial.close()) };
  }
  const { fakeApis } = generating;
  const { trial, found } = await (fakeApis ? fakeApis.whileLearning(() => untilVariablesSuffice(explore)) : explore());
  const steps = fakeApis ? await unwatched(found, generating) : found;
  const serverName = stringOr(trial.connection.opening.serverInfo.name);
  const writing = { serverName, secrets: generating.options.secrets, variables: trial.variables };
  const sequence = steps.filter(willRun);
  const lists = sequence.filter(({ draft }) => draft.subject === undefined);
  const ofLists = await replayAfresh(lists, generating);
  await onDraft(writeTests(steps, ofLists, writing));
  const { outcomes, later } = await replayAfresh(sequence.slice(lists.length), generating);
  const failing = await tryFailingApi(steps, outcomes, generating);
  return writeTests(steps, { outcomes: new Map([...ofLists.outcomes, ...outcomes]), later }, { ...writing, failing });
}
