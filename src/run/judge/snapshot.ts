import { hidePort } from '../../connection/free-port.js';
import type { Views } from '../../expect/views.js';
import { mapStrings } from '../../json/value.js';
import type { SnapshotInput } from '../../snapshot/formats.js';
import type { SnapshotProbe } from '../../snapshot/probe.js';
import { type SnapshotSpec, unmetCondition } from '../../snapshot/spec.js';
import type { Mode, SnapshotVerdict } from '../../snapshot/store.js';
import { type Attempt, matchContextOf } from '../attempt.js';

function isUpdating(snapshot: SnapshotSpec, { test, context }: Attempt): boolean {
  const { update, ci, isReviewing } = context.options;
  if (update === true || update?.includes(test.name) || update?.includes(snapshot.name)) return true;
  return !ci && !isReviewing && context.suite.snapshots.updates;
}

function modeOf(updates: boolean, { isLast, context }: Attempt): Mode {
  // While attempts are left, a later reply may still match what is stored.
  if (updates) return isLast ? 'all' : 'new';
  return context.options.ci || context.options.isReviewing ? 'none' : 'new';
}

function hidden(views: Views, { context }: Attempt): Views {
  const { world } = context.stage;
  const port = context.server.ready?.port ?? context.server.shared?.running?.port;
  return world || port ? views.mapText((text) => hidePort(world?.hide(text) ?? text, port)) : views;
}

function inputOf(views: Views, attempt: Attempt): SnapshotInput {
  const { variables, world } = attempt.context.stage;
  return {
    views: hidden(views, attempt),
    // Replacements see the reply with its placeholders, so their variables must hold those too.
    variables: world
      ? new Map([...variables].map(([name, value]) => [name, mapStrings(value, world.hide)]))
      : variables,
    secrets: attempt.context.options.secrets,
    deadline: matchContextOf(attempt).deadline,
  };
}

export async function judgeSnapshot(snapshot: SnapshotSpec, views: Views, attempt: Attempt): Promise<SnapshotVerdict> {
  const unmet = unmetCondition(snapshot);
  if (unmet) return { failures: [], note: `${unmet}, and was left out` };
  const { suite, options, snapshots } = attempt.context;
  const updates = isUpdating(snapshot, attempt);
  return snapshots.check(snapshot, {
    ...inputOf(views, attempt),
    testName: attempt.test.name,
    mode: modeOf(updates, attempt),
    isLast: attempt.isLast,
    isUpdating: updates,
    isReviewing: options.isReviewing,
    updateCommand: () => options.updateCommand(suite, attempt.test.name),
  });
}

/** For trying other replies on the snapshot that these views have matched. */
export async function snapshotProbeOf(views: Views, attempt: Attempt): Promise<SnapshotProbe | undefined> {
  const { snapshot } = attempt.test;
  if (!snapshot || unmetCondition(snapshot)) return undefined;
  const input = inputOf(views, attempt);
  const probe = await attempt.context.snapshots.probe(snapshot, () => ({
    ...input,
    deadline: matchContextOf(attempt).deadline,
  }));
  return (changed) => probe(hidden(changed, attempt));
}
