import { countTokens, TOKENIZER } from '../budget/tokens.js';
import { stringifySorted } from '../json/stringify.js';
import type { Contract } from './file.js';

export interface TokenChange {
  old: number;
  new: number;
  change: number;
  tokenizer: string;
}

/** Keys are sorted as in a saved contract, or a server would seem to differ from its own file. */
const tokensOf = ({ tools }: Contract) => tools.reduce((sum, tool) => sum + countTokens(stringifySorted(tool)), 0);

export function tokenChange(old: Contract, now: Contract): TokenChange {
  const [before, after] = [tokensOf(old), tokensOf(now)];
  return { old: before, new: after, change: after - before, tokenizer: TOKENIZER };
}
