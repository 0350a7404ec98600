import { describeMismatch, evaluateValue, type Verdict } from '../expect/evaluate.js';
import { displayPath } from '../files/read.js';
import { problemAt, readSource } from '../files/source.js';
import { InputError, type Problem } from '../problem.js';
import type {
  ItemCoverage,
  Report,
  RunCommand,
  ServerCoverage,
  SnapshotCounts,
  SuiteHeading,
  ToolCoverage,
} from '../results.js';
import {
  againstErrors,
  coverageErrors,
  strengthErrors,
  strictErrors,
  sumChanges,
  summarise,
  toCoverage,
  warnIfAllSkipped,
} from '../run/totals.js';
import { mergeStrength } from './merge-strength.js';

const LARGEST_REPORT = 500 * 2 ** 20;

const [text, number, flag] = ['string', 'number', 'boolean'].map(($type) => ({ $type }));
const optional = (rule: unknown) => ({ $oneOf: [rule, { $present: false }] });
const listOf = (item: unknown) => ({ $items: item });
const fields = (names: string, rule: unknown) => Object.fromEntries(names.split(' ').map((name) => [name, rule]));
const called = { name: text, called: flag };
const bothSides = (rule: unknown) => fields('here other', rule);
const testStrength = optional({ ...fields('noticed total', number), missed: listOf(fields('path change', text)) });
const changes = optional(
  listOf({
    path: text,
    change: { $enum: ['added', 'removed', 'changed'] },
    ...fields('places snapshots', { $type: 'integer', $min: 1 }),
    examples: listOf({ ...fields('before after', optional(text)), places: { $type: 'integer', $min: 1 }, test: text }),
  }),
);

/** What the reporters rely on, in our own expectation language. */
const REPORT = {
  version: 1,
  success: flag,
  startedAt: text,
  summary: { durationMs: number },
  snapshots: fields('matched written updated removed obsolete', number),
  snapshotChanges: changes,
  command: optional({ ...fields('program flags', text), suites: listOf(text), server: optional(text) }),
  errors: listOf(text),
  budgetScale: optional(number),
  against: optional(text),
  shard: optional({ index: { $min: 1 }, count: { $min: 1, $max: 10_000 }, fingerprint: text }),
  strength: optional({
    percent: number,
    threshold: optional(number),
    servers: optional(
      listOf({
        server: text,
        tools: listOf({ ...called, unsentArguments: listOf(text) }),
        listingFault: optional(text),
      }),
    ),
  }),
  coverage: optional({
    threshold: optional(number),
    servers: listOf({
      server: text,
      tools: listOf({ ...called, unsentArguments: listOf(text) }),
      ...fields('resources prompts', listOf(called)),
    }),
  }),
  suites: listOf({
    ...fields('name file', text),
    durationMs: number,
    warnings: listOf(text),
    obsoleteSnapshots: optional(listOf(text)),
    keptSnapshots: optional(listOf(fields('folder script', text))),
    servers: optional(bothSides(text)),
    tests: listOf({
      name: text,
      status: { $enum: ['passed', 'failed', 'skipped'] },
      durationMs: number,
      ...fields('line attempts', optional(number)),
      ...fields('stderr skipReason note caller', optional(text)),
      snapshotChanges: changes,
      failures: listOf({ message: text, ...fields('path diff mend', optional(text)) }),
      ...fields('strength requestStrength', testStrength),
      performance: optional({
        budgets: listOf({ name: text, limit: number }),
        timing: optional({ ...fields('count min p50 p95 max', number), histogram: listOf(number) }),
        against: optional({
          verdict: { $enum: ['slower', 'notSlower', 'undecided'] },
          ...fields('ratio low high pairs limit', number),
          ...fields('medianMs bytes tokens', bothSides(number)),
        }),
        notCompared: optional(text),
      }),
    }),
  }),
};

function readReport(file: string): Report {
  const source = readSource(file, undefined, LARGEST_REPORT);
  const [mismatch] = (evaluateValue(source.value, REPORT, { deadline: Infinity, matchers: new Map() }) as Verdict)
    .mismatches;
  if (!mismatch) return source.value as unknown as Report;
  throw new InputError(
    problemAt(
      { source, path: mismatch.path },
      `This is not a report of mcp-jest (${describeMismatch(mismatch)}).`,
      'Write one with --reporter json=FILE.',
    ),
  );
}

const suiteKey = ({ file, protocolVersion }: SuiteHeading) =>
  `The suite ${file}${protocolVersion ? ` on ${protocolVersion}` : ''}`;

function checkShards(reports: Report[], files: string[]): Problem[] {
  const expected = reports.find(({ shard }) => shard)?.shard;
  const seen = new Map<unknown, string>();
  const problems: Problem[] = [];
  for (const [index, { shard, suites }] of reports.entries()) {
    const file = displayPath(files[index] ?? '');
    if (shard?.count !== expected?.count || shard?.fingerprint !== expected?.fingerprint) {
      const mend = 'Run every shard on the same suites, with the same flags and the same count.';
      problems.push({ file, message: 'This report is not from the same split as the others.', mend });
      continue;
    }
    const keys = shard ? [`Shard ${shard.index}/${shard.count}`] : suites.map(suiteKey);
    const repeated = keys.find((key) => seen.has(key));
    const message = `${repeated} is repeated: it is also in ${seen.get(repeated)}.`;
    if (repeated) problems.push({ file, message, mend: 'Name each report once.' });
    for (const key of keys) seen.set(key, file);
  }
  const all = Array.from({ length: expected?.count ?? 0 }, (_, index) => `${index + 1}/${expected?.count}`);
  const missing = all.filter((name) => !seen.has(`Shard ${name}`)).join(', ');
  const mend = 'Check that its job ran, and that its report was kept.';
  return missing ? [...problems, { message: `Shard ${missing} is missing.`, mend }] : problems;
}

