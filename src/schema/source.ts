// Where a made-up value goes, and what it may point at.
import { arrayOr, deepEqual, type Json, type JsonObject, type Segment } from '../json/value.js';
import { singular } from '../text/words.js';
import { fieldOf, itemAt } from './fold.js';
import { numberAt } from './shapes.js';
import { type Bounds, type Target, valueAt } from './world-values.js';

export const DEEPEST = 12;
export const MOST_ITEMS = 1000;

export interface ValueSource {
  /** The whole schema, which a `$ref` points into. */
  root: Json;
  bounds: Bounds;
  /** The names of what is in the workspace. */
  files?: string[];
  folders?: string[];
}

/** A place in a value, with the schema that it must meet. */
export interface Slot {
  schema: Json | undefined;
  /** The field's name. An item of an array has the array's name, in the singular. */
  name: string;
  path: Segment[];
}

/** A slot for which one of the schema's shapes has been chosen. */
export interface Place extends Slot {
  schema: JsonObject;
  /** What the schema's `examples` or `default` would put here. */
  shown?: Json;
}

export const topSlot = (root: Json): Slot => ({ schema: root, name: '', path: [] });

export const fieldSlot = (shape: JsonObject, name: string, { path }: Slot): Slot => ({
  schema: fieldOf(shape, name),
  name,
  path: [...path, name],
});

export function itemSlot(shape: JsonObject, index: number, { name, path }: Slot): Slot {
  const item = itemAt(shape, index);
  const contains = index < (numberAt(shape, 'minContains') ?? 1) && shape.contains;
  return { schema: contains ? { allOf: [item, contains] } : item, name: singular(name), path: [...path, index] };
}

/** An empty list shows nothing of what the tool takes. */
export const shownBy = ({ examples, example, default: usual }: JsonObject): Json[] =>
  [...arrayOr(examples), example, usual ?? undefined]
    .filter((each) => each !== undefined)
    .filter((each) => !deepEqual(each, []));

export const placeOf = (shape: JsonObject, slot: Slot): Place => ({ ...slot, schema: shape, shown: shownBy(shape)[0] });

export function plainAddress(target: Target, { bounds, files = [] }: ValueSource): string {
  return valueAt(target, bounds, target === 'file' ? (files[0] ?? 'example.txt') : '');
}
