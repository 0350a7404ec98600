import type { Segment } from '../json/value.js';
import { jsYaml } from '../libraries.js';
import { eventsOf } from './yaml-syntax.js';

export interface PlainScalar {
  /** As it was written. */
  text: string;
  offset: number;
  /** The path of the value, or for a key the path of its map. The array is reused for the next scalar. */
  path: Segment[];
  isKey: boolean;
}

/** A map or a list whose end has not been read yet. */
interface OpenCollection {
  isMap: boolean;
  children: number;
  key: string;
}

/** Moves `path` to the next node, and says whether it is a key. In a map, keys and values take turns. */
function advance(parents: OpenCollection[], path: Segment[]): boolean {
  const parent = parents.at(-1);
  path.length = Math.max(0, parents.length - 1);
  if (!parent) return false;
  const index = parent.children++;
  if (parent.isMap && index % 2 === 0) return true;
  path.push(parent.isMap ? parent.key : index);
  return false;
}

/** Visits the scalars of valid YAML that have neither quotes nor a tag, which are those whose type YAML guesses. */
export function visitPlainScalars(text: string, visit: (scalar: PlainScalar) => void): void {
  const { getScalarValue, EVENT_ID, SCALAR_STYLE } = jsYaml();
  const parents: OpenCollection[] = [];
  const path: Segment[] = [];
  for (const event of eventsOf(text)) {
    const isMap = event.type === EVENT_ID.MAPPING;
    const isNode = event.type !== EVENT_ID.POP && event.type !== EVENT_ID.DOCUMENT;
    const isKey = isNode && advance(parents, path);
    if (event.type === EVENT_ID.POP) parents.pop();
    if (isMap || event.type === EVENT_ID.SEQUENCE) parents.push({ isMap, children: 0, key: '' });
    if (event.type !== EVENT_ID.SCALAR) continue;
    if (isKey) (parents.at(-1) as OpenCollection).key = getScalarValue(text, event);
    if (event.style === SCALAR_STYLE.PLAIN && event.tagStart < 0)
      visit({ text: text.slice(event.valueStart, event.valueEnd), offset: event.valueStart, path, isKey });
  }
}
