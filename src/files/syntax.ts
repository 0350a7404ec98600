import { MAX_DEPTH } from '../json/parse.js';
import type { Json, Segment } from '../json/value.js';

export interface Flaw {
  offset: number;
  message: string;
  mend?: string;
}

/** Of a field, its key or its value. */
export type Part = 'key' | 'value';

/** A file format. Reading is quick and keeps no positions; they are worked out when something has failed. */
export interface Syntax {
  /** There is no value when the text cannot be read at all. */
  parse(text: string): { value?: Json; flaws: Flaw[] };
  /** Gives the offset of a path, or of as much of it as exists. */
  locator(text: string): (path: Segment[], part: Part) => number;
}

export const DUPLICATE_MEND = 'Keep one of the two; to check one value twice, use "allOf".';

export const tooDeep = (offset: number): Flaw => ({
  offset,
  message: `This is nested more than ${MAX_DEPTH} levels deep, which is the limit.`,
  mend: 'Flatten the data.',
});
