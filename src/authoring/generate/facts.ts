// Values that replies have shown, and which of them suit an argument.
import type { Views } from '../../expect/views.js';
import { isObject, isString, type Json, type Segment, stringOr } from '../../json/value.js';
import type { Place } from '../../schema/source.js';
import { fitsString } from '../../schema/strings.js';
import { wordsOf } from '../../schema/world-values.js';
import { UUID } from '../../text/regex.js';
import { singular } from '../../text/words.js';

export interface Fact {
  /** Finds the same fact in the reply of another run. */
  key: string;
  value: string | number;
  /** The words of its own name, such as "order" and "id". */
  words: string[];
  /** The words of the fields around it, and of the tool's name. */
  context: string[];
}

const MOST_FACTS = 200;
const MOST_ITEMS = 3;
const DEEPEST = 6;
const LONGEST_VALUE = 200;

/** A field whose name ends in one of these tells one thing from another. */
const IDENTIFYING = new Set('id uuid name key slug handle hash sha number isbn sku'.split(' '));
const WHOLE_UUID = new RegExp(`\\b${UUID}\\b`);
const LABELLED = /\b([a-z_]{2,40})(?:: ?|=| #|(?<=\bid) )["'`]?([\w-]{1,200})/gi;

const nounsOf = (name: string): string[] => wordsOf(name).split(' ').map(singular);

function* leavesOf(value: Json | undefined, path: Segment[]): Generator<[Segment[], string | number]> {
  if (isString(value) || typeof value === 'number') yield [path, value];
  if (path.length === DEEPEST) return;
  if (Array.isArray(value))
    for (const [index, item] of value.slice(0, MOST_ITEMS).entries()) yield* leavesOf(item, [...path, index]);
  if (isObject(value)) for (const [key, field] of Object.entries(value)) yield* leavesOf(field, [...path, key]);
}

function leavesOfText(text: string): [Segment[], string][] {
  const labelled = [...text.matchAll(LABELLED)].map(([whole, label, value], index): [Segment[], string] => [
    [index, whole.includes('#') ? `${label} id` : String(label)],
    String(value),
  ]);
  const uuid = WHOLE_UUID.exec(text)?.[0];
  return uuid ? [[['id'], uuid], ...labelled] : labelled;
}

/** `subject` is the name of what was called. */
export function factsOf(views: Views, subject: string): Fact[] {
  const leaves = views.payload ? [...leavesOf(views.payload, [])] : leavesOfText(views.text?.slice(0, 10_000) ?? '');
  return factsAmong(leaves, subject);
}

/** The words that we made up for a new thing, by which other tools can find it even if no reply repeats them. */
export function factsOfArguments(args: Json, subject: string): Fact[] {
  const madeUp = [...leavesOf(args, [])].filter(([, value]) => /^(example|another)/.test(String(value)));
  return factsAmong(madeUp, subject).map((fact) => ({ ...fact, key: `sent ${fact.key}` }));
}

function factsAmong(leaves: [Segment[], string | number][], subject: string): Fact[] {
  return leaves
    .filter(([, value]) => value !== '' && String(value).length <= LONGEST_VALUE && !String(value).includes('\n'))
    .slice(0, MOST_FACTS)
    .map(([path, value]) => {
      const names = path.filter(isString);
      const context = [subject, ...names.slice(0, -1)].flatMap(nounsOf);
      return { key: JSON.stringify(path), value, words: nounsOf(names.at(-1) ?? 'name'), context };
    });
}

/** The value in the type that the place takes, if it can go there. */
export function valueFor({ schema }: Place, value: string | number): string | number | undefined {
  const { type = 'string' } = schema;
  if (type === 'integer' || type === 'number') return /^\d{1,15}$/.test(String(value)) ? Number(value) : undefined;
  const text = String(value);
  if (type !== 'string' || (schema.format === 'uuid' && !WHOLE_UUID.test(text))) return undefined;
  return fitsString(schema, text) ? text : undefined;
}

/** Gives a function that says how well a fact suits this argument of `subject`. At 0 it does not. */
export function suitability({ name, path, schema }: Place, subject: string): (fact: Fact) => number {
  const wanted = nounsOf(name);
  const described = nounsOf(stringOr(schema.description)?.slice(0, 100) ?? '');
  const around = [subject, ...path.filter(isString)].flatMap(nounsOf).filter((word) => !IDENTIFYING.has(word));
  return ({ value, words, context }) => {
    const last = words.at(-1) ?? '';
    const isSameName = words.join() === wanted.join();
    if (!IDENTIFYING.has(last)) return isSameName && isString(value) ? 2 : 0;
    const about = [...words.slice(0, -1), ...context];
    const isAbout = (nouns: string[]) => about.some((word) => nouns.includes(word));
    if (isSameName || last === wanted.at(-1))
      return 2 + Number(isSameName) + 2 * Number(isAbout(wanted)) + 2 * Number(isAbout(around));
    return isAbout(wanted) || (described.includes(last) && isAbout(described)) ? 1 : 0;
  };
}

export const isId = (name: string): boolean => /^(uu)?id$/.test(nounsOf(name).at(-1) ?? '');
