// The words for a comparison with the server that `--against` names.
import type { Against } from '../results.js';
import { formatDuration } from '../text/quantity.js';
import { plural } from '../text/words.js';

/** 1.31 is "31%", and 0.96 is "-4%". */
export const percentChange = (ratio: number): string => `${Math.round((ratio - 1) * 100)}%`;

export const intervalOf = ({ low, high }: Pick<Against, 'low' | 'high'>): string =>
  `${percentChange(low)} to ${percentChange(high)}`;

/** A test that passes is called faster or slower only when its whole interval says so. */
export function describeChange({ verdict, ratio, low, high }: Against): string {
  const percent = Math.abs(Math.round((ratio - 1) * 100));
  const change = `${percent}% ${ratio < 1 ? 'faster' : 'slower'}`;
  if (verdict === 'slower') return change;
  if (verdict === 'undecided') return percent === 0 ? 'undecided' : `undecided, perhaps ${change}`;
  if (percent > 0 && high < 1) return change;
  return percent > 0 && low > 1 ? `${change}, within the margin` : 'no slower';
}

export function describeAgainst(against: Against): string {
  const { medianMs, pairs } = against;
  const medians = `${formatDuration(medianMs.here)} against ${formatDuration(medianMs.other)}`;
  return `${medians}: ${describeChange(against)} (${intervalOf(against)}, ${plural(pairs, 'pair')})`;
}
