import type { Mismatch } from '../expect/tree.js';
import { formatPath } from '../json/path.js';

const keyBelow = (depth: number, { path, message }: Mismatch) => `${formatPath(path.slice(depth))}: ${message}`;

const isInJsonText = ({ path: [content, , text, json] }: Mismatch) =>
  content === 'content' && text === 'text' && json === '$json';

/** A tool often sends its JSON twice: as text, and as structuredContent. A difference in both is listed once. */
export function withoutCopies(mismatches: Mismatch[]): Mismatch[] {
  const inText = new Set(mismatches.filter(isInJsonText).map((each) => keyBelow(4, each)));
  return mismatches.filter((each) => each.path[0] !== 'structuredContent' || !inText.has(keyBelow(1, each)));
}
