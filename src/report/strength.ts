// What --strength says of the weakest tests.
import { groupBy } from '../group-by.js';
import type { Report, TestStrength } from '../results.js';
import { printable } from '../text/printable.js';
import { plural, series } from '../text/words.js';
import { placeOf, testTitle } from './wording.js';

const MOST_TESTS = 10;
const MOST_PATHS = 4;

interface WeakTest {
  title: string;
  place: string;
  score: string;
  misses: string[];
}

function missLines({ missed }: TestStrength): string[] {
  // The items of a list are mostly missed alike, so they share a line.
  const byPath = [...groupBy(missed, ({ path }) => path.replace(/\[\d+\]/g, '[*]'))];
  const lines = byPath.slice(0, MOST_PATHS).map(([pattern, misses]) => {
    const paths = new Set(misses.map(({ path }) => path));
    const changes = series([...new Set(misses.map(({ change }) => change))].sort());
    return printable(`would still pass if \`${paths.size > 1 ? pattern : misses[0]?.path}\` ${changes}`);
  });
  return byPath.length > MOST_PATHS ? [...lines, `… and ${byPath.length - MOST_PATHS} more`] : lines;
}

/** Those that noticed the smallest share come first. */
export function weakestTests({ suites }: Report): WeakTest[] {
  const weak = suites.flatMap((suite) =>
    suite.tests.flatMap((test) => (test.strength?.missed.length ? [{ suite, test, ...test.strength }] : [])),
  );
  weak.sort((a, b) => a.noticed / a.total - b.noticed / b.total || b.total - a.total);
  return weak.map(({ suite, test, ...strength }) => ({
    title: testTitle(suite, test),
    place: placeOf(suite, test),
    score: strength.noticed === 0 ? 'noticed nothing' : `noticed ${strength.noticed} of ${strength.total} changes`,
    misses: missLines(strength),
  }));
}

export function strengthLines(report: Report): string[] {
  const weak = weakestTests(report);
  if (weak.length === 0)
    return [report.strength?.percent ? 'Every change was noticed.' : 'No test passed with a reply to change.'];
  const lines = weak
    .slice(0, MOST_TESTS)
    .flatMap(({ title, place, score, misses }) => [
      `${title}  ${place}  ${score}`,
      ...misses.map((miss) => `  ${miss}`),
    ]);
  if (weak.length > MOST_TESTS) lines.push(`… and ${plural(weak.length - MOST_TESTS, 'more test')}; --json has all.`);
  return [...lines, 'Name these fields in "expect", or add "snapshot": true.'];
}
