// Replaces, adds and removes whole tests in the text of a suite, and leaves every other character as it is.
import { memberOf as jsonMemberOf, parseTree, valueNodeOf } from '../../files/json-syntax.js';
import type { SourceFormat } from '../../files/source.js';
import { parseDocument, rangeOf, memberOf as yamlMemberOf } from '../../files/yaml-syntax.js';
import { stringifyCompactly } from '../../json/stringify.js';
import type { JsonObject } from '../../json/value.js';
import { yaml } from '../../libraries.js';
import { applyEdits, type Edit, indentAt, lineEndOf, lineStart } from '../../snapshot/edits.js';
import { asYamlBlock, endOfNode } from '../../snapshot/inline-yaml.js';
import type { Span } from '../../text/spans.js';

/** What becomes of one test of the file. */
export interface Slot {
  isKept: boolean;
  /** They follow the test if it is kept, and stand in its place if not. */
  added: JsonObject[];
}

const UP_TO_COMMA = /^(?:\s|(?:\/\/|#).*(?!.)|\/\*(?:(?!\*\/)[\s\S])*\*\/)*,/;
const JSON_STRING = /"(?:[^"\\]|\\.)*"/g;

export class TestList {
  readonly #spans: Span[];
  /** A YAML list with dashes. Any other has brackets and commas. */
  readonly #hasDashes: boolean = false;
  readonly #lineEnd: string;

  constructor(
    private readonly text: string,
    private readonly format: SourceFormat,
  ) {
    this.#lineEnd = lineEndOf(text);
    if (format === 'json') {
      const root = parseTree(text);
      const member = root && jsonMemberOf(root, 'tests');
      const items = (member && valueNodeOf(member).children) ?? [];
      this.#spans = items.map(({ offset, length }) => ({ start: offset, end: offset + length }));
      return;
    }
    const list = yamlMemberOf(parseDocument(text).contents, 'tests')?.value;
    const items = yaml().isSeq(list) ? list.items : [];
    this.#hasDashes = yaml().isSeq(list) && !list.flow;
    this.#spans = items.map((item) => ({ start: rangeOf(item)?.[0] ?? 0, end: endOfNode(text, item) }));
  }

  /** Whether the test is written out here with no comment or anchor, so that replacing it loses nothing. */
  isPlain(index: number): boolean {
    const span = this.#spans[index];
    if (!span) return false;
    const own = this.text.slice(span.start, span.end);
    if (this.format === 'json') return !own.replace(JSON_STRING, '').includes('/');
    if (this.#hasDashes && !/-\s+$/.test(this.text.slice(Math.max(0, span.start - 200), span.start))) return false;
    const padded = ' '.repeat(span.start - lineStart(this.text, span.start)) + own;
    return ![...new (yaml().Lexer)().lex(padded)].some((token) => /^[#&*]/.test(token));
  }

  /** The text with the tests changed. There is a slot for each test. */
  with(slots: Slot[]): string {
    const lastFilled = slots.findLastIndex(({ isKept, added }) => isKept || added.length > 0);
    const edits = this.#spans.flatMap((span, index): Edit[] => {
      const { isKept, added } = slots[index] as Slot;
      if (added.length === 0)
        return isKept ? [] : this.#remove(span, index > lastFilled ? this.#spans[index - 1] : span);
      const separator = this.#separator(span);
      const text = added.map((test) => this.#render(test, span)).join(separator);
      if (!isKept) return [{ ...span, text }];
      const end = this.#hasDashes ? span.end + this.text.slice(span.end).search(/[\r\n]|$/) : span.end;
      return [{ start: end, end, text: separator + text }];
    });
    return applyEdits(this.text, edits);
  }

  #dashOf({ start }: Span): number {
    return this.text.lastIndexOf('-', start - 1);
  }

  #separator(span: Span): string {
    if (!this.#hasDashes) return `,${this.#lineEnd}${this.#padOf(span)}`;
    const dash = this.#dashOf(span);
    return this.#lineEnd + this.text.slice(lineStart(this.text, dash), dash) + this.text.slice(dash, span.start);
  }

  #padOf({ start }: Span): string {
    if (this.#hasDashes) return ' '.repeat(start - lineStart(this.text, start));
    return indentAt(this.text, start) || '  ';
  }

  #render(test: JsonObject, beside: Span): string {
    const pad = this.#padOf(beside);
    if (this.#hasDashes) return asYamlBlock(test, this.#lineEnd + pad);
    return stringifyCompactly(test, pad).replaceAll('\n', this.#lineEnd);
  }

  /** The comma that goes with the test is the one after `beforeComma`. */
  #remove(span: Span, beforeComma: Span | undefined): Edit[] {
    const first = this.#hasDashes ? this.#dashOf(span) : span.start;
    const line = lineStart(this.text, first);
    const isAlone = this.text.slice(line, first).trim() === '' && /^,?[ \t]*([\r\n]|$)/.test(this.text.slice(span.end));
    const gone = { start: isAlone ? line - this.#lineEnd.length : first, end: span.end, text: '' };
    const gap = !this.#hasDashes && beforeComma && UP_TO_COMMA.exec(this.text.slice(beforeComma.end))?.[0];
    if (!gap) return [gone];
    const end = beforeComma.end + gap.length;
    return [gone, { start: end - 1, end, text: '' }];
  }
}
