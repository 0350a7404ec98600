// Pairs expectations with items one to one. A greedy choice could use up the only item that another expectation fits,
// so a node that finds no free item asks the owners of its items to move (an augmenting path).

type Candidates = readonly number[];

const FREE = -1;

class Pairing {
  /** For each item, the node that has it. */
  readonly owners: number[];
  readonly #itemOf = new Map<number, number>();
  /** How many items at the start of a list are taken. An item never becomes free again. */
  readonly #taken = new Map<Candidates, number>();
  /** Each list without the items that a failed search went through, since their owners will never be able to move. */
  readonly #movable = new Map<Candidates, Candidates>();

  constructor(
    private readonly candidates: Candidates[],
    private readonly fits: (node: number, item: number) => boolean,
  ) {
    this.owners = new Array(candidates.length).fill(FREE);
  }

  /** Gives the node an item, and says whether there was one. */
  place(start: number): boolean {
    // For each node that was asked to move, the node that wants its item. A Map's loop also visits what is added.
    const askers = new Map<number, number | undefined>([[start, undefined]]);
    const unsearched = new Map<Candidates, Candidates>();
    for (const node of askers.keys()) {
      const item = this.#freeItemFor(node);
      if (item !== undefined) {
        this.#move(node, item, askers);
        return true;
      }
      for (const owner of this.#ownersInTheWayOf(node, unsearched)) if (!askers.has(owner)) askers.set(owner, node);
    }
    for (const [list, rest] of unsearched) this.#movable.set(list, rest);
    return false;
  }

  #freeItemFor(node: number): number | undefined {
    const list = this.candidates[node] as Candidates;
    let first = this.#taken.get(list) ?? 0;
    while (first < list.length && this.owners[list[first] as number] !== FREE) first++;
    this.#taken.set(list, first);
    for (let index = first; index < list.length; index++) {
      const item = list[index] as number;
      if (this.owners[item] === FREE && this.fits(node, item)) return item;
    }
    return undefined;
  }

  #ownersInTheWayOf(node: number, unsearched: Map<Candidates, Candidates>): number[] {
    const list = this.candidates[node] as Candidates;
    const owners: number[] = [];
    const rest: number[] = [];
    for (const item of unsearched.get(list) ?? this.#movable.get(list) ?? list) {
      const owner = this.owners[item] as number;
      if (owner !== FREE && this.fits(node, item)) owners.push(owner);
      else rest.push(item);
    }
    unsearched.set(list, rest);
    return owners;
  }

  /** The last node takes the free item, and each asker takes what the node after it gave up. */
  #move(last: number, freeItem: number, askers: Map<number, number | undefined>): void {
    let item = freeItem;
    for (let node: number | undefined = last; node !== undefined; node = askers.get(node)) {
      const givenUp = this.#itemOf.get(node) as number;
      this.owners[item] = node;
      this.#itemOf.set(node, item);
      item = givenUp;
    }
  }
}

/** The nodes and the items that are left over. There are as many items as nodes. */
export function pairUp(
  candidates: Candidates[],
  fits: (node: number, item: number) => boolean,
): { unpaired: number[]; spare: number[] } {
  const pairing = new Pairing(candidates, fits);
  const choices = (node: number) => (candidates[node] as Candidates).length;
  // Those with the fewest choices go first, so that few have to move.
  const nodes = [...candidates.keys()].sort((a, b) => choices(a) - choices(b));
  const unpaired = nodes.filter((node) => !pairing.place(node)).sort((a, b) => a - b);
  return { unpaired, spare: [...pairing.owners.keys()].filter((item) => pairing.owners[item] === FREE) };
}
