// Whether one server is slower than another, from calls that they answered in turn. The machine's load falls on both
// calls of a pair alike, so the ratio within a pair says far more than either time.
import type { Against, BothSides } from '../results.js';
import { round } from '../text/quantity.js';
import { LEAST_MARGIN_MS } from './baseline.js';
import { ascending } from './statistics.js';

/** Two times, in milliseconds. */
export type Pair = BothSides<number>;

export type PairedTimes = Omit<Against, 'bytes' | 'tokens'>;

/** The pairs are judged after each round, and a test has at most this many. */
export const MOST_ROUNDS = 8;

/** Each end of the interval may be wrong 0.5% of the time. Every round is a new chance, so each gets its share. */
const RISK_PER_ROUND = 0.005 / MOST_ROUNDS;

/** With fewer pairs, even all of them pointing one way could be chance. */
export const FEWEST_PAIRS = Math.ceil(-Math.log2(RISK_PER_ROUND));

/**
 * How many of the sorted ratios lie outside the interval, at each end. A ratio falls below the true median as a coin
 * falls heads, so this holds for any shape of the times, and a call that was held up counts only as one pair.
 * It is -1 when there are too few for any interval.
 */
function countOutside(count: number): number {
  let logChance = -count * Math.LN2;
  let chanceSoFar = 0;
  for (let heads = 0; ; heads++) {
    chanceSoFar += Math.exp(logChance);
    if (chanceSoFar > RISK_PER_ROUND) return heads - 1;
    logChance += Math.log((count - heads) / (heads + 1));
  }
}

const medianOf = (sorted: number[]) =>
  ((sorted[(sorted.length - 1) >> 1] as number) + (sorted[sorted.length >> 1] as number)) / 2;

/** The median ratio, and its confidence interval. */
export function estimateRatio(pairs: Pair[]): { ratio: number; low: number; high: number } {
  const ratios = ascending(pairs.map(({ here, other }) => here / other));
  const outside = countOutside(ratios.length);
  return { ratio: medianOf(ratios), low: ratios[outside] ?? 0, high: ratios[ratios.length - 1 - outside] ?? Infinity };
}

function verdictOf(low: number, high: number, limit: number): Against['verdict'] {
  if (low > limit) return 'slower';
  return high < limit ? 'notSlower' : 'undecided';
}

/** After a restart, `latest` are the pairs that come from the new processes. A slowdown must show in them too. */
export function judgePairs(pairs: Pair[], latest: Pair[] | undefined, marginPercent: number): PairedTimes {
  const medianMs = (side: keyof Pair) => medianOf(ascending(pairs.map((pair) => pair[side])));
  const [here, other] = [medianMs('here'), medianMs('other')];
  const limit = round(1 + Math.max(marginPercent / 100, LEAST_MARGIN_MS / other), 4);
  const all = estimateRatio(pairs);
  const low = round(latest ? Math.min(all.low, estimateRatio(latest).low) : all.low, 4);
  const high = round(all.high, 4);
  return {
    verdict: verdictOf(low, high, limit),
    ratio: round(all.ratio, 4),
    low,
    high,
    pairs: pairs.length,
    limit,
    medianMs: { here: round(here, 3), other: round(other, 3) },
  };
}

interface PairSource {
  /** How many pairs a round has. */
  roundSize: number;
  /** Gives nothing when no more can be made. */
  nextRound(soFar: PairedTimes): Promise<Pair[] | undefined>;
  /** Has later rounds run on new processes. Tells whether they will. */
  restart(): Promise<boolean>;
}

/** Two processes of one program can differ by a tenth for their whole lives, so new ones must confirm a slowdown. */
function needsConfirming({ verdict, ratio, limit }: PairedTimes, rounds: number, roundSize: number): boolean {
  const looksSlower = verdict === 'slower' || (verdict === 'undecided' && ratio > limit && rounds >= MOST_ROUNDS / 2);
  return looksSlower && (MOST_ROUNDS - rounds) * roundSize >= FEWEST_PAIRS;
}

/** Adds rounds to the first one until the verdict is clear, or the last round has been made. */
export async function addPairsUntilClear(
  firstRound: Pair[],
  source: PairSource,
  marginPercent: number,
): Promise<PairedTimes> {
  let pairs = firstRound;
  let latest: Pair[] | undefined;
  let hasTriedRestart = false;
  for (let rounds = 1; ; rounds++) {
    const soFar = judgePairs(pairs, latest, marginPercent);
    const confirms: boolean = !hasTriedRestart && needsConfirming(soFar, rounds, source.roundSize);
    hasTriedRestart ||= confirms;
    if (confirms && (await source.restart())) latest = [];
    else if (soFar.verdict !== 'undecided' || rounds === MOST_ROUNDS) return soFar;
    const more = await source.nextRound(soFar);
    if (!more) return soFar;
    [pairs, latest] = [pairs.concat(more), latest?.concat(more)];
  }
}