/** One table must not mix comparisons with different servers, nor stand for shards that compared nothing. */
function checkAgainst(reports: Report[], files: string[]): Problem[] {
  const expected = reports[0]?.against;
  const how = (against?: string) => (against === undefined ? 'without --against' : `with --against ${against}`);
  return reports.flatMap(({ against }, index) =>
    against === expected
      ? []
      : {
          file: displayPath(files[index] ?? ''),
          message: `This report was made ${how(against)}, but ${displayPath(files[0] ?? '')} was made ${how(expected)}.`,
          mend: 'Run every shard with the same --against.',
        },
  );
}

function joinItems<Item extends ItemCoverage>(
  items: Item[],
  join: (a: Item, b: Item) => Partial<Item> = () => ({}),
): Item[] {
  const joined = new Map<string, Item>();
  for (const item of items) {
    const other = joined.get(item.name);
    const called = item.called || other?.called === true;
    const errorsOnly = called ? undefined : (item.errorsOnly ?? other?.errorsOnly);
    joined.set(item.name, { ...item, called, errorsOnly, ...(other && join(item, other)) });
  }
  return [...joined.values()];
}

function joinServers(all: ServerCoverage[]): ServerCoverage[] {
  const joinTools = (a: ToolCoverage, b: ToolCoverage) => ({
    errorTested: a.errorTested || b.errorTested,
    unsentArguments: a.unsentArguments.filter((name) => b.unsentArguments.includes(name)),
  });
  return [...new Set(all.map(({ server }) => server))].sort().map((server) => {
    const parts = all.filter((each) => each.server === server);
    return {
      server,
      tools: joinItems(
        parts.flatMap(({ tools }) => tools),
        joinTools,
      ),
      resources: joinItems(parts.flatMap(({ resources }) => resources)),
      prompts: joinItems(parts.flatMap(({ prompts }) => prompts)),
    };
  });
}

/** One command for the suites of all the reports. There is none when they were run in different ways. */
function joinCommands(reports: Report[]): RunCommand | undefined {
  const commands = reports.filter(({ snapshotChanges }) => snapshotChanges).map(({ command }) => command);
  const [first] = commands;
  const ways = new Set(
    commands.map((each) => JSON.stringify([each?.program, each?.flags, each?.server, !each?.suites.length])),
  );
  if (!first || ways.size > 1) return undefined;
  return { ...first, suites: [...new Set(commands.flatMap((each) => each?.suites ?? []))] };
}

interface Thresholds {
  coverage?: number;
  strength?: number;
}

/** A threshold must not be met by a part of the run. */
function checkMeasured(reports: Report[], thresholds: Thresholds): Problem[] {
  return (['coverage', 'strength'] as const)
    .filter(
      (name) =>
        thresholds[name] !== undefined || (name === 'strength' && reports.some((report) => report.strength?.threshold)),
    )
    .filter((name) => reports.some((report) => !report[name]))
    .map((name) => ({ message: `Not every report has ${name}.`, mend: `Run each shard with --${name}.` }));
}

/** Throws an InputError when a file is no report, or a shard is missing or repeated. */
export function mergeReports(files: string[], thresholds: Thresholds = {}): Report {
  const reports = files.map(readReport);
  const problems = [
    ...checkShards(reports, files),
    ...checkAgainst(reports, files),
    ...checkMeasured(reports, thresholds),
  ];
  const covered = reports.flatMap(({ coverage }) => coverage ?? []);
  if (problems.length > 0) throw new InputError(problems);

  const suites = reports
    .flatMap((report) => report.suites)
    .sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file));
  const coverage =
    covered.length > 0
      ? toCoverage(joinServers(covered.flatMap(({ servers }) => servers)), thresholds.coverage ?? covered[0]?.threshold)
      : undefined;
  const strength = mergeStrength(reports, thresholds.strength);
  const { shard, against } = reports[0] ?? {};
  const hasWarned = Number(shard?.count) > 1 && warnIfAllSkipped(suites);
  const errors = [
    ...new Set([
      ...reports.flatMap((report) => report.errors),
      ...againstErrors(suites, against),
      ...coverageErrors(coverage),
      ...strengthErrors(strength),
      ...(hasWarned && shard?.strict ? strictErrors(suites) : []),
    ]),
  ];
  const summary = summarise(suites, Math.max(...reports.map((report) => report.summary.durationMs)));
  const sum = (name: keyof SnapshotCounts) => reports.reduce((total, { snapshots }) => total + snapshots[name], 0);
  return {
    version: 1,
    success: reports.every(({ success }) => success) && summary.failed === 0 && errors.length === 0,
    startedAt: reports.map(({ startedAt }) => startedAt).sort()[0] ?? '',
    summary,
    snapshots: {
      matched: sum('matched'),
      written: sum('written'),
      updated: sum('updated'),
      removed: sum('removed'),
      obsolete: sum('obsolete'),
    },
    snapshotChanges: sumChanges(suites),
    command: joinCommands(reports),
    errors,
    interrupted: reports.find(({ interrupted }) => interrupted)?.interrupted,
    budgetScale: reports.find(({ budgetScale }) => budgetScale)?.budgetScale,
    against,
    coverage,
    strength,
    suites,
  };
}
