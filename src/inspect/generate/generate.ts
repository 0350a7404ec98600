import type { Connection } from '../../connection/connection.js';
import { wholeInventory } from '../../connection/inventory.js';
import { METHOD_NOT_FOUND } from '../../connection/model.js';
import { isString, type JsonObject } from '../../json/value.js';
import { CoverageRecord } from '../../run/coverage.js';
import { connectAlone, type StandaloneOptions } from '../../run/standalone.js';
import type { Suite, Surroundings } from '../../suite/model.js';
import { type Draft, draftTests } from './drafts.js';
import { finishTest, type Outcome, tryDraft } from './trial.js';

export interface Generating {
  surroundings: Surroundings;
  options: StandaloneOptions;
  timeout: number;
  callsAll: boolean;
  /** What these have a test for, skipped or not, is left out. */
  existing: Suite[];
  /**
   * Called between the two rounds with the tests as far as they are known, to write them. A server that reads this
   * folder then differs in the second round, as it will in every run from now on.
   */
  onDraft(suite: Generated): Promise<void>;
}

export interface Generated {
  serverName?: string;
  tests: JsonObject[];
}

async function uncovered(drafts: Draft[], existing: Suite[], connection: Connection): Promise<Draft[]> {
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

/**
 * Every call is made twice, each time on a server of its own, so that what changes from run to run is seen.
 * Throws a ServerFailure.
 */
export async function generateTests({
  surroundings,
  options,
  timeout,
  callsAll,
  existing,
  onDraft,
}: Generating): Promise<Generated> {
  let questions = 0;
  const answer = async () => {
    questions++;
    return { error: { code: METHOD_NOT_FOUND, message: 'No answer' } };
  };
  let { connection, close } = await connectAlone(surroundings, { ...options, answer });
  const restart = async () => {
    await close();
    ({ connection, close } = await connectAlone(surroundings, { ...options, answer }));
  };
  async function tryAll(drafts: Draft[]): Promise<Map<Draft, Outcome>> {
    const outcomes = new Map<Draft, Outcome>();
    for (const draft of drafts) {
      if (!connection.isOpen) await restart();
      const before = questions;
      outcomes.set(draft, await tryDraft(draft, connection, timeout, () => questions > before));
    }
    return outcomes;
  }
  try {
    const drafts = await uncovered(draftTests(await wholeInventory(connection), callsAll), existing, connection);
    const first = await tryAll(drafts.filter(({ test }) => test.skip === undefined));
    const answered = [...first].flatMap(([draft, outcome]) => (isString(outcome) ? [] : draft));
    const { name } = connection.opening.serverInfo;
    const finish = (second: Map<Draft, Outcome>): Generated => ({
      serverName: isString(name) ? name : undefined,
      tests: drafts.map((draft) => finishTest(draft, first.get(draft), second.get(draft), options.secrets)),
    });
    await close();
    const ofLists = await tryAll(answered.filter(({ subject }) => subject === undefined));
    await close();
    await onDraft(finish(ofLists));
    return finish(new Map([...ofLists, ...(await tryAll(answered.filter(({ subject }) => subject !== undefined)))]));
  } finally {
    await close();
  }
}
