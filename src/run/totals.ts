// The totals of a report, for a run and for merged shards alike.

import type {
  Coverage,
  Report,
  ServerCoverage,
  ServerStrength,
  SnapshotChange,
  Strength,
  SuiteResult,
  Summary,
  TestStrength,
} from '../results.js';
import { addUpChanges } from '../snapshot/change-summary.js';
import { idOfChange } from '../snapshot/changes.js';
import { PROGRAM } from '../text/program.js';
import { plural } from '../text/words.js';

export function summarise(suites: SuiteResult[], durationMs: number): Summary {
  const summary = { total: 0, passed: 0, failed: 0, skipped: 0, durationMs };
  for (const { tests } of suites) {
    summary.total += tests.length;
    for (const { status } of tests) summary[status]++;
  }
  return summary;
}

/** A snapshot that differs on several revisions counts once. Gives nothing when none differs. */
export function sumChanges(suites: SuiteResult[]): SnapshotChange[] | undefined {
  const changes = new Map<string, SnapshotChange>();
  for (const { file, tests } of suites)
    for (const { name, snapshotChanges } of tests)
      for (const change of snapshotChanges ?? []) changes.set(JSON.stringify([file, name, idOfChange(change)]), change);
  return changes.size > 0 ? addUpChanges([...changes.values()]) : undefined;
}

/** Rounded down, so that 79.99 is never shown as 80. Nothing measured is 0, which meets no threshold. */
const percentOf = (part: number, whole: number) => (whole === 0 ? 0 : Math.floor((1000 * part) / whole) / 10);

export function toCoverage(servers: ServerCoverage[], threshold: number | undefined): Coverage {
  const items = servers.flatMap(({ tools, resources, prompts }) => [...tools, ...resources, ...prompts]);
  const called = items.filter((item) => item.called).length;
  return { percent: percentOf(called, items.length), threshold, servers };
}

export function coverageErrors(coverage: Coverage | undefined): string[] {
  const isShort = coverage?.threshold !== undefined && coverage.percent < coverage.threshold;
  return isShort
    ? [
        `Coverage is ${coverage.percent}%, below the threshold of ${coverage.threshold}%. "${PROGRAM} generate" writes tests for what is left.`,
      ]
    : [];
}

function noticedShare(measured: TestStrength[]): number {
  const sum = (name: 'noticed' | 'total') => measured.reduce((total, each) => total + each[name], 0);
  return percentOf(sum('noticed'), sum('total'));
}

export function toStrength(suites: SuiteResult[], facts: Omit<Strength, 'percent' | 'requests'>): Strength {
  const tests = suites.flatMap((suite) => suite.tests);
  const ofRequests = tests.flatMap(({ requestStrength }) => requestStrength ?? []);
  return {
    percent: noticedShare(tests.flatMap(({ strength }) => strength ?? [])),
    requests: ofRequests.length > 0 ? { percent: noticedShare(ofRequests) } : undefined,
    ...facts,
  };
}

function noToolWorked({ server, tools, listingFault }: ServerStrength): string {
  const cause =
    tools.length > 0
      ? `it has ${plural(tools.length, 'tool')}, and no test made a successful call to one. "${PROGRAM} generate" writes tests for them.`
      : `no test made a successful call to a tool, and tools/list failed: ${listingFault}`;
  return `The strength threshold is not met for ${server}: ${cause}`;
}

export function strengthErrors(strength: Strength | undefined): string[] {
  if (strength?.threshold === undefined) return [];
  const { percent, threshold, servers = [], filtered } = strength;
  // The tests that were left out may be those that call the tools.
  const untested = filtered ? [] : servers.filter(({ tools }) => !tools.some(({ called }) => called));
  const shortfall = percent < threshold ? [`Strength is ${percent}%, below the threshold of ${threshold}%.`] : [];
  return [...shortfall, ...untested.map(noToolWorked)];
}

/** A run with `--against` must not pass without having compared anything. A failed test explains itself. */
export function againstErrors(suites: SuiteResult[], against: string | undefined): string[] {
  const tests = suites.flatMap((suite) => suite.tests);
  if (against === undefined || tests.some(({ status, performance }) => status === 'failed' || performance?.against))
    return [];
  return [
    `No test was compared with ${against}. Give "performance: { iterations: 50 }" to a test that both servers can answer.`,
  ];
}

const ALL_SKIPPED =
  'Every test of this run was skipped, so nothing was checked. Remove a "skip", or select other tests.';

/** Adds the warning to the last suite, and tells whether it did. */
export function warnIfAllSkipped(suites: SuiteResult[]): boolean {
  const isAllSkipped = suites.every(({ tests }) => tests.every(({ status }) => status === 'skipped'));
  if (isAllSkipped) suites.at(-1)?.warnings.push(ALL_SKIPPED);
  return isAllSkipped;
}

export function strictErrors(suites: SuiteResult[]): string[] {
  const count = suites.reduce((sum, { warnings }) => sum + warnings.length, 0);
  return count > 0 ? [`With --strict, ${plural(count, 'warning')} ${count === 1 ? 'fails' : 'fail'} the run.`] : [];
}

/** The report of a run in which nothing ran. */
export const emptyReport = (errors: string[]): Report => ({
  version: 1,
  success: false,
  startedAt: new Date().toISOString(),
  summary: summarise([], 0),
  snapshots: { matched: 0, written: 0, updated: 0, removed: 0, obsolete: 0 },
  errors,
  suites: [],
});
