/** A part of a text, from `start` up to but not including `end`. */
export interface Span {
  start: number;
  end: number;
}

/** In order, with those that overlap joined into the first of them. */
export function joinSpans<Each extends Span>(spans: Each[]): Each[] {
  const joined: Each[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    const last = joined.at(-1);
    if (last && span.start < last.end) last.end = Math.max(last.end, span.end);
    else joined.push({ ...span });
  }
  return joined;
}

export function replaceSpans<Each extends Span>(
  text: string,
  spans: Each[],
  replace: (part: string, span: Each) => string,
): string {
  let [replaced, at] = ['', 0];
  for (const span of joinSpans(spans)) {
    replaced += text.slice(at, span.start) + replace(text.slice(span.start, span.end), span);
    at = span.end;
  }
  return replaced + text.slice(at);
}
