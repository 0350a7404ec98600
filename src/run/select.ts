import type { Baseline } from '../budget/baseline.js';
import { displayPath } from '../files/read.js';
import { inside, problemAt } from '../files/source.js';
import { InputError, messageOf } from '../problem.js';
import type { Shard } from '../results.js';
import { isRepeated, type ProseStep, type Suite, type Test } from '../suite/model.js';
import { shortHash } from '../text/hash.js';
import { escapeRegex } from '../text/regex.js';
import { didYouMean } from '../text/suggest.js';
import { someOf } from '../text/words.js';

export interface Criteria {
  filter?: string;
  tags?: string[];
  /** Test names by their suite's absolute path. A name that is no test's, such as a step's, selects the whole suite. */
  named?: Record<string, string[]>;
  shard?: { index: number; count: number };
  ci: boolean;
  update?: true | string[];
}

export interface Selected {
  suite: Suite;
  /** In the suite's order. */
  tests: Test[];
  prose?: ProseStep[];
  /** Those of them that are skipped because others have `only`. */
  passedOver?: Set<Test>;
}

export interface Selection {
  suites: Selected[];
  shard?: Shard;
}

/** How many results it will have. */
export const sizeOf = ({ suite, tests, prose = [] }: Selected): number =>
  tests.length * suite.revisions.length + prose.length;

function toRegex(filter: string, ignoresCase: boolean): RegExp {
  const [, source, flags] = /^\/(.+)\/([imsu]*)$/s.exec(filter) ?? [];
  try {
    return new RegExp(source ?? escapeRegex(filter), flags || (ignoresCase ? 'i' : ''));
  } catch (error) {
    throw new InputError({
      message: `--filter is not a valid regex. ${messageOf(error)}.`,
      mend: 'Without the slashes, it is plain text.',
    });
  }
}

/** With the tests that they capture from. */
function withNeeded(tests: Test[]): Set<Test> {
  const all = new Set(tests);
  for (const test of all) for (const needed of test.needs?.values() ?? []) all.add(needed);
  return all;
}

function selectIn(suite: Suite, { filter, tags = [], named }: Criteria): Selected {
  let chosen = suite.tests;
  const regex = filter === undefined ? undefined : toRegex(filter, suite.filtersLoosely === true);
  if (regex && !(suite.filtersLoosely && regex.test(suite.name)))
    chosen = chosen.filter(({ name }) => regex.test(name));
  if (tags.length > 0) chosen = chosen.filter((test) => test.tags.some((tag) => tags.includes(tag)));
  if (named) {
    const names = new Set(named[suite.file]);
    const known = new Set(suite.tests.map(({ name }) => name));
    if ([...names].every((name) => known.has(name))) chosen = chosen.filter(({ name }) => names.has(name));
  }
  const wanted = chosen === suite.tests ? undefined : withNeeded(chosen);
  const tests = wanted ? suite.tests.filter((test) => wanted.has(test)) : chosen;
  const focused = withNeeded(tests.filter(({ only }) => only));
  return {
    suite,
    tests,
    prose: suite.prose?.filter(({ name }) => tags.length === 0 && (!regex || regex.test(name))),
    passedOver: focused.size > 0 ? new Set(tests.filter((test) => !focused.has(test))) : undefined,
  };
}

function refuseUnknown(flag: string, asked: string[], known: () => string[], what: string): void {
  const names = asked.length > 0 ? [...new Set(known())] : [];
  const problems = asked
    .filter((name) => !names.includes(name))
    .map((name) => ({
      message: `${flag}: no ${what} ${JSON.stringify(name)}.`,
      mend: didYouMean(name, names) ?? (names.length > 0 ? `There are: ${someOf(names)}.` : 'There are none.'),
    }));
  if (problems.length > 0) throw new InputError(problems);
}

/** The largest suite first, each to the shard with the fewest tests. It depends on nothing but paths and counts. */
function takeShard(all: Selected[], { index, count }: { index: number; count: number }): Selection {
  const sized = all.map((each) => ({
    each,
    key: displayPath(each.suite.file),
    size: sizeOf(each),
  }));
  sized.sort((a, b) => b.size - a.size || (a.key < b.key ? -1 : 1));
  const loads: number[] = new Array(Math.min(count, all.length)).fill(0);
  const ours = new Set<Selected>();
  for (const { each, size } of sized) {
    const lightest = loads.indexOf(Math.min(...loads));
    loads[lightest] = (loads[lightest] ?? 0) + size;
    if (lightest === index - 1) ours.add(each);
  }
  const fingerprint = shortHash(sized.map(({ key, size }) => `${key} ${size}`).join('\n'));
  return { suites: all.filter((each) => ours.has(each)), shard: { index, count, fingerprint } };
}

/** Throws an InputError when nothing would run, or a name on the command line matches nothing. */
export function select(suites: Suite[], criteria: Criteria): Selection {
  const { ci, filter, tags = [], update, shard } = criteria;
  const focused = ci ? suites.flatMap(({ tests }) => tests.filter(({ only }) => only)) : [];
  if (focused.length > 0) {
    throw new InputError(
      focused.map(({ location }) =>
        problemAt(
          inside(location, 'only'),
          '"only" is refused in CI: it would skip the other tests.',
          'Remove it.',
          'key',
        ),
      ),
    );
  }
  refuseUnknown(
    '--tag',
    tags,
    () => suites.flatMap(({ tests }) => tests.flatMap((test) => test.tags)),
    'test has the tag',
  );
  const selected = suites.map((suite) => selectIn(suite, criteria)).filter((each) => sizeOf(each) > 0);
  if (selected.length === 0) {
    const names = suites.flatMap(({ tests, prose = [] }) => [...tests, ...prose].map(({ name }) => name));
    const [only] = suites;
    if (names.length === 0)
      throw new InputError({
        file: only && displayPath(only.file),
        message: 'There is no test to run.',
        mend: 'Add one to "tests".',
      });
    throw new InputError({
      message: `No test is selected${filter === undefined ? '' : ` by --filter ${JSON.stringify(filter)}`}.`,
      mend: `The tests are: ${someOf(names)}.`,
    });
  }
  const snapshotNames = () =>
    selected.flatMap(({ tests }) => tests.flatMap(({ name, snapshot }) => (snapshot ? [name, snapshot.name] : [])));
  refuseUnknown(
    '--update-snapshots',
    Array.isArray(update) ? update : [],
    snapshotNames,
    'snapshot or test with one is named',
  );
  return shard ? takeShard(selected, shard) : { suites: selected };
}

/**
 * A baseline that knows none of the tests would let every run pass. One shard may well hold none of those that it
 * knows, so each shard judges the whole selection. Throws an InputError.
 */
export function refuseUnrelatedBaseline(baseline: Baseline, suites: Suite[], criteria: Criteria): void {
  const isKnown = ({ file, revisions }: Suite, test: Test) =>
    isRepeated(test) &&
    revisions.some((revision) => baseline.get(baseline.keyOf(file, test.name, test.server?.revision ?? revision)));
  if (suites.some((suite) => selectIn(suite, criteria).tests.some((test) => isKnown(suite, test)))) return;
  throw new InputError({
    file: displayPath(baseline.file),
    message: 'This baseline has none of the selected tests.',
    mend: 'Give tests "iterations", and save their samples with --save-baseline. Suites are known by their paths from this file.',
  });
}
