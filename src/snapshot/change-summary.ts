// Changes as the report gives them: counted, with a few examples, the rarest first.
import { groupBy } from '../group-by.js';
import { cutAroundDifference, preview } from '../json/preview.js';
import { isString } from '../json/value.js';
import type { ChangeExample, SnapshotChange } from '../results.js';
import { type Change, idOfChange, type Place } from './changes.js';

const LONGEST_VALUE = 60;
const MOST_ODD_EXAMPLES = 2;

const total = <Item>(items: Item[], countOf: (item: Item) => number) =>
  items.reduce((sum, item) => sum + countOf(item), 0);
const placesIn = (examples: ChangeExample[]) => total(examples, ({ places }) => places);

function previewOf({ before, after }: Place): Pick<ChangeExample, 'before' | 'after'> {
  if (isString(before) && isString(after)) {
    const [old, now] = cutAroundDifference(before, after, LONGEST_VALUE);
    return { before: JSON.stringify(old), after: JSON.stringify(now) };
  }
  return {
    ...(before !== undefined && { before: preview(before, LONGEST_VALUE) }),
    ...(after !== undefined && { after: preview(after, LONGEST_VALUE) }),
  };
}

/** Tells a null, an empty value or a negative number from the usual ones around it. */
const sortOf = ({ after = '' }: ChangeExample) => /^(""|\[\]|\{\}|null|[-"[{])/.exec(after)?.[0] ?? '';

/** The most common, and then those that stand out from it. */
function pickExamples(all: ChangeExample[]): ChangeExample[] {
  const ways = [...groupBy(all, ({ before, after }) => `${before}\n${after}`).values()]
    .map((same) => ({ ...(same[0] as ChangeExample), places: placesIn(same) }))
    .sort((a, b) => b.places - a.places);
  const [usual = [], ...unusual] = [...groupBy(ways, sortOf).values()].sort((a, b) => placesIn(b) - placesIn(a));
  const [first, ...rest] = usual;
  if (!first) return [];
  const isNearlyAll = first.places > placesIn(rest);
  const odd = [...unusual.reverse().flatMap((sort) => sort.slice(-1)), ...(isNearlyAll ? rest.reverse() : [])];
  return [first, ...odd.slice(0, MOST_ODD_EXAMPLES)];
}

/** For one snapshot of the test with this name. */
export const summariseChanges = (changes: Change[], test: string): SnapshotChange[] =>
  changes.map(({ path, change, places }) => ({
    path,
    change,
    places: places.length,
    snapshots: 1,
    examples: pickExamples(places.map((place) => ({ ...previewOf(place), places: 1, test }))),
  }));

/** Each change once, the rarest first. */
export function addUpChanges(changes: SnapshotChange[]): SnapshotChange[] {
  return [...groupBy(changes, idOfChange).values()]
    .map((same) => ({
      ...(same[0] as SnapshotChange),
      places: total(same, ({ places }) => places),
      snapshots: total(same, ({ snapshots }) => snapshots),
      examples: pickExamples(same.flatMap(({ examples }) => examples)),
    }))
    .sort((a, b) => a.places - b.places || a.snapshots - b.snapshots || (idOfChange(a) < idOfChange(b) ? -1 : 1));
}
