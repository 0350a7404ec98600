// Mismatches as failures of a report, with a diff in which only what failed differs.
import { tryParseJson } from '../json/parse.js';
import { formatPath } from '../json/path.js';
import { abridge, cutAroundDifference } from '../json/preview.js';
import { child, isObject, isString, type Json, type Segment } from '../json/value.js';
import type { Failure } from '../results.js';
import { diffValues } from '../text/diff.js';
import { howToPassIn, notExpanded, referencesIn } from './environment-references.js';
import type { Verdict } from './evaluate.js';
import type { Mismatch } from './tree.js';

export const MORE_DIFFERENCES = '… and more differences';

const MOST_FAILURES = 20;
const MOST_KEPT = 2000;
const MOST_CONTEXT = 80;
const MOST_NEIGHBOURS = 12;

type Sides = [expected: Json | undefined, received: Json | undefined];

const shorten = (value: Json | undefined, limit: number) => (value === undefined ? value : abridge(value, limit));

function cutSides({ expected, received }: Mismatch): Sides {
  if (isString(expected) && isString(received)) return cutAroundDifference(expected, received, MOST_KEPT);
  return [shorten(expected, MOST_KEPT), shorten(received, MOST_KEPT)];
}

/** The two sides of a diff. Both are copies of the received value, and differ only at the places that failed. */
function sidesOf(seen: Json | undefined, mismatches: Mismatch[], depth: number): Sides {
  const deeper = mismatches.filter(({ path }) => path.length > depth);
  const [first] = mismatches;
  if (!first) return [shorten(seen, MOST_CONTEXT), shorten(seen, MOST_CONTEXT)];
  if (deeper.length === 0) {
    const rules = mismatches.map(({ expected }) => expected);
    return cutSides(
      rules.length > 1 && rules.every(isObject) ? { ...first, expected: Object.assign({}, ...rules) } : first,
    );
  }
  const value = isString(seen) ? tryParseJson(seen) : seen;
  const failed = new Set(deeper.map(({ path }) => path[depth] as Segment));
  const sidesAt = (key: Segment) =>
    sidesOf(
      child(value, key),
      deeper.filter(({ path }) => path[depth] === key),
      depth + 1,
    );
  if (Array.isArray(value) && [...failed].every((key) => typeof key === 'number')) {
    const shown = value.length <= MOST_NEIGHBOURS ? [...value.keys()] : ([...failed] as number[]).sort((a, b) => a - b);
    const rows = shown.flatMap((index, place): Sides[] => {
      const gap = index - (shown[place - 1] ?? -1) - 1;
      return gap > 0 ? [[`… ${gap} more`, `… ${gap} more`], sidesAt(index)] : [sidesAt(index)];
    });
    return [0, 1].map((side) => rows.map((row) => row[side]).filter((item) => item !== undefined)) as Sides;
  }
  const keys = new Set([...(isObject(value) ? Object.keys(value).slice(0, MOST_NEIGHBOURS) : []), ...failed]);
  const rows = [...keys].map((key) => [key, sidesAt(key)] as const);
  return [0, 1].map((side) =>
    Object.fromEntries(rows.flatMap(([key, row]) => (row[side] === undefined ? [] : [[key, row[side]]]))),
  ) as Sides;
}

function environmentAdvice({ expected }: Mismatch): string | undefined {
  const reference = referencesIn(expected).find(
    ({ name, isNegated }) => !isNegated && Object.hasOwn(process.env, name),
  );
  return reference && `${notExpanded(reference)} ${howToPassIn(reference)}`;
}

/** One failure for each of the first mismatches. `prefix` names the subject when that is not the reply. */
export function listFailures(mismatches: Mismatch[], prefix: Segment[] = []): Failure[] {
  const failures = mismatches.slice(0, MOST_FAILURES).map((mismatch): Failure => {
    const [expected, received] = cutSides(mismatch);
    // A message is shown on one line, and a matcher's may have several.
    const [message = '', ...moreLines] = mismatch.message.split(/\r?\n/);
    const advice = [mismatch.mend, environmentAdvice(mismatch)].filter(Boolean);
    return {
      path: formatPath([...prefix, ...mismatch.path]) || undefined,
      message,
      expected,
      received,
      mend: [...moreLines, ...advice].join('\n') || undefined,
    };
  });
  return mismatches.length > MOST_FAILURES ? [...failures, { message: MORE_DIFFERENCES }] : failures;
}

function namesMatcher(rule: Json | undefined): boolean {
  if (typeof rule !== 'object' || rule === null) return false;
  return isString(child(rule, 'matcher') ?? child(rule, '$matcher')) || Object.values(rule).some(namesMatcher);
}

/** A diff between the reply and a matcher's name and options would tell the reader nothing. */
const isWorthDiffing = ({ hasNoDiff, expected }: Mismatch) => !hasNoDiff && !namesMatcher(expected);

export function toFailures({ mismatches, seen, isBroken }: Verdict, prefix?: Segment[]): Failure[] {
  const failures = listFailures(mismatches, prefix);
  const last = failures.at(-1);
  const shown = mismatches.slice(0, MOST_FAILURES).filter(isWorthDiffing);
  if (!last || isBroken || shown.length === 0) return failures;
  const view = shown[0]?.path[0];
  // A failure of the text alone reads better without `{"$text": …}` around it.
  const isOneView =
    isString(view) && /^\$(text|json|result)$/.test(view) && shown.every(({ path }) => path[0] === view);
  last.diff = diffValues(...(isOneView ? sidesOf(child(seen, view), shown, 1) : sidesOf(seen, shown, 0)));
  return failures;
}
