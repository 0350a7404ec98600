// Strings that are awkward but harmless: none is a command, a query or a way out of a folder.
import { fastCheck } from '../libraries.js';
import type { Dice } from './dice.js';

export const LONG_STRING = 10_000;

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

export function randomText(dice: Dice): string {
  if (dice.chance(0.03)) return randomWord(dice).repeat(dice.between(50, 500));
  if (dice.chance(0.5)) return dice.pick(AWKWARD_STRINGS);
  return dice.chance(0.6) ? randomWord(dice) : dice.pick(AWKWARD_STRINGS) + randomWord(dice);
}

/** Lengths count code points, as JSON Schema does. */
export function fitLength(text: string, least = 0, most = Infinity): string {
  const characters = [...text].slice(0, most);
  return characters.join('') + 'a'.repeat(Math.max(0, Math.min(least, 10 * LONG_STRING) - characters.length));
}

export function textMatching(pattern: string, dice: Dice): string | undefined {
  const { sample, stringMatching } = fastCheck();
  try {
    const texts = sample(stringMatching(new RegExp(pattern, pattern.includes('\\p{') ? 'u' : '')), {
      seed: dice.between(0, 2 ** 30),
      numRuns: 5,
    });
    return texts.find((text) => !MEANINGFUL_TO_A_SHELL_OR_PATH.test(text));
  } catch {
    // Look-ahead and back-references are beyond the library.
    return undefined;
  }
}
