// Finds the APIs that a server calls, by trying its tools behind the proxy, which passes nothing on.
import { wholeInventory } from '../../connection/inventory.js';
import { ServerFailure } from '../../connection/model.js';
import { type JsonObject, objectOr } from '../../json/value.js';
import { chooseTools, type ToolChoice } from '../choose-tools.js';
import type { FakeApis } from '../fake/fake-apis.js';
import { draftTests } from './drafts.js';
import { Explorer } from './explore.js';
import { Trial, type TrialSettings } from './trial.js';

async function tryTools(settings: TrialSettings, choice: ToolChoice): Promise<void> {
  const trial = await Trial.start(settings);
  try {
    const lists = await wholeInventory(trial.connection);
    const { allowed } = chooseTools(lists.tools ?? [], choice);
    const drafts = draftTests(lists).filter(({ tool }) => (tool ? allowed.includes(tool) : !choice.tool));
    await new Explorer(settings, trial).explore(drafts);
  } finally {
    await trial.close();
  }
}

/** The `upstreams` of a config that records each of them. Throws a ServerFailure. */
export async function findUpstreams(
  settings: TrialSettings & { fakeApis: FakeApis },
  choice: ToolChoice,
): Promise<JsonObject> {
  const found = () =>
    Object.entries(settings.fakeApis.upstreams)
      .map(([name, upstream]) => [name, { url: String(objectOr(upstream).url), intercept: true }] as const)
      // Made-up URLs among the arguments lead there.
      .filter(([, { url }]) => !new URL(url).hostname.endsWith('.invalid'));
  await tryTools(settings, choice).catch((error) => {
    // A server that signs in as it starts may give up on a made-up reply. It has named its host by then.
    if (!(error instanceof ServerFailure) || found().length === 0) throw error;
  });
  return Object.fromEntries(found());
}
