// What the boundaries and the random values of one schema are both made from.
import { arrayOr, child, type Json, type JsonObject } from '../json/value.js';
import { type Place, sampleArguments } from './sample.js';
import { itemName, itemSchema, listedValues, numberAt, requiredKeys, shapesOf, tupleOf } from './shapes.js';
import { type Bounds, type Target, targetOf, valueAt } from './world-values.js';

export const DEEPEST = 12;
export const MOST_ITEMS = 1000;
const MOST_PLAIN_VALUES = 3000;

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
  name: string;
  depth: number;
}

export const topSlot = ({ root }: ValueSource): Slot => ({ schema: root, name: '', depth: 0 });

export const fieldSlot = (shape: JsonObject, name: string, { depth }: Slot): Slot => ({
  schema: child(shape.properties, name) ?? shape.additionalProperties,
  name,
  depth: depth + 1,
});

export const itemSlot = (shape: JsonObject, index: number, { name, depth }: Slot): Slot => ({
  schema: itemSchema(shape, index),
  name: itemName(name),
  depth: depth + 1,
});

/** What a string of this shape should point at. */
export function targetAt(shape: JsonObject, { name }: Slot): Target | undefined {
  return targetOf({ name, path: [], schema: shape, shown: arrayOr(shape.examples)[0] ?? shape.default ?? undefined });
}

export function plainAddress(target: Target, { bounds, files = [] }: ValueSource): string {
  return valueAt(target, bounds, target === 'file' ? (files[0] ?? 'example.txt') : '');
}

export function plainLeaf(shape: JsonObject, { name }: Slot, source: ValueSource): Json {
  const offer = (place: Place) => {
    const target = targetOf(place);
    return target && plainAddress(target, source);
  };
  const args = sampleArguments({ properties: { [name]: shape }, required: [name] }, { offer });
  return child(args, name) ?? null;
}

/** An ordinary value with no optional part. Unlike a sample, it can start at any alternative of a schema. */
export function plainValue(slot: Slot, source: ValueSource, budget = { left: MOST_PLAIN_VALUES }): Json {
  const shapes = shapesOf(slot.schema, source.root);
  const isDeep = slot.depth > 3;
  // Null is what ends a schema that refers to itself.
  const shape = shapes.find(({ type }) => (type === 'null') === isDeep) ?? shapes[0] ?? {};
  if (slot.depth > DEEPEST || budget.left-- < 0) return null;
  if (listedValues(shape).length > 0) return plainLeaf(shape, slot, source);
  if (shape.type === 'object')
    return Object.fromEntries(
      requiredKeys(shape).map((key) => [key, plainValue(fieldSlot(shape, key, slot), source, budget)]),
    );
  if (shape.type !== 'array') return plainLeaf(shape, slot, source);
  const wanted = Math.max(numberAt(shape, 'minItems') ?? 0, tupleOf(shape).length, isDeep ? 0 : 1);
  const length = Math.min(wanted, numberAt(shape, 'maxItems') ?? MOST_ITEMS, MOST_ITEMS);
  return Array.from({ length }, (_, index) => plainValue(itemSlot(shape, index, slot), source, budget));
}
