// Finds known strings inside Base64 and base64url, wherever in the encoded bytes they start.

/** A line of 60 characters or more may go on in the next, as in MIME, also when the break is written as in JSON. */
const ENCODED = /[\w+/-]+(?:(?<=[\w+/-]{60})(?:\r?\n|(?:\\r)?\\n)[\w+/-]+)*={0,2}/g;
const BREAK = /\r?\n|(?:\\r)?\\n/g;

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
    return text.replace(ENCODED, (stretch) => {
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
