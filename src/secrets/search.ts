// Finds known strings in a text, however the text has escaped them.
import { ESCAPED_ALPHANUMERIC, findInLayers, layersOf } from '../text/escapes.js';
import type { Span } from '../text/spans.js';

/** A string shorter than this would be found by chance. */
export const SHORTEST = 4;

export interface Sought {
  value: string;
  /** When set, the value is found only with this text before and after it. */
  before?: string;
  after?: string;
}

interface Needle<Each> {
  text: string;
  sought: Each;
}

/** A shell has no escape for a quote inside quotes, so it closes and reopens them. The second is quoted twice. */
const SHELL_QUOTES = [String.raw`'\''`, String.raw`'\''\'\'''\''`, `'"'"'`];

/** URL form encoding writes a space as "+". */
const withSpaces = (text: string) => text.replaceAll('+', ' ');

const longestWord = (text: string) =>
  text.split(/[^A-Za-z0-9]+/).reduce((longest, word) => (word.length > longest.length ? word : longest));

/** What looks like an escape in the value is undone along with the text's, so its layers are sought too. */
function spellingsOf({ value, before = '', after = '' }: Sought): string[] {
  // A last backslash would be read as an escape of whatever follows it.
  const trimmed = value.replace(/\\{1,8}$/, '');
  const inShells = SHELL_QUOTES.map((quote) => trimmed.replaceAll("'", quote));
  const values = new Set([...new Set([value, trimmed, ...inShells])].flatMap(layersOf));
  return [...values].map((each) => withSpaces(before + each + after)).filter(({ length }) => length >= SHORTEST);
}

export function* placesOf(needle: string, text: string, from = 0, step = needle.length): Generator<number> {
  for (let at = text.indexOf(needle, from); at >= 0; at = text.indexOf(needle, at + step)) yield at;
}

/** How much of the text's start is the end of the needle. The rest of a cut escape may come first. */
function lengthOfHead(text: string, needle: string): number {
  const rest = /^[#ux\da-f]{0,5};?/i.exec(text)?.[0].length ?? 0;
  for (let skipped = 0; skipped <= rest && skipped + SHORTEST <= text.length; skipped++) {
    for (const at of placesOf(text.slice(skipped, skipped + SHORTEST), needle, 0, 1))
      if (text.startsWith(needle.slice(at), skipped)) return skipped + needle.length - at;
  }
  return 0;
}

/** Where the start of the needle ends the text. The start of a cut escape may come last. */
function startOfTail(text: string, needle: string): number {
  const cutEscape = /[\\%&][\w#\\%]{0,10}$/.exec(text.slice(-11))?.[0].length ?? 0;
  for (const end of new Set([text.length, text.length - cutEscape])) {
    for (const at of placesOf(needle.slice(0, SHORTEST), text, end - needle.length, 1))
      if (end - at >= SHORTEST && needle.startsWith(text.slice(at, end))) return at;
  }
  return text.length;
}

export class Search<Each extends Sought> {
  readonly #needles: Needle<Each>[];
  /** A quick test that spares almost every text the undoing of its escapes. */
  readonly #quickTest: RegExp;

  constructor(sought: Each[]) {
    this.#needles = sought.flatMap((each) => spellingsOf(each).map((text) => ({ text, sought: each })));
    const words = new Set(this.#needles.map(({ text }) => longestWord(text).slice(0, 16)));
    this.#quickTest = new RegExp([...words, ESCAPED_ALPHANUMERIC].join('|'));
  }

  firstIn(text: string): Each | undefined {
    if (!this.#quickTest.test(text)) return undefined;
    const layers = layersOf(text).map(withSpaces);
    return this.#needles.find((needle) => layers.some((layer) => layer.includes(needle.text)))?.sought;
  }

  spansIn(text: string): Span[] {
    if (!this.#quickTest.test(text)) return [];
    return this.#find(text, (layer, { text: needle, sought: { before = '', after = '' } }) =>
      Array.from(placesOf(needle, layer), (at) => ({
        start: at + before.length,
        end: at + needle.length - after.length,
      })),
    );
  }

  /** What is left of a value at the ends of a text that was cut there. */
  spansAtCuts(text: string, isCutBefore: boolean, isCutAfter: boolean): Span[] {
    return this.#find(text, (layer, { text: needle, sought }) => {
      const { length } = layer;
      if (sought.before || length < SHORTEST) return [];
      if (isCutBefore && isCutAfter && needle.includes(layer)) return [{ start: 0, end: length }];
      return [
        { start: 0, end: isCutBefore ? lengthOfHead(layer, needle) : 0 },
        { start: isCutAfter ? startOfTail(layer, needle) : length, end: length },
      ].filter(({ start, end }) => start < end);
    });
  }

  #find(text: string, find: (layer: string, needle: Needle<Each>) => Span[]): Span[] {
    return findInLayers(text, (layer) => {
      const spaced = withSpaces(layer);
      return this.#needles.flatMap((needle) => find(spaced, needle));
    });
  }
}
