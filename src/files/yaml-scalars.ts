import type { Segment } from '../json/value.js';
import { jsYaml } from '../libraries.js';
import { eventsOf } from './yaml-syntax.js';

export interface PlainScalar {
  /** As it was written. */
  text: string;
  offset: number;
  /** Of the value, or for a key of its map. It is valid only until the next scalar. */
  path: Segment[];
  isKey: boolean;
}

/** Visits the scalars of valid YAML that have neither quotes nor a tag, which are those whose type YAML guesses. */
export function visitPlainScalars(text: string, visit: (scalar: PlainScalar) => void): void {
  const { getScalarValue, EVENT_ID, SCALAR_STYLE } = jsYaml();
  const open: { isMap: boolean; count: number; key: string }[] = [];
  const path: Segment[] = [];
  for (const event of eventsOf(text)) {
    if (event.type === EVENT_ID.DOCUMENT) continue;
    if (event.type === EVENT_ID.POP) {
      open.pop();
      continue;
    }
    const parent = open.at(-1);
    const index = parent ? parent.count++ : 0;
    const isKey = parent?.isMap === true && index % 2 === 0;
    path.length = Math.max(0, open.length - 1);
    if (parent && !isKey) path.push(parent.isMap ? parent.key : index);
    if (event.type === EVENT_ID.MAPPING || event.type === EVENT_ID.SEQUENCE)
      open.push({ isMap: event.type === EVENT_ID.MAPPING, count: 0, key: '' });
    if (event.type !== EVENT_ID.SCALAR) continue;
    if (parent && isKey) parent.key = getScalarValue(text, event);
    if (event.style === SCALAR_STYLE.PLAIN && event.tagStart < 0)
      visit({ text: text.slice(event.valueStart, event.valueEnd), offset: event.valueStart, path, isKey });
  }
}
