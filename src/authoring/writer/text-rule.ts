// The expectation for a text, from the pieces of two sightings of it.
import type { Json } from '../../json/value.js';
import { escapeRegex, UUID } from '../../text/regex.js';
import { NUMBER } from './changing.js';
import { ANY_TEXT, joinLiterals, literal, loose, type Piece, refine } from './pieces.js';

/** A pattern with many open ends is slow to fail. */
const MOST_OPEN_ENDS = 6;

const REST = loose('', ANY_TEXT);

function isSame(a: Piece | undefined, b: Piece | undefined): boolean {
  if (a?.kind === 'variable') return b?.kind === 'variable' && a.name === b.name;
  if (a?.kind === 'loose') return b?.kind === 'loose' && a.pattern === b.pattern;
  return b?.kind === 'literal' && a?.text === b.text;
}

/** In a text that changes, a number that was the same twice is likely a counter that has not moved yet. */
function words(pieces: Piece[]): Piece[] {
  const numbers = /(?<![\p{L}\d_])-?\d+(?:[.,]\d+)*(?![\p{L}\d_])/gu;
  return refine(pieces, numbers, (match) => loose(match, NUMBER)).flatMap((piece) =>
    piece.kind === 'literal' ? (piece.text.match(/[\p{L}\d_-]+|[\s\S]/gu) ?? []).map(literal) : piece,
  );
}

/** What the two have in common at their start and at their end. */
function common(first: Piece[], second: Piece[]): Piece[] {
  if (first.length === second.length && first.every((piece, index) => isSame(piece, second[index]))) return first;
  const [a, b] = [words(first), words(second)];
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  while (start < shorter && isSame(a[start], b[start])) start++;
  if (start === a.length && start === b.length) return joinLiterals(a);
  let end = 0;
  while (start + end < shorter && isSame(a.at(-1 - end), b.at(-1 - end))) end++;
  return joinLiterals([...a.slice(0, start), REST, ...a.slice(a.length - end)]);
}

const isOpenEnd = (piece: Piece) => piece.kind === 'loose' && [ANY_TEXT, '.+?'].includes(piece.pattern);

function shortened(pieces: Piece[], longest: number): Piece[] {
  const kept: Piece[] = [];
  let room = longest;
  for (const piece of pieces) {
    if (piece.kind === 'literal' && piece.text.length > room)
      return joinLiterals([...kept, literal(piece.text.slice(0, room).replace(/\S{0,40}$/u, '')), REST]);
    if (room < 0 || kept.filter(isOpenEnd).length >= MOST_OPEN_ENDS) return [...kept, REST];
    kept.push(piece);
    room -= piece.text.length;
  }
  return kept;
}

const asWritten = (piece: Piece) => (piece.kind === 'variable' ? `{{${piece.name}}}` : piece.text);

function asPattern(piece: Piece): string {
  if (piece.kind === 'loose') return piece.pattern;
  return piece.kind === 'literal' ? escapeRegex(piece.text) : asWritten(piece);
}

/** `isText` tells whether a variable holds a string: alone in a string, any other would keep its own type. */
export function textRule(first: Piece[], second: Piece[], isText: (name: string) => boolean, longest: number): Json {
  const pieces = shortened(common(first, second), longest);
  const last = pieces.at(-1);
  const isOpen = last?.kind === 'loose' && last.pattern === ANY_TEXT;
  const body = isOpen ? pieces.slice(0, -1) : pieces;
  // In a pattern, the braces of the text itself are escaped, and so can never be read as a variable.
  const isPlain = body.every((piece) => {
    if (piece.kind === 'variable') return body.length > 1 || isText(piece.name);
    return piece.kind === 'literal' && !piece.text.includes('{{');
  });
  if (isPlain && !isOpen) return body.map(asWritten).join('');
  if (pieces.length === 1 && last?.kind === 'loose' && last.pattern === UUID) return { format: 'uuid' };
  const saysSomething = body.some(
    ({ kind, text }) => kind === 'variable' || (kind === 'literal' && /\p{L}/u.test(text)),
  );
  if (!saysSomething) return { type: 'string' };
  if (isPlain) return { startsWith: body.map(asWritten).join('') };
  return { pattern: `^${body.map(asPattern).join('')}${isOpen ? '' : '$'}` };
}
