// What `--against` found, as the rows and lines that the reporters lay out. The text is not yet escaped.
import { describeChange, intervalOf, percentChange } from '../budget/against-words.js';
import { groupBy } from '../group-by.js';
import { cut } from '../json/preview.js';
import type { Against, BothSides, Report, SuiteResult, TestResult } from '../results.js';
import { formatDuration, formatSize } from '../text/quantity.js';
import { suiteTitle } from './wording.js';

const LONGEST_NAME = 150;
const VERDICTS = {
  slower: { rank: 0, mark: '✗', words: 'slower' },
  undecided: { rank: 1, mark: '?', words: 'undecided' },
  notSlower: { rank: 2, mark: '✓', words: 'not slower than allowed' },
};

export const COLUMNS = [
  'Test',
  'Median here',
  'Median there',
  'Change',
  '99% interval',
  'Pairs',
  'Reply size',
  'Tokens',
];

export interface Comparison {
  /** Such as "1 slower, 2 not compared". */
  counts: string;
  /** The slower first, with one cell for each of `COLUMNS`. */
  rows: { verdict: Against['verdict']; cells: string[] }[];
  notCompared: string[];
}

function sizeChange({ here, other }: BothSides<number>, format: (amount: number) => string): string {
  if (here === other) return `${format(here)} (same)`;
  const sign = here > other ? '+' : '-';
  const percent = percentChange(here / other);
  const share = other === 0 || percent === '0%' ? '' : `, ${sign}${percent.replace('-', '')}`;
  return `${format(here)} (${sign}${format(Math.abs(here - other))}${share})`;
}

const toCells = (name: string, against: Against) => [
  name,
  formatDuration(against.medianMs.here),
  formatDuration(against.medianMs.other),
  `${VERDICTS[against.verdict].mark} ${describeChange(against)}`,
  intervalOf(against),
  String(against.pairs),
  sizeChange(against.bytes, formatSize),
  sizeChange(against.tokens, String),
];

const takesPart = ({ performance }: TestResult) => performance?.against ?? performance?.notCompared;

/** A suite is named only when there are several, and by its file too when two have one title. */
function namedTests(all: SuiteResult[]): (TestResult['performance'] & { name: string })[] {
  const suites = all.filter(({ tests }) => tests.some(takesPart));
  const byTitle = groupBy(suites, suiteTitle);
  return suites.flatMap((suite) => {
    const title = suiteTitle(suite);
    const file = byTitle.get(title)?.length === 1 ? '' : ` (${suite.file})`;
    const prefix = suites.length === 1 ? '' : `${title}${file} › `;
    return suite.tests.flatMap(({ name, performance }) =>
      performance ? { ...performance, name: prefix + cut(name, LONGEST_NAME) } : [],
    );
  });
}

export function comparisonOf({ suites }: Report): Comparison {
  const tests = namedTests(suites);
  const rank = ({ verdict }: Against) => VERDICTS[verdict].rank;
  const rows = tests
    .flatMap(({ name, against }) => (against ? { name, against } : []))
    .sort((a, b) => rank(a.against) - rank(b.against) || b.against.ratio - a.against.ratio)
    .map(({ name, against }) => ({ verdict: against.verdict, cells: toCells(name, against) }));
  const notCompared = tests.flatMap(({ name, notCompared: reason }) => (reason ? `${name}: ${reason}` : []));
  const counts = [...groupBy(rows, ({ verdict }) => verdict)].map(
    ([verdict, { length }]) => `${length} ${VERDICTS[verdict].words}`,
  );
  if (notCompared.length > 0) counts.push(`${notCompared.length} not compared`);
  return { counts: counts.join(', ') || 'no test was compared', rows, notCompared };
}

/** Two lines for each distinct pair of servers, so that a reader can see that they differ. */
export function serverLines({ suites }: Report): string[] {
  const pairs = groupBy(
    suites.flatMap(({ servers }) => servers ?? []),
    ({ here, other }) => JSON.stringify([here, other]),
  );
  return [...pairs.values()].flatMap(([pair]) => (pair ? [`Here:  ${pair.here}`, `There: ${pair.other}`] : []));
}
