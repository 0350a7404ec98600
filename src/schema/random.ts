// Random values that meet a schema.
import { stringifyJson } from '../json/stringify.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { Dice } from './dice.js';
import { valuesOf } from './keywords.js';
import { numberNear, rangeOf } from './numbers.js';
import { plainValue } from './plain.js';
import { type SchemaCheck, schemaCheck } from './schema-check.js';
import { fieldKeys, numberAt, requiredKeys, shapesOf, tupleOf } from './shapes.js';
import { DEEPEST, fieldSlot, itemSlot, MOST_ITEMS, placeOf, type Slot, topSlot, type ValueSource } from './source.js';
import { randomString, randomWord } from './strings.js';
import { type Target, targetOf, valueAt } from './world-values.js';

const MOST_TRIES = 30;
/** After this many values in one input, or below this depth, only what is required is added. */
const MOST_OPTIONAL_VALUES = 200;
const DEEPEST_OPTIONAL = 6;
const ANY_TYPE = ['string', 'string', 'integer', 'number', 'boolean', 'null', 'array', 'object'];
const AWKWARD_NUMBERS = [0, 1, -1, 0.1, 255, 256, 65_536, 2 ** 31, -(2 ** 31) - 1, Number.MAX_SAFE_INTEGER];
const AWKWARD_NAMES = ['two words', "it's", 'café', '日本語', '😀', '100%', 'new/inner', 'new.txt'];

export class RandomValues {
  #made = 0;

  constructor(
    private readonly source: ValueSource,
    private readonly dice: Dice,
  ) {}

  /** Gives nothing when the schema is too narrow to be met by chance. */
  valid(check: SchemaCheck): Json | undefined {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const value = this.near(topSlot(this.source.root));
      if (check(value)?.length === 0) return value;
    }
    return undefined;
  }

  /** A value that is likely to meet the slot's schema. */
  near(slot: Slot): Json {
    this.#made = 0;
    return this.#value(slot);
  }

  #value(slot: Slot): Json {
    const { dice, source } = this;
    if (slot.path.length > DEEPEST || this.#made > 20 * MOST_OPTIONAL_VALUES) return null;
    if (++this.#made > MOST_OPTIONAL_VALUES || slot.path.length > DEEPEST_OPTIONAL) return plainValue(slot, source);
    const shape = dice.pick(shapesOf(slot.schema, source.root)) ?? {};
    const listed = valuesOf(shape) ?? [];
    if (listed.length > 0) return dice.pick(listed);
    const type = shape.type ?? dice.pick(ANY_TYPE);
    if (type === 'object') return this.#object(shape, slot);
    if (type === 'array') return this.#array(shape, slot);
    if (type === 'number' || type === 'integer') return this.#number({ ...shape, type });
    if (type === 'boolean') return dice.chance(0.5);
    return type === 'null' ? null : this.#string(shape, slot);
  }

  #object(shape: JsonObject, slot: Slot): JsonObject {
    const { dice } = this;
    const required = requiredKeys(shape);
    const keys = fieldKeys(shape).filter((key) => required.includes(key) || dice.chance(0.5));
    const isMap = isObject(shape.additionalProperties) && fieldKeys(shape).length === 0;
    const count = isMap ? dice.between(0, 3) + Math.min(numberAt(shape, 'minProperties') ?? 0, MOST_ITEMS) : 0;
    const names = { schema: { allOf: [{ type: 'string' }, shape.propertyNames ?? true] }, name: '', path: slot.path };
    keys.push(
      ...Array.from({ length: count }, () => (shape.propertyNames ? String(this.#value(names)) : randomWord(dice))),
    );
    return Object.fromEntries(keys.map((key) => [key, this.#value(fieldSlot(shape, key, slot))]));
  }

  #array(shape: JsonObject, slot: Slot): Json[] {
    const tuple = tupleOf(shape).length;
    const extra = tuple > 0 ? 0 : this.dice.pick([0, 1, 1, 2, 3, 8]);
    const wanted = Math.max(numberAt(shape, 'minItems') ?? 0, tuple) + extra;
    const length = Math.min(wanted, numberAt(shape, 'maxItems') ?? MOST_ITEMS, MOST_ITEMS);
    const items = Array.from({ length }, (_, index) => this.#value(itemSlot(shape, index, slot)));
    return shape.uniqueItems ? [...new Map(items.map((item) => [stringifyJson(item), item])).values()] : items;
  }

  #number(shape: JsonObject): number {
    const { dice } = this;
    const [low, high] = rangeOf(shape);
    const reach = dice.pick([10, 10, 100, 1000, 1_000_000]);
    const middle = Math.min(Math.max(0, low), high);
    const [from, to] = [Math.max(low, middle - reach), Math.min(high, middle + reach)];
    const awkward = dice.pick(AWKWARD_NUMBERS);
    const isAwkward = dice.chance(0.2) && awkward >= low && awkward <= high;
    const value = isAwkward ? awkward : from + dice.fraction() * (to - from);
    return numberNear(shape, value, to - from > 2 && dice.chance(0.5) ? 1 : 0.001);
  }

  #string(shape: JsonObject, slot: Slot): Json {
    const { dice, source } = this;
    const target = targetOf(placeOf(shape, slot));
    if (target) return valueAt(target, source.bounds, this.#inner(target));
    return (dice.chance(0.1) ? undefined : randomString(shape, dice)) ?? plainValue({ ...slot, schema: shape }, source);
  }

  /** What follows the workspace's path, or the upstream's address. */
  #inner(target: Target): string {
    const { dice } = this;
    const { files = [], folders = [] } = this.source;
    const madeUp = dice.chance(0.5) ? randomWord(dice) : dice.pick(AWKWARD_NAMES);
    if (target === 'url') return encodeURI(madeUp);
    return dice.chance(0.5) ? madeUp : dice.pick(['', ...files, ...folders]);
  }
}

/**
 * A value that meets the schema, and is the same for the same seed. It gives nothing when it finds none, and throws when
 * the schema does not compile.
 */
export function randomValid(schema: Json, seed: number | string): Json | undefined {
  return new RandomValues({ root: schema, bounds: {} }, new Dice(seed)).valid(schemaCheck(schema));
}
