// The way in which a line of text changed. Lines that changed in the same way get the same id.
import { shortHash } from '../text/hash.js';
import { type Likeness, type Link, linkEqual } from './align.js';

const ID_LENGTH = 6;
const WORD = /[\p{L}\p{M}\p{N}_]+/gu;
const WORD_OR_SIGN = /[\p{L}\p{M}\p{N}_]+|./gsu;
/** The start of a line such as "- **Author:** Jane", up to its colon. */
const LABEL = /^[^:]{1,40}:(?=[\s*_])/;

/** Each word, alone and with the word before it. An id may also occur as a price, but not after the same word. */
function wordsOf(line: string): string[] {
  const words = line.match(WORD) ?? [];
  return words.flatMap((word, index) => [word, `${words[index - 1] ?? ''} ${word}`]);
}

export const LINES: Likeness<string> = { keyOf: (line) => line, featuresOf: (line) => [`\n${line}`, ...wordsOf(line)] };

const withoutNumbers = (text: string) => text.replace(/\d+/g, '0');

/** What was taken out and put in. Words that replace others count exactly, so that one wrong number stands alone. */
function editsIn(before: string, after: string): string[][] {
  const [old = [], now = []] = [before, after].map((line) => line.match(WORD_OR_SIGN) ?? []);
  const edits: string[][] = [];
  let [a, b] = [0, 0];
  for (const [x, y] of [...linkEqual(old, now), [old.length, now.length] as Link]) {
    const edit = [old.slice(a, x).join(''), now.slice(b, y).join('')];
    if (x > a || y > b) edits.push(x > a && y > b ? edit : edit.map(withoutNumbers));
    [a, b] = [x + 1, y + 1];
  }
  return edits;
}

/** A labelled line that comes or goes is one change whatever its value, as a field is. */
const shapeOf = (line: string | undefined) => line && withoutNumbers(LABEL.exec(line)?.[0] ?? line);

export function idOfLineChange(before: string | undefined, after: string | undefined): string {
  const way = before === undefined || after === undefined ? [shapeOf(before), shapeOf(after)] : editsIn(before, after);
  return shortHash(JSON.stringify(way)).slice(-ID_LENGTH);
}
