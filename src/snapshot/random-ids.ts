// Finds ids that a server makes up at random, by how two texts differ.

interface Alphabet {
  /** Finds the words that could be such an id. */
  words: RegExp;
  /** A pattern for any id of this length. It leaves ordinary words alone. */
  patternFor(length: number): string;
}

const alone = (pattern: string) => `(?<![0-9A-Za-z])${pattern}(?![0-9A-Za-z])`;

/** The narrowest first. */
const ALPHABETS: Alphabet[] = [
  { words: new RegExp(alone('[0-9a-f]{8,}'), 'g'), patternFor: (length) => alone(`[0-9a-f]{${length}}`) },
  { words: /[0-9A-Za-z]{8,}/g, patternFor: (length) => alone(`(?![A-Z]?[a-z]+\\b)[0-9A-Za-z]{${length}}`) },
  { words: /[\w-]{16,}/g, patternFor: (length) => `(?<![\\w-])(?![a-z_-]+(?![\\w-]))[\\w-]{${length}}(?![\\w-])` },
];

/** How often a word goes from digits to letters, or from one case to the other. */
const switchesIn = (word: string) => (word.match(/\d+|[A-Z]?[a-z]+|[A-Z]+/g)?.length ?? 1) - 1;

function looksRandom(before: string, after: string): boolean {
  if (before.length !== after.length) return false;
  // Some ids start with the time, so only their end differs.
  const changed = [...before].filter((character, index) => character !== after[index]).length;
  const switches = switchesIn(before) + switchesIn(after);
  const needed = /\d/.test(before + after) ? before.length / 4 : before.length * 0.6;
  return changed >= Math.max(5, before.length / 4) && switches > needed;
}

/** Patterns for the random ids that stand at the same places in the two texts. */
export function randomIdPatterns(before: string, after: string): string[] {
  const patterns = new Set<string>();
  let [old, now] = [before, after];
  for (const { words, patternFor } of ALPHABETS) {
    const others = now.match(words) ?? [];
    const ids = (old.match(words) ?? []).filter((word, index) => looksRandom(word, others[index] ?? ''));
    for (const pattern of new Set(ids.map(({ length }) => patternFor(length)))) {
      patterns.add(pattern);
      const id = new RegExp(pattern, 'g');
      [old, now] = [old.replace(id, ''), now.replace(id, '')];
    }
  }
  return [...patterns];
}
