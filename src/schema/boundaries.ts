// The values at the edges of a schema, in a fixed order. Each differs from an ordinary value in one place.
import { arrayOr, deepEqual, isObject, isString, type Json, type JsonObject, objectOr, omit } from '../json/value.js';
import { Dice } from './dice.js';
import { valuesOf, WORDS } from './keywords.js';
import { plainValue } from './plain.js';
import { RandomValues } from './random.js';
import { fieldKeys, isContainer, numberAt, requiredKeys, shapesOf, tupleOf } from './shapes.js';
import {
  DEEPEST,
  fieldSlot,
  itemSlot,
  MOST_ITEMS,
  placeOf,
  plainAddress,
  type Slot,
  topSlot,
  type ValueSource,
} from './source.js';
import { fitLength, LONG_STRING } from './strings.js';
import { targetOf, valueAt } from './world-values.js';

const LONG_ARRAY = 100;
const LONG_NAME = 300;

interface Walk {
  source: ValueSource;
  /** The schemas that the slot is inside. */
  ancestors: (Json | undefined)[];
}

/** Each bound that the shape has, and the values on either side of it. */
const around = (shape: JsonObject, keys: string[], step = 1) =>
  keys.flatMap((key) => {
    const bound = numberAt(shape, key);
    return bound === undefined ? [] : [bound, bound - step, bound + step];
  });

function numberEdges(shape: JsonObject): number[] {
  const bounds = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'];
  return [...around(shape, bounds, numberAt(shape, 'multipleOf')), 0, -1, 1.5];
}

function stringEdges(shape: JsonObject, slot: Slot, plain: Json, { bounds }: ValueSource): string[] {
  const target = targetOf(placeOf(shape, slot));
  // An empty or cut path would point out of the workspace.
  if (target) return ['', 'missing/inner', 'a'.repeat(LONG_NAME)].map((inner) => valueAt(target, bounds, inner));
  const lengths = [...around(shape, ['minLength', 'maxLength']), 0, LONG_STRING].filter((length) => length >= 0);
  const start = isString(plain) && /^\w+$/.test(plain) ? plain : '';
  return lengths.map((length) => fitLength(start, length, length));
}

function* arrayEdges(shape: JsonObject, slot: Slot, plain: Json[], walk: Walk): Generator<Json> {
  const random = new RandomValues(walk.source, new Dice(slot.name));
  const itemAt = (index: number) =>
    shape.uniqueItems
      ? random.near(itemSlot(shape, index, slot))
      : plainValue(itemSlot(shape, index, slot), walk.source);
  const lengths = [0, ...around(shape, ['minItems', 'maxItems']), 2, LONG_ARRAY];
  for (const length of lengths.filter((each) => each >= 0 && each <= MOST_ITEMS + 1))
    yield Array.from({ length }, (_, index) => itemAt(index));
  for (let index = 0; index < Math.max(tupleOf(shape).length, 1); index++)
    for (const item of edgesAt(itemSlot(shape, index, slot), walk))
      yield [...plain.slice(0, index), item, ...plain.slice(index + 1)];
}

/** One from each in turn, so that a limit on their number does not leave the last fields untried. */
function* inTurn(sources: Iterator<Json>[]): Generator<Json> {
  for (const source of sources) {
    const { done, value } = source.next();
    if (done) continue;
    yield value;
    sources.push(source);
  }
}

function* objectEdges(shape: JsonObject, slot: Slot, plain: JsonObject, walk: Walk): Generator<Json> {
  const keys = fieldKeys(shape);
  const required = requiredKeys(shape);
  const full = Object.fromEntries(keys.map((key) => [key, plainValue(fieldSlot(shape, key, slot), walk.source)]));
  for (const name of required) yield omit(plain, (key) => key === name);
  yield full;
  for (const name of keys.filter((key) => !required.includes(key))) yield omit(full, (key) => key === name);

  function* fieldEdges(key: string): Generator<Json> {
    for (const value of edgesAt(fieldSlot(shape, key, slot), walk)) yield { ...plain, [key]: value };
  }
  const isMap = keys.length === 0 && Object.keys(objectOr(shape.additionalProperties)).length > 0;
  yield* inTurn((isMap ? ['key'] : keys).map(fieldEdges));
}

function* shapeEdges(shape: JsonObject, slot: Slot, walk: Walk): Generator<Json> {
  // An example may hold optional parts, or be of another shape.
  const schema = isContainer(shape) ? omit(shape, (key) => WORDS.includes(key)) : shape;
  const plain = plainValue({ ...slot, schema }, walk.source);
  const listed = valuesOf(shape) ?? [];
  yield plain;
  if (listed.length > 0) yield* [...listed, isString(listed[0]) ? 'unlisted' : -12_345];
  else if (shape.type === 'object') yield* objectEdges(shape, slot, objectOr(plain), walk);
  else if (shape.type === 'array') yield* arrayEdges(shape, slot, arrayOr(plain), walk);
  else if (shape.type === 'string') yield* stringEdges(shape, slot, plain, walk.source);
  else if (shape.type === 'number' || shape.type === 'integer') yield* numberEdges(shape);
  else if (shape.type === 'boolean') yield* [true, false];
}

function* edgesAt(slot: Slot, { source, ancestors }: Walk): Generator<Json> {
  // A schema that refers to itself is entered once.
  if (slot.path.length > DEEPEST || (isObject(slot.schema) && ancestors.some((each) => deepEqual(each, slot.schema))))
    return;
  const shapes = shapesOf(slot.schema, source.root);
  const walk = { source, ancestors: [...ancestors, slot.schema] };
  yield* inTurn(shapes.map((shape) => shapeEdges(shape, slot, walk)));
  if (slot.path.length === 0) return;
  const target = targetOf(placeOf({}, slot));
  const hasStrings = shapes.some(({ type }) => type === 'string');
  if (!hasStrings) yield target ? plainAddress(target, source) : 'text';
  yield* [null, 123, true, [], {}];
}

/** Some meet the schema and some do not; only a check can tell which. The same value may come twice. */
export const boundaries = (source: ValueSource): Generator<Json> =>
  edgesAt(topSlot(source.root), { source, ancestors: [] });
