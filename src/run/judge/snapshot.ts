import type { Views } from '../../expect/views.js';
import { mapStrings } from '../../json/value.js';
import { type SnapshotSpec, unmetCondition } from '../../snapshot/spec.js';
import type { Mode, SnapshotVerdict } from '../../snapshot/store.js';
import { type Attempt, matchContextOf } from '../attempt.js';

function isUpdating(snapshot: SnapshotSpec, { test, context }: Attempt): boolean {
  const { update, ci } = context.options;
  if (update === true || update?.includes(test.name) || update?.includes(snapshot.name)) return true;
  return !ci && context.suite.snapshots.updates;
}

function modeOf(updates: boolean, { isLast, context }: Attempt): Mode {
  // While attempts are left, a later reply may still match what is stored.
  if (updates) return isLast ? 'all' : 'new';
  return context.options.ci ? 'none' : 'new';
}

export async function judgeSnapshot(snapshot: SnapshotSpec, views: Views, attempt: Attempt): Promise<SnapshotVerdict> {
  const unmet = unmetCondition(snapshot);
  if (unmet) return { failures: [], note: `${unmet}, and was left out` };
  const { suite, options, snapshots, stage } = attempt.context;
  const updates = isUpdating(snapshot, attempt);
  const hide = stage.world?.hide;
  return snapshots.check(snapshot, {
    views: hide ? views.mapText(hide) : views,
    // Replacements see the reply with its placeholders, so their variables must hold those too.
    variables: hide
      ? new Map([...stage.variables].map(([name, value]) => [name, mapStrings(value, hide)]))
      : stage.variables,
    secrets: options.secrets,
    deadline: matchContextOf(attempt).deadline,
    mode: modeOf(updates, attempt),
    isUpdating: updates,
    updateCommand: () => options.updateCommand(suite, attempt.test.name),
  });
}
