import { MAX_DEPTH } from '../json/parse.js';
import type { Json, Segment } from '../json/value.js';
import type { Problem } from '../problem.js';

/** A Problem whose place is still an offset in the text. */
export interface SyntaxProblem extends Pick<Problem, 'message' | 'mend'> {
  offset: number;
}

export interface Parsed {
  /** Absent when the text cannot be read at all. */
  value?: Json;
  problems: SyntaxProblem[];
}

/** Of a field, its key or its value. */
export type FieldPart = 'key' | 'value';

/** A file format. Reading is quick and keeps no positions; they are worked out when something has failed. */
export interface Syntax {
  parse(text: string): Parsed;
  /** Gives the offset of a path, or of as much of it as exists. */
  locator(text: string): (path: Segment[], part: FieldPart) => number;
}

export const DUPLICATE_ADVICE = 'Keep one of the two; to check one value twice, use "allOf".';

export const tooDeep = (offset: number): SyntaxProblem => ({
  offset,
  message: `This is nested more than ${MAX_DEPTH} levels deep, which is the limit.`,
  mend: 'Flatten the data.',
});
