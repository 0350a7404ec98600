// How a new value differs from a stored one. The summary, --accept and --review all go by this one walk.
import { cached } from '../cached.js';
import { keyOf } from '../expect/value-key.js';
import { formatPath } from '../json/path.js';
import { child, deepEqual, isObject, isString, type Json, type JsonObject, setField } from '../json/value.js';
import type { SnapshotChange } from '../results.js';
import { align, type Likeness, type Link } from './align.js';
import { idOfLineChange, LINES } from './line-changes.js';

/** What makes a change the same one in every snapshot. */
export type ChangeKey = Pick<SnapshotChange, 'path' | 'change'>;

export interface Place {
  before?: Json;
  after?: Json;
}

export interface Change extends ChangeKey {
  places: Place[];
}

interface Position {
  path: string;
  /** A tool often sends its payload twice, as `structuredContent` and as JSON in a text. */
  within: 'result' | 'structuredContent' | 'text';
  decide: Decide;
}

/** Is told of each place that differs, and says whether the new value is taken there. */
type Decide = (key: ChangeKey, place: Place, within: Position['within']) => boolean;

const TEXT = 'text';
/** Where a result holds the text of a reply. */
const TEXT_PATH = /^(|\$text|contents?\[\*\](\.resource)?\.text|messages\[\*\]\.content\.text)$/;
const OTHER_TEXT_PATH = /^(stdout|stderr|error\.message)$/;

/** A digest or a long number is one value, although it is stored as an object. */
const hasFields = (value: Json): value is JsonObject => isObject(value) && !('$binary' in value || '$number' in value);

function leavesOf(value: Json, path = '', found: string[] = []): string[] {
  if (Array.isArray(value)) for (const item of value) leavesOf(item, `${path}[]`, found);
  else if (isObject(value)) for (const [key, field] of Object.entries(value)) leavesOf(field, `${path}.${key}`, found);
  else found.push(`${path}=${keyOf(value)}`);
  return found;
}

const ITEMS: Likeness<Json> = { keyOf, featuresOf: (item) => leavesOf(item) };

/** Paths start again at the payload. */
function intoField({ path, within, decide }: Position, key: string): Position {
  if (within === 'result' && key === '$json') return { path: '', within: 'text', decide };
  if (within === 'result' && path === '' && key === 'structuredContent') return { path, within: key, decide };
  if (key === '$json') return { path, within, decide };
  const step = formatPath([key]);
  return { path: path === '' || step.startsWith('[') ? path + step : `${path}.${step}`, within, decide };
}

function nameOf({ path, within }: Position): string {
  if (within === 'result') return TEXT_PATH.test(path) ? TEXT : path;
  return path || (within === 'text' ? '$json' : within);
}

function kindOf({ before, after }: Place): ChangeKey['change'] {
  if (before === undefined) return 'added';
  return after === undefined ? 'removed' : 'changed';
}

function choose(place: Place, path: string, { within, decide }: Position): Json | undefined {
  return decide({ path, change: kindOf(place) }, place, within) ? place.after : place.before;
}

function mergeLists<Item>(
  before: Item[],
  after: Item[],
  likeness: Likeness<Item>,
  mergeItem: (before: Item | undefined, after: Item | undefined) => Json | undefined,
): Json[] {
  const merged: (Json | undefined)[] = [];
  let [a, b] = [0, 0];
  for (const [x, y] of [...align(before, after, likeness), [before.length, after.length] as Link]) {
    while (a < x) merged.push(mergeItem(before[a++], undefined));
    while (b < y) merged.push(mergeItem(undefined, after[b++]));
    if (a < before.length) merged.push(mergeItem(before[a++], after[b++]));
  }
  return merged.filter((item) => item !== undefined);
}

function mergeTexts(before: string, after: string, position: Position): string {
  const mergeLine = (old: string | undefined, now: string | undefined) =>
    old === now
      ? now
      : choose({ before: old, after: now }, `${nameOf(position)}#${idOfLineChange(old, now)}`, position);
  return mergeLists(before.split('\n'), after.split('\n'), LINES, mergeLine).join('\n');
}

/** The fields come in the new order, so that taking every change gives just what an update writes. */
function mergeObjects(before: JsonObject, after: JsonObject, position: Position): JsonObject {
  const merged: JsonObject = {};
  for (const key of new Set([...Object.keys(after), ...Object.keys(before)])) {
    const field = merge(child(before, key), child(after, key), intoField(position, key));
    if (field !== undefined) setField(merged, key, field);
  }
  return merged;
}

function isText(before: string, after: string, { path, within }: Position): boolean {
  if (before.includes('\n') || after.includes('\n')) return true;
  return within === 'result' && (TEXT_PATH.test(path) || OTHER_TEXT_PATH.test(path));
}

function merge(before: Json | undefined, after: Json | undefined, position: Position): Json | undefined {
  if (deepEqual(before, after)) return after;
  if (Array.isArray(before) && Array.isArray(after)) {
    const inItem = { ...position, path: `${position.path}[*]` };
    return mergeLists(before, after, ITEMS, (old, now) => merge(old, now, inItem));
  }
  if (before !== undefined && after !== undefined && hasFields(before) && hasFields(after))
    return mergeObjects(before, after, position);
  if (isString(before) && isString(after) && isText(before, after, position))
    return mergeTexts(before, after, position);
  return choose({ before, after }, nameOf(position), position);
}

/** The stored value, with the accepted changes made to it. */
export const acceptChanges = (stored: Json, received: Json, decide: Decide): Json =>
  merge(stored, received, { path: '', within: 'result', decide }) as Json;

export const idOfChange = ({ path, change }: ChangeKey): string => `${change} ${path}`;

export function findChanges(stored: Json, received: Json): Change[] {
  const found = new Map<string, ChangeKey & Record<Position['within'], Place[]>>();
  acceptChanges(stored, received, (key, place, within) => {
    const empty = () => ({ ...key, result: [], structuredContent: [], text: [] });
    cached(found, idOfChange(key), empty)[within].push(place);
    return false;
  });
  return [...found.values()].map(({ path, change, result, structuredContent, text }) => {
    // A change in both copies of the payload counts once.
    const inText = new Set(structuredContent.length > 0 ? text.map((place) => keyOf(Object.values(place))) : []);
    const onlyStructured = structuredContent.filter((place) => !inText.has(keyOf(Object.values(place))));
    return { path, change, places: [...result, ...text, ...onlyStructured] };
  });
}
