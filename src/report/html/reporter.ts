import type { Json } from '../../json/value.js';
import { nodeCrypto } from '../../libraries.js';
import type { Coverage, ItemCoverage, Report, SuiteResult, TestResult } from '../../results.js';
import { printable } from '../../text/printable.js';
import { formatDuration } from '../../text/quantity.js';
import { groupAlike } from '../alike.js';
import { COLUMNS, comparisonOf, serverLines } from '../comparison.js';
import { indentedJson } from '../json.js';
import { escapeMarkup } from '../markup.js';
import { atRunEnd } from '../reporter.js';
import { CHANGES_TITLE, changeRows } from '../snapshot-changes.js';
import { suggestionsFor } from '../snapshot-commands.js';
import { gapsOf, MEASURES, type Measure, strengthFigures, weakestTests } from '../strength.js';
import {
  budgetLine,
  explanation,
  placeOf,
  runNotes,
  snapshotCounts,
  startTime,
  suiteTitle,
  testNotes,
  timingLine,
} from '../wording.js';
import type { Bar, PageData, Row } from './data.js';

const MOST_BARS = 20;
const MOST_WEAK_TESTS = 100;

const text = (value: string) => escapeMarkup(printable(value));
const list = (items: string[]) => `<ul>${items.map((item) => `<li>${text(item)}`).join('')}</ul>`;
const pretty = (value: Json | undefined) => (value === undefined ? undefined : indentedJson(value));

/** `model` is an earlier test whose snapshot changed in the same ways. */
function toRow(suite: SuiteResult, test: TestResult, model?: TestResult): Row {
  const { status, durationMs, skipReason, performance } = test;
  const row = {
    suite: suiteTitle(suite),
    name: printable(test.name),
    status,
    time: status === 'skipped' ? '' : formatDuration(durationMs),
  };
  if (status === 'failed')
    return {
      ...row,
      note: `${model ? `changed like ${printable(model.name)}, ` : ''}${placeOf(suite, test)}`,
      isRepeat: model && true,
      explanation: explanation(test),
      request: pretty(test.request),
      reply: pretty(test.reply),
    };
  const notes = [skipReason, ...testNotes(test), performance?.timing && timingLine(performance.timing)];
  return { ...row, note: printable(notes.filter(Boolean).join(', ')) || undefined };
}

/** One bar for each time budget, the tightest first, and then the slowest tests that have none. */
function toBars(tests: TestResult[]): Bar[] {
  const timed = (test: TestResult) =>
    (test.performance?.budgets ?? []).filter(({ unit, measured }) => unit === 'ms' && measured !== undefined);
  const budgeted = tests.flatMap((test) =>
    timed(test).map((budget) => ({
      label: printable(test.name),
      ms: budget.measured ?? 0,
      budgetMs: budget.limit,
      isOver: !budget.held,
      text: budgetLine(budget),
    })),
  );
  const others = tests
    .filter((test) => test.status !== 'skipped' && !test.errored && timed(test).length === 0)
    .map(({ name, durationMs, performance }) => {
      const ms = performance?.timing?.p50 ?? durationMs;
      return { label: printable(name), ms, isOver: false, text: formatDuration(ms) };
    });
  budgeted.sort((a, b) => b.ms / b.budgetMs - a.ms / a.budgetMs);
  return [
    ...budgeted.slice(0, MOST_BARS),
    ...others.sort((a, b) => b.ms - a.ms).slice(0, Math.max(3, 8 - budgeted.length)),
  ];
}

function calledCell({ called, errorsOnly }: ItemCoverage): string {
  if (called) return '<td class="passed">yes';
  return `<td class="failed">${errorsOnly ? 'errors only' : 'no'}`;
}

function coverageSection({ percent, servers }: Coverage): string {
  const row = (kind: string, item: ItemCoverage, more = ['', '']) =>
    `<tr><td>${kind}<td>${text(item.name)}${calledCell(item)}${more.map((cell) => `<td>${text(cell)}`).join('')}`;
  const tables = servers.map(({ server, tools, resources, prompts }) => {
    const rows = [
      ...tools.map((tool) => row('tool', tool, [tool.unsentArguments.join(', '), tool.errorTested ? 'yes' : 'no'])),
      ...resources.map((resource) => row('resource', resource)),
      ...prompts.map((prompt) => row('prompt', prompt)),
    ];
    return `<table><caption>${text(server)}</caption><thead><tr><th>Kind<th>Name<th>Called<th>Arguments never sent<th>Error tested<tbody>${rows.join('')}</table>`;
  });
  return `<section id="coverage"><h2>Coverage: ${percent}%</h2>${tables.join('')}</section>`;
}

function comparisonSection(report: Report): string {
  if (report.against === undefined) return '';
  const { counts, rows, notCompared } = comparisonOf(report);
  const body = rows.map(
    ({ verdict, cells }) => `<tr class="${verdict}">${cells.map((cell) => `<td>${text(cell)}`).join('')}`,
  );
  const table = `<div class="scrolls" role="region" aria-label="Compared tests" tabindex="0"><table><thead><tr>${COLUMNS.map((name) => `<th>${name}`).join('')}<tbody>${body.join('')}</table></div>`;
  return `<section id="comparison"><h2>Compared with ${text(report.against)}</h2><p>Tests: ${counts}.</p>${rows.length > 0 ? table : ''}
${list(serverLines(report))}${notCompared.length > 0 ? `<h3>Not compared</h3>${list(notCompared)}` : ''}</section>`;
}

