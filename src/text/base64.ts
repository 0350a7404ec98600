// Finds known strings inside Base64 and base64url, wherever in the encoded bytes they start.
import { replaceSpans, type Span } from './spans.js';

const FIRST_LETTER = /[\w+/-]/g;
const AFTER_LETTERS = /[^\w+/-]|$/g;
/** A line of 60 characters or more may go on in the next, as in MIME, also when the break is written as in JSON. */
const GOES_ON = /(?<=[\w+/-]{60})(?:\r?\n|(?:\\r)?\\n)(?=[\w+/-])/y;
const BREAK = /\r?\n|(?:\\r)?\\n/g;

function matchFrom(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

/** Only the ends are searched for. A pattern that spans megabytes can overflow the stack. */
function encodedSpans(text: string): Span[] {
  const spans: Span[] = [];
  for (let first = matchFrom(FIRST_LETTER, text, 0); first; ) {
    let end = first.index;
    for (
      let lineBreak: string | undefined = '';
      lineBreak !== undefined;
      lineBreak = matchFrom(GOES_ON, text, end)?.[0]
    )
      end = matchFrom(AFTER_LETTERS, text, end + lineBreak.length)?.index ?? text.length;
    end += /^=*/.exec(text.slice(end, end + 2))?.[0].length ?? 0;
    spans.push({ start: first.index, end });
    first = matchFrom(FIRST_LETTER, text, end);
  }
  return spans;
}

/** One character for each byte, so that any bytes come back unchanged. */
export const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** Base64 works in groups of three bytes, so a string has three spellings. These are their starts, as patterns. */
function spellingsOf(value: string): string[] {
  const bytes = Buffer.from(value);
  return [0, 1, 2].map((skipped) => {
    const groups = Math.min(Math.floor((bytes.length - skipped) / 3), 6);
    return bytes.toString('base64', skipped, skipped + groups * 3).replace(/[+/]/g, '.');
  });
}

/** Encodes as `model` is encoded: with its alphabet, padding and length of line. */
export function encodeLike(model: string, bytes: string): string {
  const isForUrls = /[_-]/.test(model) || model.replace(BREAK, '').length % 4 !== 0;
  const encoded = Buffer.from(bytes, 'latin1').toString(isForUrls && !/[+/=]/.test(model) ? 'base64url' : 'base64');
  const spelled = /[_-]/.test(model) ? encoded.replaceAll('+', '-').replaceAll('/', '_') : encoded;
  const [lineBreak] = model.matchAll(BREAK);
  return lineBreak ? spelled.replace(new RegExp(`.{${lineBreak.index}}(?!$)`, 'g'), `$&${lineBreak[0]}`) : spelled;
}

export class Base64Search {
  readonly #values: string[];
  readonly #quickTest: RegExp;

  /** Each value has at least 8 characters. A shorter one would be found by chance. */
  constructor(values: string[]) {
    this.#values = values.map(asBytes);
    this.#quickTest = new RegExp(values.flatMap(spellingsOf).join('|'));
  }

  /** Calls `replace` for each stretch of Base64 that holds a value. It gets the decoded bytes and the stretch. */
  replace(text: string, replace: (bytes: string, encoded: string) => string): string {
    const mayHold = (part: string) => this.#quickTest.test(part.length > 60 ? part.replace(BREAK, '') : part);
    if (this.#values.length === 0 || !mayHold(text)) return text;
    return replaceSpans(text, encodedSpans(text), (stretch) => {
      if (!mayHold(stretch)) return stretch;
      // The stretch may begin with characters that are not part of the Base64, as in a path.
      for (const skipped of [0, 1, 2, 3]) {
        const encoded = stretch.slice(skipped);
        const bytes = Buffer.from(encoded.replace(BREAK, ''), 'base64').toString('latin1');
        if (this.#values.some((value) => bytes.includes(value)))
          return stretch.slice(0, skipped) + replace(bytes, encoded);
      }
      return stretch;
    });
  }
}
