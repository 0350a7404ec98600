// Numbers that meet a schema.
import type { JsonObject } from '../json/value.js';
import { numberAt, partsOf } from './shapes.js';

const MOST_STEPS = 1000;

export const rangeOf = (shape: JsonObject): [number, number] => [
  Math.max(...['minimum', 'exclusiveMinimum'].map((key) => numberAt(shape, key) ?? -Infinity)),
  Math.min(...['maximum', 'exclusiveMaximum'].map((key) => numberAt(shape, key) ?? Infinity)),
];

/** Those within the range, upwards from `nearest` steps and then downwards. */
function* multiples(step: number, nearest: number, low: number, high: number): Generator<number> {
  for (let count = 0; count < 2 * MOST_STEPS; count++) {
    const exact = (nearest + (count < MOST_STEPS ? count : MOST_STEPS - count - 1)) * step;
    const value = (Number.isInteger(exact) ? exact : Number(exact.toPrecision(15))) || 0;
    if (value >= low && value <= high) yield value;
  }
}

/** An allowed number near `wanted`, after `skips` others. `grain` is the step where the shape has none. */
export function numberNear(shape: JsonObject, wanted: number, grain: number, skips = 0): number {
  const [low, high] = rangeOf(shape);
  const factors = partsOf(shape).flatMap((part) => numberAt(part, 'multipleOf') || []);
  if (shape.type === 'integer') factors.push(1);
  const step = factors.length > 0 ? Math.max(...factors) : grain;
  // In draft-04 the exclusive keywords are flags.
  const barred = [
    shape.exclusiveMinimum === true ? low : shape.exclusiveMinimum,
    shape.exclusiveMaximum === true ? high : shape.exclusiveMaximum,
  ];
  const nearest = Math.round(Math.min(Math.max(wanted, low), high) / step);
  let left = skips;
  for (const value of multiples(step, nearest, low, high))
    if (!barred.includes(value) && factors.every((factor) => Number.isInteger(value / factor)) && left-- === 0)
      return value;
  return Number.isFinite(low + high) ? low + (high - low) / (2 + skips) : wanted;
}