function changesSection(report: Report): string {
  if (!report.snapshotChanges?.length) return '';
  const rows = changeRows(report.snapshotChanges).map(
    ({ change, path, extent, values, test, isOdd }) =>
      `<tr${isOdd ? ' class="odd"' : ''}><td>${text(change)}<td><code>${text(path)}</code><td>${extent}<td><code>${text(values)}</code><td>${text(test)}`,
  );
  const suggestions = suggestionsFor(report).map(
    (each) => `<dt>${each.label}<dd>${each.isCommand ? `<code>${text(each.text)}</code>` : text(each.text)}`,
  );
  return `<section id="changes"><h2>${CHANGES_TITLE}</h2><div class="scrolls" role="region" aria-label="Snapshot changes" tabindex="0"><table><thead><tr><th>Change<th>Path<th>Where<th>Example<th>From the test<tbody>${rows.join('')}</table></div><dl>${suggestions.join('')}</dl></section>`;
}

function weakTable(report: Report, measure: Measure): string {
  const rows = weakestTests(report, measure)
    .slice(0, MOST_WEAK_TESTS)
    .map(
      ({ title, place, score, misses }) =>
        `<tr><td>${text(title)}<td>${text(place)}<td>${score}<td>${misses.map(text).join('<br>')}`,
    );
  if (rows.length === 0) return '';
  const { heading, advice } = MEASURES[measure];
  return `<table><thead><tr><th>${heading}<th>Where<th>Result<th>Missed<tbody>${rows.join('')}</table><p>${text(advice)}</p>`;
}

function strengthSection(report: Report): string {
  if (!report.strength) return '';
  const gaps = gapsOf(report).map(({ title, items }) => `<p>${text(title)}</p>${list(items)}`);
  const uncovered = gaps.length > 0 ? `<h3>Not covered</h3>${gaps.join('')}` : '';
  return `<section id="strength"><h2>Strength: ${strengthFigures(report.strength)}</h2>${weakTable(report, 'strength')}${weakTable(report, 'requestStrength')}${uncovered}</section>`;
}

function header(report: Report): string {
  const { success, summary, errors, suites } = report;
  const snapshots = snapshotCounts(report);
  const facts = [
    startTime(report),
    formatDuration(summary.durationMs),
    ...(snapshots ? [`snapshots: ${snapshots}`] : []),
    ...runNotes(report),
  ];
  const warnings = suites.flatMap((suite) => suite.warnings.map((warning) => `${suite.file}: ${warning}`));
  return `<header><h1>mcp-jest <span class="${success ? 'passed">passed' : 'failed">failed'}</span></h1><p>${facts.map(text).join(' · ')}</p>
${errors.map((error) => `<p class="failed">${text(error)}</p>`).join('')}
${warnings.length > 0 ? `<details><summary>Warnings (${warnings.length})</summary>${list(warnings)}</details>` : ''}</header>`;
}

function toHtml(report: Report): string {
  const { summary, suites, coverage } = report;
  const models = new Map(
    groupAlike(report).flatMap(({ first, others }) => others.map(({ test }) => [test, first.test] as const)),
  );
  const data: PageData = {
    rows: suites.flatMap((suite) => suite.tests.map((test) => toRow(suite, test, models.get(test)))),
    bars: toBars(suites.flatMap(({ tests }) => tests)),
  };
  const { total: all, failed, skipped, passed } = summary;
  const filters = Object.entries({ all, failed, skipped, passed }).map(
    ([name, count]) =>
      `<button type="button" value="${name}" class="${name}" aria-pressed="${name === 'all'}"><b>${count}</b> ${name}</button>`,
  );
  const scriptHash = nodeCrypto().createHash('sha256').update(PAGE_SCRIPT).digest('base64');
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>mcp-jest: ${failed} failed, ${passed} passed</title><link rel="icon" href="data:,"><style>${PAGE_STYLE}</style>
${header(report)}
<main>${changesSection(report)}${comparisonSection(report)}<section id="tests"><h2>Tests</h2><div id="controls"><div role="group" aria-label="Show">${filters.join('')}</div>
<input type="search" aria-label="Search" placeholder="Search (press /)"></div>
<ul id="rows"></ul><p id="count" role="status"></p><button type="button" id="more" hidden>Show more</button><noscript>The list of tests needs JavaScript.</noscript></section>
<section id="latency"><h2>Latency</h2><p>A dashed line marks the budget. The scale is logarithmic.</p><div id="chart"></div></section>
${coverage ? coverageSection(coverage) : ''}${strengthSection(report)}</main>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c').replaceAll('##[', '#\\u0023[')}</script>
<script>${PAGE_SCRIPT}</script></html>
`;
}

export const htmlReporter = atRunEnd(toHtml);
