import type { Json, Segment } from '../json/value.js';
import type { Span } from '../text/spans.js';

export interface Edit extends Span {
  text: string;
}

/** For a file's text, gives the edits that set a key of the object at a path: `expected`, unless another is named. */
export type Editor = (text: string) => (path: Segment[], old: Json | undefined, value: Json, key?: string) => Edit[];

export const lineEndOf = (text: string): string => /\r\n?|\n/.exec(text)?.[0] ?? '\n';

export function lineStart(text: string, offset: number): number {
  let start = offset;
  while (start > 0 && text[start - 1] !== '\n' && text[start - 1] !== '\r') start--;
  return start;
}

export const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))?.[0] ?? '';

export function applyEdits(text: string, edits: Edit[]): string {
  let result = '';
  let copied = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(copied, edit.start) + edit.text;
    copied = Math.max(copied, edit.end);
  }
  return result + text.slice(copied);
}
