// The arguments to try for a draft: from earlier replies, then from the workspace, then from the schema.
import { stringifyJson } from '../../json/stringify.js';
import { isString, type Json, type JsonObject, type Segment } from '../../json/value.js';
import { sampleArguments } from '../../schema/plain.js';
import type { Place } from '../../schema/source.js';
import { fitsString, plainString } from '../../schema/strings.js';
import { type Bounds, outsideTargetOf, type Target, targetOf, valueAt, wordsOf } from '../../schema/world-values.js';
import type { Draft } from './drafts.js';
import { type Fact, isId, suitability, valueFor } from './facts.js';
import { comesAfter } from './roles.js';
import { type Contents, contentsOf, firstLineOf, pathsFor } from './workspace-values.js';

export interface KnownFact extends Fact {
  /** Whose reply showed it. */
  from: Draft;
}

export interface Candidate {
  args: JsonObject;
  /** The arguments that came from earlier replies. */
  links: { path: Segment[]; fact: KnownFact }[];
}

interface Knowledge {
  facts: KnownFact[];
  bounds: Bounds;
}

/** With no value, it is left to the schema. */
interface Option {
  value?: Json;
  fact?: KnownFact;
}

const VARIANTS = 4;
const PLAIN_NAME = /^\w[\w.-]*$/;
const TEXT_IN_FILE = /^(old|search|find|original) (text|str|string)$/;

class Chooser {
  readonly #contents: Contents;
  readonly #subject: string;
  readonly #facts: KnownFact[];
  #lastPath?: string;

  constructor(
    private readonly draft: Draft,
    private readonly knowledge: Knowledge,
  ) {
    const { workspace, upstream } = knowledge.bounds;
    this.#contents = contentsOf(workspace);
    this.#subject = draft.subject ?? '';
    // With no world the server's data may be real, so only what we made ourselves is changed or deleted.
    const keepsToOwn = !workspace && !upstream && comesAfter(draft.role, 'reads');
    this.#facts = knowledge.facts.filter(
      ({ from, value }) =>
        !(keepsToOwn && (from.role === 'lists' || from.role === 'reads')) &&
        !outsideTargetOf({ name: '', path: [], schema: {}, shown: value }),
    );
  }

  /** Takes the option of this number at every place. `fillsOptional` adds the optional fields that we know a value for. */
  candidate(variant: number, fillsOptional: boolean): Candidate {
    const links: Candidate['links'] = [];
    const offer = (place: Place) => {
      const options = this.#options(place);
      const { value, fact } = options[Math.min(variant, options.length - 1)] ?? {};
      if (fact) links.push({ path: place.path, fact });
      if (isString(value) && targetOf(place)) this.#lastPath = value;
      return value;
    };
    const wants = (place: Place) => this.#mustFill(place) || (fillsOptional && this.#knowsValueFor(place));
    return { args: sampleArguments(this.draft.schema, { offer, wants }), links };
  }

  /** Left out, it would send the server to a real host, or to the folder that it was started in. */
  #mustFill(place: Place): boolean {
    if (outsideTargetOf(place)) return true;
    const target = this.knowledge.bounds.workspace && targetOf(place);
    return target === 'folder' || (target === 'path' && (place.shown !== undefined || place.name === 'path'));
  }

  #knowsValueFor(place: Place): boolean {
    if (place.path.length > 1 || place.shown !== undefined) return false;
    const one = place.schema.type === 'array' ? { ...place, schema: {} } : place;
    return this.#options(one).some(({ value }) => value !== undefined);
  }

  #options(place: Place): Option[] {
    const { bounds } = this.knowledge;
    const { role } = this.draft;
    const target = targetOf(place);
    if (target === 'url' || target === 'host') return [{ value: valueAt(target, bounds, '') }];
    if (target) return this.#paths(place, target).map((value) => ({ value }));
    if (bounds.workspace && this.#lastPath && TEXT_IN_FILE.test(wordsOf(place.name)))
      return [{ value: firstLineOf(this.#lastPath) }];
    const known = this.#fromReplies(place);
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

/** At least one, and the likeliest first. */
export function candidatesFor(draft: Draft, knowledge: Knowledge): [Candidate, ...Candidate[]] {
  const chooser = new Chooser(draft, knowledge);
  const all = [
    ...Array.from({ length: VARIANTS }, (_, variant) => chooser.candidate(variant, false)),
    chooser.candidate(0, true),
    chooser.candidate(1, true),
  ];
  const texts = all.map(({ args }) => stringifyJson(args));
  return all.filter((_, index) => texts.indexOf(texts[index] as string) === index) as [Candidate, ...Candidate[]];
}
