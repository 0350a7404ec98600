// What --strength says of the weakest tests, and of what its figures do not cover.
import { groupBy } from '../group-by.js';
import type { Report, ServerStrength, Strength, TestStrength } from '../results.js';
import { printable } from '../text/printable.js';
import { plural, series, someOf } from '../text/words.js';
import { placeOf, testTitle } from './wording.js';

const MOST_TESTS = 10;
const MOST_PATHS = 4;
const MOST_GAPS = 5;
const MOST_NAMES = 8;

/** By the field of a test's result. */
export const MEASURES = {
  strength: { heading: 'Weakest tests', advice: 'Name these fields in "expect", or add "snapshot": true.' },
  requestStrength: {
    heading: 'Weakest on requests',
    advice:
      'Name these fields in the test, as in "upstreams": {"NAME": {"received": [{"method": "GET", "path": "/a"}]}}. For a credential, write {"present": true}.',
  },
};
export type Measure = keyof typeof MEASURES;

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
export function weakestTests({ suites }: Report, measure: Measure): WeakTest[] {
  const weak = suites.flatMap((suite) =>
    suite.tests.flatMap((test) => {
      const strength = test[measure];
      return strength?.missed.length ? [{ suite, test, ...strength }] : [];
    }),
  );
  weak.sort((a, b) => a.noticed / a.total - b.noticed / b.total || b.total - a.total);
  return weak.map(({ suite, test, ...strength }) => ({
    title: testTitle(suite, test),
    place: placeOf(suite, test),
    score: strength.noticed === 0 ? 'noticed nothing' : `noticed ${strength.noticed} of ${strength.total} changes`,
    misses: missLines(strength),
  }));
}

export const strengthFigures = ({ percent, requests }: Strength): string =>
  `${percent}%${requests ? ` (requests: ${requests.percent}%)` : ''}`;

/** Something that no figure covers. */
interface Gap {
  title: string;
  items: string[];
}

const firstFew = (items: string[]) =>
  items.length > MOST_GAPS
    ? [...items.slice(0, MOST_GAPS), `… and ${items.length - MOST_GAPS} more; --json has all.`]
    : items;

function gapsOfServer({ server, tools, listingFault }: ServerStrength, isOnly: boolean): Gap[] {
  const where = isOnly ? '' : ` (${server})`;
  const uncalled = tools.filter(({ called }) => !called).map(({ name }) => name);
  const partly = tools
    .filter(({ called, unsentArguments }) => called && unsentArguments.length > 0)
    .sort((a, b) => b.unsentArguments.length - a.unsentArguments.length);
  return [
    { title: `Tools that could not be listed${where}:`, items: listingFault ? [listingFault] : [] },
    {
      title: `No successful call to ${uncalled.length} of ${plural(tools.length, 'tool')}${where}:`,
      items: uncalled.length > 0 ? [someOf(uncalled, MOST_NAMES)] : [],
    },
    {
      title: `Arguments that no test sends${where}:`,
      items: firstFew(partly.map(({ name, unsentArguments }) => `${name}: ${someOf(unsentArguments, MOST_NAMES)}`)),
    },
  ];
}

export function gapsOf({ strength, suites }: Report): Gap[] {
  const servers = strength?.servers ?? [];
  const empty = suites.flatMap((suite) =>
    suite.tests.flatMap((test) => (test.emptyReply ? `${testTitle(suite, test)}  ${placeOf(suite, test)}` : [])),
  );
  return [
    ...servers.flatMap((server) => gapsOfServer(server, servers.length === 1)),
    {
      title: `${plural(empty.length, 'test')} got an empty reply, which leaves little to check:`,
      items: firstFew(empty),
    },
  ].filter(({ items }) => items.length > 0);
}

const indented = (lines: string[]) => lines.map((line) => `  ${line}`);

function weakLines(report: Report, measure: Measure): string[] {
  const weak = weakestTests(report, measure);
  if (weak.length === 0) return [];
  const lines = weak
    .slice(0, MOST_TESTS)
    .flatMap(({ title, place, score, misses }) => [`${title}  ${place}  ${score}`, ...indented(misses)]);
  if (weak.length > MOST_TESTS) lines.push(`… and ${plural(weak.length - MOST_TESTS, 'more test')}; --json has all.`);
  return [...lines, MEASURES[measure].advice];
}

export function strengthLines(report: Report): string[] {
  const { percent, requests } = report.strength ?? {};
  const replies = weakLines(report, 'strength');
  const allNoticed = requests ? 'Every change to a reply was noticed.' : 'Every change was noticed.';
  if (replies.length === 0) replies.push(percent ? allNoticed : 'No test passed with a reply to change.');
  const ofRequests = weakLines(report, 'requestStrength');
  const gaps = gapsOf(report).flatMap(({ title, items }) => [title, ...indented(items)].map(printable));
  return [
    ...replies,
    ...(requests ? [`Requests to upstreams: ${requests.percent}%`, ...indented(ofRequests)] : []),
    ...(gaps.length > 0 ? ['Not covered', ...indented(gaps)] : []),
  ];
}
