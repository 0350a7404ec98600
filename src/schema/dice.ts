import { nodeCrypto } from '../libraries.js';

/** Random choices that depend only on the seed. This is Marsaglia's xorshift, started from a hash. */
export class Dice {
  #state: number;

  constructor(seed: string | number) {
    this.#state = nodeCrypto().createHash('sha256').update(String(seed)).digest().readInt32BE() || 1;
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) / 2 ** 32;
  }

  /** A whole number. Both ends are included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }
}
