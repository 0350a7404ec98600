import { tokenizer } from '../libraries.js';

export const TOKENIZER = 'o200k_base';

// The tokenizer's time is quadratic in the length of a word, so very long words are cut. Each cut adds at most one token.
const LONG_RUN = /[\p{L}\p{M}]{500}|[^\p{L}\p{M}\p{N}]{500}/gu;

export function countTokens(text: string): number {
  const count = (piece: string) => tokenizer().countTokens(piece, { disallowedSpecial: new Set() });
  let total = 0;
  let start = 0;
  for (const { index, 0: run } of text.matchAll(LONG_RUN)) {
    total += count(text.slice(start, index + run.length));
    start = index + run.length;
  }
  return total + count(text.slice(start));
}
