// Fills in one set of arguments: from earlier replies, then from the workspace, then from the schema.
import { cached } from '../../cached.js';
import { deepEqual, isObject, isString, type Json, type JsonObject, omit, type Segment } from '../../json/value.js';
import { sampleArguments } from '../../schema/plain.js';
import { fieldKeys, requiredKeys, topShape } from '../../schema/shapes.js';
import type { Place } from '../../schema/source.js';
import { fitsString, plainString } from '../../schema/strings.js';
import { type Bounds, outsideTargetOf, type Target, targetOf, valueAt, wordsOf } from '../../schema/world-values.js';
import type { Draft } from './drafts.js';
import { type Fact, isId, suitability, valueFor } from './facts.js';
import { type Hints, hintsFor, mentionOf } from './hints.js';
import { hasWorld, isShielded, maySend, onlyReads } from './option-guard.js';
import { OwnValues } from './own-values.js';
import { comesAfter } from './roles.js';
import { type Contents, contentsOf, firstLineOf, pathsFor } from './workspace-values.js';

export interface KnownFact extends Fact {
  /** Whose call showed it. */
  from: Draft;
  /** Whether that call sent a request to an upstream. */
  isFromApi?: boolean;
}

export interface Knowledge {
  facts: KnownFact[];
  bounds: Bounds;
}

/** How a set of arguments is made. */
export interface Recipe {
  /** Which of its known values each place takes. */
  variant: number;
  /** The keys of the optional fields to send. */
  sends: string[];
  /** What the tool has said, to be read for the values that it wants. */
  refusals?: string[];
  /** Leaves made-up values to the schema alone, for a tool that takes only the simplest. */
  isPlain?: boolean;
  /** For a second call, which must not make a thing of the same name. */
  isSecond?: boolean;
}

export interface Candidate {
  args: JsonObject;
  /** The arguments that came from earlier replies. */
  links: { path: Segment[]; fact: KnownFact }[];
  recipe: Recipe;
}

export interface OptionalField {
  /** Starts with the key of the field that holds it. */
  key: string;
  name: string;
  isNested: boolean;
  /** Whether a reply or the world has a value for it. */
  isKnown: boolean;
  isPath: boolean;
}

/** With no value, one is made up. */
interface Option {
  value?: Json;
  fact?: KnownFact;
}

export const VARIANTS = 4;
const DEEPEST_OPTION = 3;
const MOST_OPTIONS = 60;
const PLAIN_NAME = /^\w[\w.-]*$/;
const TEXT_IN_FILE = /^(old|search|find|original) (text|str|string)$/;

const keyOf = ({ path }: Place) => path.map((step) => `${JSON.stringify(step)}.`).join('');
const isPath = (target: Target | undefined) => target !== undefined && target !== 'url' && target !== 'host';

const TAKING_TEXT: Json[] = [true, {}, { type: 'string' }];

/** Left empty, such an object would not show whether the server passes its contents on. */
function takesAnyFields({ schema, shown }: Place): boolean {
  const takesText = TAKING_TEXT.some((each) => deepEqual(each, schema.additionalProperties ?? false));
  const hasFields = fieldKeys(schema).length > 0 || requiredKeys(schema).length > 0;
  return schema.type === 'object' && shown === undefined && takesText && !hasFields;
}

function* without<T extends Json>(usual: Json | undefined, values: Iterable<T>): Generator<T> {
  for (const value of values) if (!deepEqual(value, usual)) yield value;
}

export class Chooser {
  readonly #contents: Contents;
  readonly #subject: string;
  readonly #facts: KnownFact[];
  readonly #replied = new Map<string, Option[]>();
  #lastPath?: string;
  #takesPath = false;

