// A text taken apart into what stays the same, what a variable stands for, and what may change.
import { takesFreePort } from '../../connection/free-port.js';
import { fillText } from '../../json/template.js';
import type { Stage } from '../../run/stage.js';
import type { World } from '../../world/world.js';

export type Piece =
  | { kind: 'literal'; text: string }
  | { kind: 'variable'; text: string; name: string }
  | { kind: 'loose'; text: string; pattern: string };

/** What the writer needs of the world in which a call was made. */
export type CallWorld = Pick<World, 'hide' | 'variables'> & { hasFreePort?: boolean };

export function callWorldOf({ world, server }: Stage): CallWorld | undefined {
  if (!takesFreePort(server)) return world;
  return { hide: world?.hide ?? String, variables: world?.variables ?? new Map(), hasFreePort: true };
}

const LOOPBACK_PORT = /(?<=(?:localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\])(?::|%3A))\d+/gi;

export const ANY_TEXT = '[\\s\\S]*';

export const literal = (text: string): Piece => ({ kind: 'literal', text });
export const loose = (text: string, pattern: string): Piece => ({ kind: 'loose', text, pattern });
export const variable = (text: string, name: string): Piece => ({ kind: 'variable', text, name });

/** Joins neighbouring literals, and drops empty ones. */
export function joinLiterals(pieces: Piece[]): Piece[] {
  const joined: Piece[] = [];
  for (const piece of pieces) {
    const last = joined.at(-1);
    if (piece.kind !== 'literal') joined.push(piece);
    else if (last?.kind === 'literal') joined[joined.length - 1] = literal(last.text + piece.text);
    else if (piece.text !== '') joined.push(piece);
  }
  return joined;
}

/** Replaces the matches of a global regex in the literal pieces, wherever `pieceFor` gives a piece. */
export function refine(pieces: Piece[], regex: RegExp, pieceFor: (match: string) => Piece | undefined): Piece[] {
  return pieces.flatMap((piece) => {
    if (piece.kind !== 'literal') return piece;
    const parts: Piece[] = [];
    let end = 0;
    for (const { 0: match, index } of piece.text.matchAll(regex)) {
      const replacement = pieceFor(match);
      if (!replacement) continue;
      parts.push(literal(piece.text.slice(end, index)), replacement);
      end = index + match.length;
    }
    return joinLiterals([...parts, literal(piece.text.slice(end))]);
  });
}

/**
 * Finds the workspace's path and the upstreams' addresses. One that is spelt unlike its variable's value, for example
 * percent-encoded, is loose when `mustBeExact`.
 */
export function withWorld(text: string, world: CallWorld | undefined, mustBeExact: boolean): Piece[] {
  if (!world) return joinLiterals([literal(text)]);
  // Braces that the text already had are set aside first, so that only ours are read as variables.
  const pieces = text.split(/(\{\{)/).flatMap((chunk) => {
    const hidden = world.hide(chunk);
    if (hidden === chunk) return literal(chunk);
    if (mustBeExact && fillText(hidden, world.variables) !== chunk)
      return refine([literal(hidden)], /\{\{[^{}]+\}\}(\/\.\.)?/g, (match) => loose(match, '.+?'));
    return refine([literal(hidden)], /\{\{[^{}]+\}\}/g, (match) => variable(match, match.slice(2, -2)));
  });
  // The next start of the server has another port.
  if (mustBeExact && world.hasFreePort)
    return refine(joinLiterals(pieces), LOOPBACK_PORT, (port) => loose(port, '\\d+'));
  return joinLiterals(pieces);
}
