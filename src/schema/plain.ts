// Ordinary values that meet a schema: readable, and the same on each run.
import { subschemas } from '../json/subschemas.js';
import {
  child,
  deepEqual,
  isObject,
  isString,
  type Json,
  type JsonObject,
  mapFields,
  objectOr,
} from '../json/value.js';
import { valuesOf } from './keywords.js';
import { numberNear } from './numbers.js';
import { fieldKeys, isContainer, numberAt, requiredKeys, shapesOf, tupleOf, usualShape } from './shapes.js';
import {
  DEEPEST,
  fieldSlot,
  itemSlot,
  MOST_ITEMS,
  type Place,
  placeOf,
  plainAddress,
  type Slot,
  shownBy,
  topSlot,
  type ValueSource,
} from './source.js';
import { fitsString, plainString } from './strings.js';
import { targetOf } from './world-values.js';

const MOST_VALUES = 3000;
/** From this depth on, a value is kept as small as its schema allows. */
const DEEP = 4;

interface Choices {
  /** The caller's value for a place, or undefined to leave it to the schema. A `const` or an `enum` is never asked about. */
  offer?(place: Place): Json | undefined;
  /** The caller's choice among the members of an `enum`, which come with the schema's own example or default first. */
  pick?(place: Place, members: Json[]): Json | undefined;
  /** Whether `offer` gives each item of an array another value. */
  variesItems?: boolean;
  /** Whether to fill an optional field. */
  wants?(place: Place): boolean | undefined;
}

const hasNoRef = (shape: JsonObject) => subschemas(shape).every(({ schema }) => schema.$ref === undefined);

/** A default such as "" or {} often stands for "not given", and would be refused. */
function isUsable(shape: JsonObject, shown: Json): boolean {
  if (isString(shown)) return fitsString(shape, shown);
  return !isObject(shown) || requiredKeys(shape).every((key) => key in shown);
}

class PlainValues {
  #left = MOST_VALUES;

  constructor(
    private readonly root: Json,
    private readonly choices: Choices,
  ) {}

  place(slot: Slot): Place {
    const shapes = shapesOf(slot.schema, this.root);
    const usual = usualShape(shapes);
    // A schema that refers to itself ends at an alternative that does not.
    const ending = slot.path.length >= DEEP && isContainer(usual) ? shapes.find(hasNoRef) : undefined;
    return placeOf(ending ?? usual, slot);
  }

  /** Each `variant` gives another value, as far as the schema allows. */
  value(place: Place, variant = 0): Json {
    const { schema, path } = place;
    if (path.length > DEEPEST || this.#left-- < 0) return null;
    const shown = shownBy(schema).filter((each) => isUsable(schema, each));
    const listed = valuesOf(schema);
    if (listed) {
      const rank = (value: Json) => Number(!shown.some((each) => deepEqual(each, value)));
      const members = listed.toSorted((a, b) => rank(a) - rank(b));
      return this.choices.pick?.(place, members) ?? members[variant % listed.length] ?? null;
    }
    if (shown[variant] !== undefined) return this.revise(place, shown[variant]);
    const wouldRepeat = variant > 0 && !isString(path.at(-1)) && !this.choices.variesItems;
    const offered = wouldRepeat ? undefined : this.choices.offer?.(place);
    return offered ?? this.#ofType(place, variant);
  }

  #ofType(place: Place, variant: number): Json {
    const { schema } = place;
    if (schema.type === 'object') return this.object(place, variant);
    if (schema.type === 'array') return this.#array(place, variant);
    if (schema.type === 'number' || schema.type === 'integer') return numberNear(schema, 1, 1, variant);
    if (schema.type === 'null') return null;
    return schema.type === 'boolean' ? variant % 2 === 1 : plainString(schema, variant);
  }

  /** An example from the schema, with the caller's values put in at any depth. */
  revise(place: Place, shown: Json): Json {
    const { schema } = place;
    if (valuesOf(schema)) return shown;
    const offered = this.choices.offer?.({ ...place, shown });
    if (offered !== undefined) return offered;
    const inner = (slot: Slot, value: Json) => this.revise(this.place(slot), value);
    if (Array.isArray(shown)) return shown.map((item, index) => inner(itemSlot(schema, index, place), item));
    return isObject(shown) ? mapFields(shown, (value, key) => inner(fieldSlot(schema, key, place), value)) : shown;
  }

  object(place: Place, variant = 0): JsonObject {
    const { schema } = place;
    const field = (key: string) => this.place(fieldSlot(schema, key, place));
    const keys = new Set(requiredKeys(schema));
    const optional = fieldKeys(schema).filter((key) => !keys.has(key));
    for (const key of optional) if (place.path.length < DEEPEST && this.choices.wants?.(field(key))) keys.add(key);
    const least = Math.min(numberAt(schema, 'minProperties') ?? 0, MOST_ITEMS);
    for (let index = 0; keys.size < least && index < least + optional.length; index++)
      keys.add(optional[index] ?? String(this.value(this.place(topSlot(schema.propertyNames ?? true)), index)));
    return Object.fromEntries([...keys].map((key) => [key, this.value(field(key), variant)]));
  }

  #array(place: Place, variant: number): Json[] {
    const { schema } = place;
    const slot = (index: number) => itemSlot(schema, index, place);
    const showsOne = place.path.length < DEEP && shapesOf(slot(0).schema, this.root).length > 0;
    const contained = schema.contains ? (numberAt(schema, 'minContains') ?? 1) : 0;
    const wanted = Math.max(numberAt(schema, 'minItems') ?? 0, tupleOf(schema).length, contained, Number(showsOne));
    const length = Math.min(wanted, numberAt(schema, 'maxItems') ?? Infinity, MOST_ITEMS);
    const item = (index: number) => this.value(this.place(slot(index)), variant + (schema.uniqueItems ? index : 0));
    return Array.from({ length }, (_, index) => item(index));
  }
}

/** Paths and addresses stay inside the source's bounds. */
export function plainValue(slot: Slot, source: ValueSource): Json {
  const offer = (place: Place) => {
    const target = targetOf(place);
    return target && plainAddress(target, source);
  };
  const values = new PlainValues(source.root, { offer });
  return values.value(values.place(slot));
}

/** A tool's arguments. An optional one with `examples` is always filled. */
export function sampleArguments(inputSchema: Json = {}, { wants, ...choices }: Choices = {}): JsonObject {
  const values = new PlainValues(inputSchema, {
    ...choices,
    wants: (place) => wants?.(place) || 'examples' in place.schema,
  });
  const top = values.place(topSlot(inputSchema));
  const example = child(top.schema.examples, 0);
  return isObject(example) ? objectOr(values.revise(top, example)) : values.object(top);
}
