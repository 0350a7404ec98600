// Calls a tool again and again, with better replies each time, until it accepts them and has nothing more to read.
import { cached } from '../../cached.js';
import type { JsonObject } from '../../json/value.js';
import { complaintsIn } from './complaints.js';
import { guessesFor, type Suspect } from './guesses.js';
import { anchorsFor, repair } from './repair.js';
import { checkpoint, type MadeReply } from './sketch.js';

const MOST_ROUNDS = 60;
/** After a guess, or at first. Each of these rounds goes one step deeper into a reply. */
const MOST_LEARNING_ROUNDS = 16;

/** One call, after its reads have been taken into the replies. */
export interface Round<Outcome> {
  outcome: Outcome;
  /** Set when the call failed. */
  error?: string;
  /** The server has ended, or is stuck. */
  isFinal: boolean;
  /** Those that it got, in their order. */
  replies: MadeReply[];
  reads: Suspect[];
  /** The server got a probe, so a run of tests would not do the same. */
  wasProbed: boolean;
}

class Search<Outcome> {
  /** For each reply that other tools share, what puts it back as it was before this search changed it. */
  readonly restorers = new Map<MadeReply, () => void>();
  #roundsLeft = MOST_ROUNDS;

  constructor(
    private readonly play: () => Promise<Round<Outcome>>,
    private readonly args: JsonObject,
    private readonly deadline: number,
  ) {}

  mayGoOn({ isFinal, replies }: Round<Outcome>): boolean {
    return !isFinal && replies.length > 0 && this.#roundsLeft > 0 && performance.now() < this.deadline;
  }

  async #playOnce(): Promise<Round<Outcome>> {
    this.#roundsLeft--;
    const round = await this.play();
    for (const reply of round.replies) if (reply.isClosed) cached(this.restorers, reply, () => checkpoint([reply]));
    return round;
  }

  /** Goes on for as long as the server's reads or its validator tell something new. */
  async learn(): Promise<Round<Outcome>> {
    const met = new Set<string>();
    for (let rounds = 1; ; rounds++) {
      const round = await this.#playOnce();
      const { error = '', replies, wasProbed } = round;
      if (rounds === MOST_LEARNING_ROUNDS || !this.mayGoOn(round)) return round;
      const complaints = met.has(error) ? [] : complaintsIn(error);
      const [anchor] = complaints.length > 0 ? anchorsFor(complaints, replies) : [];
      met.add(error);
      if (anchor) repair(anchor, complaints, replies);
      else if (!wasProbed) return round;
    }
  }

  /** The first guess with which the tool gets further. Those that do not help are taken back. */
  async guess(stuck: Round<Outcome>): Promise<Round<Outcome> | undefined> {
    const restore = checkpoint(stuck.replies);
    const known = new Set(stuck.reads.map(({ sketch }) => sketch));
    for (const guess of guessesFor(stuck.error ?? '', stuck.replies, stuck.reads, this.args)) {
      guess();
      const round = await this.learn();
      const readsMore = round.reads.length > stuck.reads.length && round.reads.some(({ sketch }) => !known.has(sketch));
      if (round.error === undefined || readsMore || round.replies.length > stuck.replies.length) return round;
      restore();
      if (round.isFinal) return round;
      if (!this.mayGoOn(round)) return undefined;
    }
    return undefined;
  }
}

/** Gives the last round that counts. `args` are those of the call. */
export async function findReplies<Outcome>(
  play: () => Promise<Round<Outcome>>,
  args: JsonObject,
  deadline: number,
): Promise<Round<Outcome>> {
  const search = new Search(play, args, deadline);
  let round = await search.learn();
  while (round.error !== undefined && search.mayGoOn(round)) {
    const further = await search.guess(round);
    if (!further) break;
    round = further;
  }
  if (round.error !== undefined) for (const restore of search.restorers.values()) restore();
  return round;
}