  constructor(
    private readonly draft: Draft,
    private readonly knowledge: Knowledge,
  ) {
    this.#contents = contentsOf(knowledge.bounds.workspace);
    this.#subject = draft.subject ?? '';
    const { bounds } = knowledge;
    // What came from neither a workspace nor a fake API may be real, and is not changed or deleted unless we made it.
    const mayBeReal = ({ from, isFromApi }: KnownFact) =>
      (from.role === 'lists' || from.role === 'reads') && !(hasWorld(bounds) && (bounds.workspace || isFromApi));
    this.#facts = knowledge.facts.filter(
      (fact) =>
        !(comesAfter(draft.role, 'reads') && mayBeReal(fact)) &&
        !outsideTargetOf({ name: '', path: [], schema: {}, shown: fact.value }),
    );
  }

  candidate(recipe: Recipe): Candidate {
    const links: Candidate['links'] = [];
    const own = new OwnValues(recipe.isSecond && this.draft.role === 'creates' ? 'another' : 'example');
    const isOptional = (place: Place) => recipe.sends.some((key) => keyOf(place).startsWith(key));
    const mayVary = (place: Place) => isOptional(place) && this.#maySend(place);
    const offer = (place: Place) => {
      const { value, fact } = this.#choose(place, recipe, own, isOptional(place));
      if (fact) links.push({ path: place.path, fact });
      if (isString(value) && targetOf(place)) this.#lastPath = value;
      if (value !== undefined) return own.take(place, value);
      return recipe.isPlain ? undefined : this.#madeUp(place, recipe, own, mayVary(place));
    };
    const pick = (place: Place, members: Json[]) => {
      if (recipe.isPlain || (!this.#maySend(place) && place.path.every(isString))) return undefined;
      // With no default in the schema, the first member is the likeliest to be one.
      return own.takeOneOf(place, mayVary(place) ? [...members.slice(1), ...members.slice(0, 1)] : members);
    };
    const wants = (place: Place) => this.#mustFill(place) || recipe.sends.includes(keyOf(place));
    const schema = recipe.sends.length > 0 ? this.#schemaWithoutExamples() : this.draft.schema;
    return { args: sampleArguments(schema, { offer, pick, wants, variesItems: !recipe.isPlain }), links, recipe };
  }

  /** Those that are safe to send, and are not sent anyway. */
  optionalFields(): OptionalField[] {
    const places: Place[] = [];
    const offer = (place: Place) => {
      this.#takesPath ||= isPath(targetOf(place));
      return undefined;
    };
    const wants = (place: Place) =>
      place.path.length <= DEEPEST_OPTION && places.length < MOST_OPTIONS && places.push(place) > 0;
    sampleArguments(this.#schemaWithoutExamples(), { offer, wants });
    return places
      .filter((place) => !this.#mustFill(place) && this.#maySend(place))
      .map((place) => {
        const one = place.schema.type === 'array' ? { ...place, schema: {} } : place;
        const isNested = place.path.length > 1;
        const isKnown =
          !isNested && place.shown === undefined && this.#options(one).some(({ value }) => value !== undefined);
        return { key: keyOf(place), name: place.name, isNested, isKnown, isPath: isPath(targetOf(one)) };
      })
      .filter((field) => !field.isPath || field.isKnown || this.knowledge.bounds.workspace);
  }

  /** An example of the whole call would leave no room for other fields. */
  #schemaWithoutExamples(): Json | undefined {
    const { schema } = this.draft;
    return isObject(schema) ? omit(schema, (key) => key === 'examples') : schema;
  }

  #maySend(place: Place): boolean {
    return maySend(place, this.draft, this.knowledge.bounds, this.#takesPath);
  }

  /** Left out, it would send the server to a real host, or to the folder that it was started in. */
  #mustFill(place: Place): boolean {
    if (outsideTargetOf(place)) return true;
    const target = this.knowledge.bounds.workspace && targetOf(place);
    return target === 'folder' || (target === 'path' && (place.shown !== undefined || place.name === 'path'));
  }

  #choose(place: Place, { variant, isPlain }: Recipe, own: OwnValues, isOptional: boolean): Option {
    const options = this.#options(place);
    const isFree = ({ value }: Option) =>
      value === undefined || !(own.isTaken(value) || (isOptional && value === place.schema.default));
    const free = isPlain ? options : options.filter(isFree);
    // A path or an address is never left to be made up, even if it must repeat.
    const among = free.length > 0 ? free : options;
    const target = targetOf(place);
    if (free.length === 0 && target === 'url')
      return { value: valueAt(target, this.knowledge.bounds, wordsOf(place.path.join(' ')).replaceAll(' ', '-')) };
    return among[Math.min(variant, among.length - 1)] ?? {};
  }

  /** Nothing leaves it to the schema. With `varies`, it differs from the default. */
  #madeUp(place: Place, recipe: Recipe, own: OwnValues, varies: boolean): Json | undefined {
    const { schema, shown } = place;
    if (schema.type === 'boolean') return varies && isString(place.path.at(-1)) ? schema.default !== true : undefined;
    if (takesAnyFields(place)) return { example: this.#freeText(place, recipe, own) };
    const values = this.#scalars(place, recipe, own, varies);
    if (!values) return undefined;
    const isUsable = typeof shown === 'number' || (isString(shown) && fitsString(schema, shown));
    const usual = varies ? schema.default : undefined;
    if (isUsable && shown !== usual && !own.isTaken(shown)) return own.take(place, shown);
    return own.takeOneOf(place, without(usual, values));
  }

  #freeText(place: Place, recipe: Recipe, own: OwnValues): Json {
    const inner = { name: `${place.name} value`, path: [...place.path, 'value'], schema: { type: 'string' } };
    return own.takeOneOf(inner, own.strings(inner, this.#hints(inner, recipe, false))) ?? 'example';
  }

  #scalars(place: Place, recipe: Recipe, own: OwnValues, varies: boolean): Iterable<Json> | undefined {
    const type = place.schema.type ?? typeof (place.shown ?? '');
    if (type === 'number' || type === 'integer') return own.numbers(place, varies, this.#maySend(place));
    return type === 'string' ? own.strings(place, this.#hints(place, recipe, varies)) : undefined;
  }

  #hints(place: Place, { refusals = [] }: Recipe, varies: boolean): Hints {
    const { format, allowed, examples } = hintsFor(place, this.#saidOf(place, refusals));
    // The example in a description may name something real, and a listed word may be "all".
    const isSafe = onlyReads(this.draft) || isShielded(this.knowledge.bounds);
    const mayList = isSafe || (this.draft.role === 'creates' && this.#maySend(place));
    const words = varies ? [...allowed.slice(1), ...allowed.slice(0, 1)] : allowed;
    return { format, allowed: mayList ? words : [], examples: isSafe ? examples : [] };
  }

  /** The parts of the refusals that name the place. A tool with one required argument need not name it. */
  #saidOf({ name, path }: Place, refusals: string[]): string[] {
    const named = refusals.flatMap((text) => text.split(/[;\n]/)).filter((part) => mentionOf(name, part) >= 0);
    return deepEqual(requiredKeys(topShape(this.draft.schema)), path) ? [...named, ...refusals] : named;
  }

  #options(place: Place): Option[] {
    const { bounds } = this.knowledge;
    const { role } = this.draft;
    const target = targetOf(place);
    if (target === 'url' || target === 'host') return [{ value: valueAt(target, bounds, '') }];
    if (target) return this.#paths(place, target).map((value) => ({ value }));
    if (bounds.workspace && this.#lastPath && TEXT_IN_FILE.test(wordsOf(place.name)))
      return [{ value: firstLineOf(this.#lastPath) }];
    const known = cached(this.#replied, `${keyOf(place)}${place.schema.type}`, () => this.#fromReplies(place));
    // The name of a new thing should not be one that is taken.
    const isOwnField = role === 'creates' && !isId(place.name) && !wordsOf(place.name).includes(' ');
    return isOwnField ? [{}, ...known] : [...known, {}];
  }

  /** Those that meet the schema's patterns, if any does. A pattern never leads out of the workspace. */
  #paths(place: Place, target: Target): string[] {
    const whole = (inner: string) => valueAt(target, this.knowledge.bounds, inner);
    const fits = (inner: string) => fitsString(place.schema, whole(inner));
    const among = (contents: Contents) => pathsFor(place, target, this.#subject, this.draft.role, contents);
    const usual = among(this.#contents);
    if (usual.every(fits)) return usual.map(whole);
    const { files, folders } = this.#contents;
    const spelled = plainString(place.schema, 0).replace(/^\./, 'example.');
    // With no workspace, a pattern could spell out one of the user's own files.
    const maySpell = this.knowledge.bounds.workspace && PLAIN_NAME.test(spelled);
    const fitting = among({ files: files.filter(fits), folders: folders.filter(fits) })
      .map((inner) => (maySpell && !fits(inner) ? spelled : inner))
      .filter(fits);
    return (fitting.length > 0 ? fitting : usual).map(whole);
  }

  #fromReplies(place: Place): Option[] {
    const scoreOf = suitability(place, this.#subject);
    const ranked = this.#facts
      .map((fact) => ({ fact, score: scoreOf(fact) }))
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score);
    const options = new Map<Json, Option>();
    for (const { fact } of ranked) {
      const value = valueFor(place, fact.value);
      if (value !== undefined && !options.has(value)) options.set(value, { value, fact });
      if (options.size === VARIANTS - 1) break;
    }
    return [...options.values()];
  }
}
