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

/** Follows the place in a document as its nodes are read in order. */
class PathTracker {
  readonly path: Segment[] = [];
  readonly #parents: { isMap: boolean; children: number; key: string }[] = [];

  /** Moves to the next node, and says whether it is a key. In a map, keys and values take turns. */
  next(): boolean {
    const parent = this.#parents.at(-1);
    this.path.length = Math.max(0, this.#parents.length - 1);
    if (!parent) return false;
    const index = parent.children++;
    if (parent.isMap && index % 2 === 0) return true;
    this.path.push(parent.isMap ? parent.key : index);
    return false;
  }

  setKey(key: string): void {
    const parent = this.#parents.at(-1);
    if (parent) parent.key = key;
  }

  enter(isMap: boolean): void {
    this.next();
    this.#parents.push({ isMap, children: 0, key: '' });
  }

  leave(): void {
    this.#parents.pop();
  }
}

/** Visits the scalars of valid YAML that have neither quotes nor a tag, which are those whose type YAML guesses. */
export function visitPlainScalars(text: string, visit: (scalar: PlainScalar) => void): void {
  const { getScalarValue, EVENT_ID, SCALAR_STYLE } = jsYaml();
  const tracker = new PathTracker();
  for (const event of eventsOf(text)) {
    switch (event.type) {
      case EVENT_ID.MAPPING:
      case EVENT_ID.SEQUENCE:
        tracker.enter(event.type === EVENT_ID.MAPPING);
        break;
      case EVENT_ID.POP:
        tracker.leave();
        break;
      case EVENT_ID.ALIAS:
        tracker.next();
        break;
      case EVENT_ID.SCALAR: {
        const isKey = tracker.next();
        if (isKey) tracker.setKey(getScalarValue(text, event));
        if (event.style === SCALAR_STYLE.PLAIN && event.tagStart < 0)
          visit({
            text: text.slice(event.valueStart, event.valueEnd),
            offset: event.valueStart,
            path: tracker.path,
            isKey,
          });
      }
    }
  }
}
