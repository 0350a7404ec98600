// Strings that meet a schema. The random ones are awkward but harmless: none is a command, a query or a way out of a folder.
import { isString, type JsonObject } from '../json/value.js';
import { Dice } from './dice.js';
import { AWKWARD_FORMATTED, formatted } from './formats.js';
import { fitsPattern, spell } from './patterns.js';
import { numberAt, partsOf } from './shapes.js';

export const LONG_STRING = 10_000;
const MOST_TRIES = 50;

const AWKWARD_STRINGS = [
  '',
  ' ',
  'a',
  'two words',
  ' padded ',
  "it's",
  'say "hi"',
  'line\nbreak',
  'line\r\nbreak',
  'tab\there',
  'back\\slash',
  '100%',
  'a,b',
  '(open',
  '[open',
  '0',
  '1.5',
  'null',
  'constructor',
  'MiXeD',
  'café',
  'e\u0301',
  '日本語',
  'Привет',
  'مرحبا',
  '😀',
  '👩‍👩‍👧',
];

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz0123456789'];
const MEANINGFUL_TO_A_SHELL_OR_PATH = /^[/\\~-]|^\.$|^\w:|\.\.|:\/\/|[;&|$`<>*]|\{\{/;

export const randomWord = (dice: Dice, length = dice.between(1, 8)): string =>
  Array.from({ length }, () => dice.pick(LETTERS)).join('');

function randomText(dice: Dice): string {
  if (dice.chance(0.03)) return randomWord(dice).repeat(dice.between(50, 500));
  if (dice.chance(0.5)) return dice.pick(AWKWARD_STRINGS);
  return dice.chance(0.6) ? randomWord(dice) : dice.pick(AWKWARD_STRINGS) + randomWord(dice);
}

/** Lengths count code points, as JSON Schema does. */
export function fitLength(text: string, least = 0, most = Infinity, filler = 'a'): string {
  const characters = [...text].slice(0, most);
  return characters.join('') + filler.repeat(Math.max(0, Math.min(least, 10 * LONG_STRING) - characters.length));
}

const patternsOf = (shape: JsonObject) => [...new Set(partsOf(shape).map(({ pattern }) => pattern))].filter(isString);

const lengthsOf = (shape: JsonObject) =>
  [Math.min(numberAt(shape, 'minLength') ?? 0, LONG_STRING), numberAt(shape, 'maxLength') ?? Infinity] as const;

/** Whether it has the shape's length and meets its patterns. The format is not looked at. */
export function fitsString(shape: JsonObject, text: string): boolean {
  const [least, most] = lengthsOf(shape);
  const { length } = [...text];
  return length >= least && length <= most && patternsOf(shape).every((pattern) => fitsPattern(pattern, text));
}

/** Texts that are likely to meet all the patterns at once, of about this length or more. */
function* spellings(shape: JsonObject, word: string, length: number, choice: number | Dice): Generator<string> {
  const patterns = patternsOf(shape);
  const grown = patterns.map((pattern) => spell(pattern, length, choice).text);
  const pieces = patterns.map((pattern) => spell(pattern, 0, choice));
  const joined = (isAtStart: boolean, isAtEnd: boolean) =>
    pieces.map((each) => (each.isAtStart === isAtStart && each.isAtEnd === isAtEnd ? each.text : '')).join('');
  const head = joined(true, false) + joined(false, false) + pieces.flatMap(({ ahead }) => ahead).join('');
  const tail = joined(false, true);
  const [least, most] = lengthsOf(shape).map((limit) => Math.max(0, limit - head.length - tail.length));
  yield* pieces.map(({ text }) => text);
  yield head + fitLength(word, least, most, 'x') + tail;
  for (const text of grown) {
    yield text;
    yield head + text.slice(head.length, Math.max(0, text.length - tail.length)) + tail;
    yield head + text + tail;
  }
}

function randomSpelling(shape: JsonObject, dice: Dice): string | undefined {
  const [least, most] = lengthsOf(shape);
  // A pattern that backtracks uses up its time on every text.
  const deadline = performance.now() + 1000;
  for (let tries = 0; tries < MOST_TRIES && performance.now() < deadline; tries++) {
    const texts = [...spellings(shape, randomWord(dice), dice.between(least, Math.min(most, least + 24)), dice)];
    const fitting = texts.filter((text) => fitsString(shape, text));
    const harmless = fitting.filter((text) => !MEANINGFUL_TO_A_SHELL_OR_PATH.test(text));
    if (harmless.length > 0) return dice.pick(harmless);
  }
  return undefined;
}

/** Readable, and the same on each run. Each `variant` gives another, as far as the shape allows. */
export function plainString(shape: JsonObject, variant: number): string {
  const [least, most] = lengthsOf(shape);
  const word = `${variant || ''}example`;
  const usual = formatted(shape.format, variant);
  const plain = fitLength(word, least, most, 'x');
  const texts = usual.length > 0 ? usual : [plain];
  const fits = (text: string) => text !== '' && fitsString(shape, text);
  const spelled = () =>
    [...spellings(shape, word, Math.max(least, 1), variant)].find(fits) ?? randomSpelling(shape, new Dice(variant));
  return texts.find(fits) ?? (patternsOf(shape).length > 0 ? spelled() : undefined) ?? usual[0] ?? plain;
}

/** Gives nothing where only a plain value will do. */
export function randomString(shape: JsonObject, dice: Dice): string | undefined {
  const awkward = AWKWARD_FORMATTED.get(String(shape.format))?.filter((text) => fitsString(shape, text));
  if (formatted(shape.format, 0).length > 0) return awkward && dice.pick(awkward);
  if (shape.format !== undefined && patternsOf(shape).length === 0) return undefined;
  const text = fitLength(randomText(dice), numberAt(shape, 'minLength'), numberAt(shape, 'maxLength'));
  return patternsOf(shape).every((pattern) => fitsPattern(pattern, text)) ? text : randomSpelling(shape, dice);
}
