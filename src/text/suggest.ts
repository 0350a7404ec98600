/** Edits that turn one word into the other; swapping two neighbours counts as one. */
function distance(a: string, b: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (last[j] as number) + 1,
        (row[j - 1] as number) + 1,
        (last[j - 1] as number) + Number(a[i - 1] !== b[j - 1]),
        isSwap ? (beforeLast[j - 2] as number) + 1 : Infinity,
      );
    }
    [beforeLast, last] = [last, row];
  }
  return last[b.length] as number;
}

const fold = (word: string) => word.toLowerCase().replace(/[-_ ]/g, '');

/** The known word that this one is most likely a typo of. */
export function nearest(word: string, known: Iterable<string>, mostEdits = 2): string | undefined {
  if (word.length > 200) return undefined;
  const folded = fold(word);
  let best: string | undefined;
  let least = Math.min(mostEdits, Math.floor((folded.length + 1) / 4)) + 1;
  for (const candidate of known) {
    if (candidate === word || Math.abs(candidate.length - word.length) > 8) continue;
    const other = fold(candidate);
    // It takes at least as many edits as the lengths differ.
    if (Math.abs(other.length - folded.length) >= least) continue;
    const edits = distance(folded, other);
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

export function didYouMean(word: string, known: Iterable<string>): string | undefined {
  const near = nearest(word, known);
  return near === undefined ? undefined : `Did you mean "${near}"?`;
}
