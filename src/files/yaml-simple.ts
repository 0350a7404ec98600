// A quick reader for the YAML that most suites are: indented maps and lists, with each value on one line.
// It gives up on anything else, mistakes included, and the full parser then reads the file.
import { type Json, type JsonObject, type Segment, setField } from '../json/value.js';

/** Reads one-line values that need the full parser, such as `[1, 2]`. Throws when one is not valid by itself. */
type ReadValues = (written: string[]) => Json[];

type OpenBlock = JsonObject | Json[];

/** Tabs, control characters, unusual spaces and lone carriage returns all have rules of their own. */
const SPECIAL_CHARACTER = /[^\S \r\n]|[^\P{Cc}\r\n]|[\p{Cs}\ufffe\uffff]|\r(?!\n)/u;
/** Keeps the nesting well within the limit, which the full parser reports. */
const MAX_INDENT = 100;
const END_OF_TEXT = -1;

const DOCUMENT_START = /(?: *(?:#.*)?\r?\n)*--- *\r?\n/y;
const DASH = /- +/y;
const KEY = /(?:[A-Za-z_$][\w$./-]{0,200}|"[^"\\\r\n]{0,200}"|'[^'\r\n]{0,200}'):(?: +|(?=[\r\n]|$))/y;
const QUOTED = /^(?:"[^"\\]*"|'[^']*')$/;
const NUMBER = /^-?\d{1,15}(?:\.\d+)?$/;
const STARTS_AS_TEXT = /^[A-Za-z_$/]/;
const HAS_COLON_OR_COMMENT = /: |:$| #/;
/** A block scalar, an anchor, an alias or a tag, whose meaning depends on other lines. */
const NEEDS_OTHER_LINES = /^[|>&*!]/;

const WORDS = new Map<string, Json>([
  ...['true', 'True', 'TRUE'].map((word) => [word, true] as const),
  ...['false', 'False', 'FALSE'].map((word) => [word, false] as const),
  ...['null', 'Null', 'NULL'].map((word) => [word, null] as const),
]);

function giveUp(): never {
  throw new Error('This YAML needs the full parser.');
}

class SimpleReader {
  #offset = 0;
  /** The column of the next thing to read. */
  #indent = 0;
  /** Values to be read by the full parser. It is slow to start, so it gets them all at once. */
  readonly #postponed: { parent: OpenBlock; key: Segment; written: string }[] = [];

  constructor(private readonly text: string) {}

  document(readValues: ReadValues): Json {
    this.#offset = this.#lengthOf(DOCUMENT_START);
    this.#skipToContent();
    if (this.#indent !== 0) giveUp();
    const map = this.#map();
    // A line that fits no open map or list ends them all, and is left over here.
    if (this.#offset < this.text.length) giveUp();
    if (this.#postponed.length === 0) return map;
    const values = readValues(this.#postponed.map(({ written }) => written));
    for (const [index, { parent, key }] of this.#postponed.entries()) setField(parent, key, values[index] as Json);
    return map;
  }

  /** How much text the pattern matches at the current offset. */
  #lengthOf(pattern: RegExp): number {
    pattern.lastIndex = this.#offset;
    return pattern.test(this.text) ? pattern.lastIndex - this.#offset : 0;
  }

  #endOfLine(): number {
    const end = this.text.indexOf('\n', this.#offset);
    return end < 0 ? this.text.length : end;
  }

  /** Whether only a comment, or nothing, is left of the line. */
  #isLineDone(): boolean {
    const char = this.text[this.#offset];
    return char === '\n' || char === '#' || char === '\r' || char === undefined;
  }

  /** Moves from the start of a line past blank lines, comments and indentation. */
  #skipToContent(): void {
    while (this.#offset < this.text.length) {
      const start = this.#offset;
      while (this.text[this.#offset] === ' ') this.#offset++;
      this.#indent = this.#offset - start;
      if (!this.#isLineDone()) return;
      this.#offset = this.#endOfLine() + 1;
    }
    this.#indent = END_OF_TEXT;
  }

  /** Gives the rest of the line, and moves to the next one that has content. */
  #takeLine(): string {
    const end = this.#endOfLine();
    const rest = this.text.slice(this.#offset, end).trimEnd();
    this.#offset = end + 1;
    this.#skipToContent();
    return rest;
  }

  #node(parent: OpenBlock, key: Segment): Json {
    if (this.#indent > MAX_INDENT || this.#isLineDone()) giveUp();
    if (this.#lengthOf(DASH) > 0) return this.#list();
    return this.#lengthOf(KEY) > 0 ? this.#map() : this.#value(parent, key);
  }

  #list(): Json[] {
    const indent = this.#indent;
    const items: Json[] = [];
    while (this.#indent === indent) {
      const dash = this.#lengthOf(DASH);
      if (dash === 0) break;
      this.#offset += dash;
      this.#indent += dash;
      items.push(this.#node(items, items.length));
    }
    return items;
  }

  #map(): JsonObject {
    const indent = this.#indent;
    const map: JsonObject = {};
    while (this.#indent === indent) {
      const key = this.#key();
      if (key === '__proto__' || Object.hasOwn(map, key)) giveUp();
      map[key] = this.#isLineDone() ? this.#nodeBelow(map, key, indent) : this.#value(map, key);
    }
    return map;
  }

  #key(): string {
    const start = this.#offset;
    this.#offset += this.#lengthOf(KEY) || giveUp();
    const written = this.text.slice(start, this.text.lastIndexOf(':', this.#offset - 1));
    if (written[0] === '"' || written[0] === "'") return written.slice(1, -1);
    return WORDS.has(written) ? giveUp() : written;
  }

  /** The value of a key that has nothing after it on its line. A list may be indented as far as its key. */
  #nodeBelow(map: JsonObject, key: string, keyIndent: number): Json {
    this.#takeLine();
    if (this.#indent > keyIndent) return this.#node(map, key);
    return this.#indent === keyIndent && this.#lengthOf(DASH) > 0 ? this.#list() : null;
  }

  #value(parent: OpenBlock, key: Segment): Json {
    const written = this.#takeLine();
    if (STARTS_AS_TEXT.test(written) && !HAS_COLON_OR_COMMENT.test(written)) {
      const word = WORDS.get(written);
      return word === undefined ? written : word;
    }
    if (NUMBER.test(written)) return Number(written);
    if (QUOTED.test(written)) return written.slice(1, -1);
    if (NEEDS_OTHER_LINES.test(written)) giveUp();
    this.#postponed.push({ parent, key, written });
    return null;
  }
}

/** The value, or `undefined` when the text is not simple, valid YAML. */
export function readSimpleYaml(text: string, readValues: ReadValues): Json | undefined {
  if (SPECIAL_CHARACTER.test(text)) return undefined;
  try {
    return new SimpleReader(text).document(readValues);
  } catch {
    return undefined;
  }
}
