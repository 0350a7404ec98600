// The small ways in which a value can be wrong.
import { child, isObject, isString, type Json, omit, type Segment } from '../../json/value.js';

export const MOST_CHANGES = 60;
const FEWEST_CHANGES = 6;
const CHARACTERS_TO_JUDGE = 3_000_000;

/** Each change is judged on the whole value, so a large one gets fewer. */
export const affordableChanges = (characters: number): number =>
  Math.max(FEWEST_CHANGES, Math.min(MOST_CHANGES, Math.floor(CHARACTERS_TO_JUDGE / characters)));

export interface Change {
  path: Segment[];
  /** It ends the sentence "would still pass if `price` …". */
  kind: 'changed' | 'was removed' | 'was empty' | 'lost an item';
}

export function* changesIn(value: Json, path: Segment[]): Generator<Change> {
  if (Array.isArray(value)) {
    if (value.length > 0) yield { path, kind: 'was empty' };
    if (value.length > 1) yield { path, kind: 'lost an item' };
    for (const [index, item] of value.entries()) yield* changesIn(item, [...path, index]);
  } else if (isObject(value)) {
    for (const [key, field] of Object.entries(value)) {
      yield { path: [...path, key], kind: 'was removed' };
      yield* changesIn(field, [...path, key]);
    }
  } else yield { path, kind: 'changed' };
}

/** The same pseudo-random sample on each run: reservoir sampling, on the Park-Miller generator. */
function sample<Item>(changes: Iterable<Item>, most: number, isWanted: (change: Item) => boolean): Item[] {
  const kept: Item[] = [];
  let random = 1;
  let count = 0;
  for (const change of changes) {
    if (!isWanted(change)) continue;
    random = (random * 48_271) % 2_147_483_647;
    const slot = count < most ? count : random % (count + 1);
    if (slot < most) kept[slot] = change;
    count++;
  }
  return kept;
}

/** At most `most` changes. Those at the top get up to half of the places, since they are what most tests look at. */
export function sampleTopFirst<Item>(
  all: () => Iterable<Item>,
  most: number,
  isAtTop: (change: Item) => boolean,
): Item[] {
  const deep = sample(all(), most, (change) => !isAtTop(change));
  const room = Math.max(Math.ceil(most / 2), most - deep.length);
  return [...sample(all(), room, isAtTop), ...deep].slice(0, most);
}

export function sampleChanges(value: Json, most: number): Change[] {
  const all = () => changesIn(value, []);
  return sampleTopFirst(all, most, ({ path }) => path.length <= 1);
}

/** A value of the same kind, so that a check of the type alone does not notice. */
function anotherValue(value: Json): Json {
  if (typeof value === 'boolean') return !value;
  if (typeof value === 'bigint') return value + 1n;
  if (typeof value === 'number') return value + 1 === value ? value / 2 : value + 1;
  return isString(value) && value === 'xyzzy' ? 'plugh' : 'xyzzy';
}

/** A copy with the value at the path replaced. What is not on the way there is shared. */
export function replaceAt(value: Json, [key, ...rest]: Segment[], replace: (old: Json) => Json): Json {
  if (key === undefined) return replace(value);
  const changed = replaceAt(child(value, key) as Json, rest, replace);
  return Array.isArray(value) ? value.with(key as number, changed) : { ...(value as object), [key]: changed };
}

export function applyChange(value: Json, { path, kind }: Change): Json {
  if (kind === 'changed') return replaceAt(value, path, anotherValue);
  if (kind === 'was empty') return replaceAt(value, path, () => []);
  if (kind === 'lost an item') return replaceAt(value, path, (items) => (items as Json[]).slice(0, -1));
  return replaceAt(value, path.slice(0, -1), (holder) =>
    isObject(holder) ? omit(holder, (key) => key === path.at(-1)) : holder,
  );
}
